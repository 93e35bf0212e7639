//! The passes that reshape branches and calls.

pub mod conditions;
pub mod select;
pub mod switch_table;
pub mod tail_call;
pub mod thread;
