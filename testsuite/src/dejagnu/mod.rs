//! DejaGnu's notation: reading a test's directives, and checking a compiler's messages and files against them.

pub mod directives;
pub mod messages;
pub mod scans;
mod selector;
pub mod side_script;
pub mod tcl;
