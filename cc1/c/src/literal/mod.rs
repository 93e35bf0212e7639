//! Constants (6.4.4) and string literals (6.4.5): from the spelling of a token to a typed value.

mod number;
mod text;

pub(crate) use text::integer_prefix;

/// The greatest width of a `_BitInt`, which `<limits.h>` states too.
pub(crate) const BITINT_MAXWIDTH: u32 = 65535;
