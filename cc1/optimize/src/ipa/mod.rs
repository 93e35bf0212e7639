//! The passes across functions.

pub mod call_graph;
pub mod constants;
pub mod inline;
mod inline_cost;
pub mod output_calls;
pub mod references;
pub mod summary;
pub mod unreachable;
pub mod variables;

pub use inline_cost::fits;
