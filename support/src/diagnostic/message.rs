//! A diagnostic that the options have let through.

use xgcc_gty::Gty;

use super::warnings::Verdict;
use super::{Diagnostic, Warning};

/// A diagnostic that is going to be shown.
#[derive(Clone, Debug, Gty)]
pub struct Message {
    pub(super) diagnostic: Diagnostic,
    pub(super) verdict: Verdict,
}

impl Message {
    /// The option that controls it, as it is written after the message.
    pub(super) fn option(&self) -> Option<String> {
        match (self.diagnostic.option, self.verdict) {
            (Warning::Default, Verdict::Promoted) => Some("-Werror".to_owned()),
            (Warning::Default, _) => None,
            (option, Verdict::Promoted) => Some(format!("-Werror={}", option.tag())),
            (option, _) => Some(format!("-W{}", option.tag())),
        }
    }
}
