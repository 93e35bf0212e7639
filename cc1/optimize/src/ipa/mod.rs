//! The passes across functions.

pub mod call_graph;
pub mod inline;
mod inline_cost;
mod references;
pub mod constants;
pub mod summary;
pub mod variables;
pub mod unreachable;

pub use inline_cost::fits;
