//! The bounds on what a source can make the preprocessor do, so that none runs it out of time or memory.

use xgcc_support::{Diagnostic, Location};

use crate::preprocessor::Preprocessor;

/// The tokens that one use of a macro may handle, counted again at each rescanning.
const EXPANSION_TOKENS: usize = 1 << 26;
/// The bytes of new spellings that `#` and `##` may make for one use of a macro.
const EXPANSION_BYTES: usize = 1 << 28;
const UNIT_TOKENS: usize = 1 << 26;
const UNIT_EXPANSIONS: usize = 1 << 27;
/// Those of `EXPANSION_TOKENS`, for all uses together.
const UNIT_EXPANSION_TOKENS: usize = 1 << 30;
const INCLUSIONS: usize = 1 << 20;

/// What has been spent.
#[derive(Default)]
pub(crate) struct Budget {
    expansion_tokens: usize,
    /// The size of the interner when the outermost macro was met.
    bytes_before_expansion: usize,
    unit_expansions: usize,
    unit_expansion_tokens: usize,
    inclusions: usize,
}

impl Preprocessor<'_> {
    /// Accounts for a use of a macro, whose arguments have `length` tokens.
    #[inline]
    pub fn charge_invocation(&mut self, length: usize, is_outermost: bool, location: Location) {
        let budget = &mut self.budget;
        if is_outermost {
            (budget.expansion_tokens, budget.bytes_before_expansion) = (0, self.session.interner.byte_count());
        }
        budget.unit_expansions += 1;
        if budget.unit_expansions > UNIT_EXPANSIONS {
            self.give_up(location, "translation unit", UNIT_EXPANSIONS, "macro expansions");
        } else if length > 0 {
            self.charge_expansion(length, location);
        }
    }

    /// Accounts for the handling of `length` tokens.
    #[inline]
    pub fn charge_expansion(&mut self, length: usize, location: Location) {
        let (budget, bytes) = (&mut self.budget, self.session.interner.byte_count());
        budget.expansion_tokens += length + 1;
        budget.unit_expansion_tokens += length;
        if budget.expansion_tokens > EXPANSION_TOKENS {
            self.give_up(location, "macro expansion", EXPANSION_TOKENS, "tokens");
        } else if bytes - budget.bytes_before_expansion > EXPANSION_BYTES {
            self.give_up(location, "macro expansion", EXPANSION_BYTES, "bytes");
        } else if budget.unit_expansion_tokens > UNIT_EXPANSION_TOKENS {
            self.give_up(location, "translation unit", UNIT_EXPANSION_TOKENS, "tokens in macro expansions");
        } else if self.output.len() > UNIT_TOKENS {
            self.give_up(location, "translation unit", UNIT_TOKENS, "tokens");
        }
    }

    /// Accounts for the entering of a header.
    pub fn charge_inclusion(&mut self, location: Location) {
        self.budget.inclusions += 1;
        if self.budget.inclusions > INCLUSIONS {
            self.give_up(location, "translation unit", INCLUSIONS, "inclusions");
        } else if self.output.len() > UNIT_TOKENS {
            self.give_up(location, "translation unit", UNIT_TOKENS, "tokens");
        }
    }

    #[cold]
    fn give_up(&mut self, location: Location, what: &str, limit: usize, unit: &str) {
        let location = self.session.sources.expansion_point(location);
        self.session.report(Diagnostic::fatal(location, format!("{what} exceeds the limit of {limit} {unit}")));
        self.lexer.abandon();
        self.expander.abandon();
    }
}
