//! Analyses that only the optimiser needs.

pub mod alias;
pub mod facts;
pub mod profile;
pub mod range;
pub mod relation;
