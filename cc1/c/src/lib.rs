//! The C front end: C89 to C23 with the GNU extensions, from tokens to tree in one pass.
//!
//! A recursive-descent parser checks each construct as it reads it and builds the typed tree at once; there is no
//! syntax tree. A function that parses bears the name of its grammar rule. Clause numbers are those of C17, or of
//! C23 where marked so.
//!
//! A semantic error yields an operand or a type that marks the error, about which nothing more is said. A syntax
//! error unwinds, as an `Err`, to the enclosing statement or declaration, which skips to its end.

mod attribute;
mod builtin;
mod collector;
mod compatibility;
mod declaration;
mod expression;
mod initializer;
mod keyword;
mod literal;
mod parser;
mod pragma;
mod recovery;
mod report;
mod scope;
mod statement;
mod warning;

use xgcc_cpp::Token;
use xgcc_gty::Collector;
use xgcc_support::{Diagnostics, Interner, LanguageOptions, SourceMap, TargetFacts};
use xgcc_tree::{FrontEnd, Unit};

/// The stack that [`CFrontEnd`] needs to reach its limit on nesting.
pub const STACK_SIZE: usize = 256 << 20;

/// Translates one preprocessed C file.
pub struct CFrontEnd {
    tokens: Vec<Token>,
    unit: Unit,
    precompiled: Option<&'static [u8]>,
}

impl CFrontEnd {
    /// `tokens` end with the end of the file, and `target` is already adjusted for `options`.
    pub fn new(tokens: Vec<Token>, names: Interner, target: TargetFacts, options: LanguageOptions) -> CFrontEnd {
        CFrontEnd { tokens, unit: Unit::new(names, target, options), precompiled: None }
    }
}

impl FrontEnd for CFrontEnd {
    fn translate(self, sources: &SourceMap, diagnostics: &mut Diagnostics, collector: &mut Collector) -> Unit {
        let mut parser = parser::Parser::new(&self.tokens, self.unit, self.precompiled, sources, diagnostics);
        parser.translation_unit(collector);
        collector.take_stock(&parser);
        parser.unit
    }

    fn precompile(
        self,
        sources: &SourceMap,
        diagnostics: &mut Diagnostics,
        collector: &mut Collector,
    ) -> (Unit, Vec<u8>) {
        let mut parser = parser::Parser::new(&self.tokens, self.unit, self.precompiled, sources, diagnostics);
        parser.external_declarations(collector);
        collector.collect(&mut parser);
        collector.take_stock(&parser);
        let state = xgcc_gty::to_bytes(&parser);
        (parser.unit, state)
    }

    fn resume(&mut self, state: &'static [u8]) {
        self.precompiled = Some(state);
    }
}

/// What nearly every module of the parser needs.
mod prelude {
    pub(crate) use xgcc_cpp::TokenKind;
    pub(crate) use xgcc_gty::Gty;
    pub(crate) use xgcc_support::deepen;
    pub(crate) use xgcc_support::{Attribute, Builtin, Convention, Location, Standard, Symbol, Warning};
    pub(crate) use xgcc_tree::*;

    pub(crate) use crate::expression::{Constancy, Operand};
    pub(crate) use crate::keyword::Keyword;
    pub(crate) use crate::parser::{Parsed, Parser, SyntaxError};
}
