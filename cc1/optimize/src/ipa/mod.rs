//! The passes across functions.

pub mod call_graph;
pub mod inline;
mod inline_cost;
mod references;
mod summary;
pub mod unreachable;
