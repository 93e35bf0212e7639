//! Analyses that only the optimiser needs.

pub mod alias;
pub mod facts;
pub mod memory_walk;
pub mod object_size;
pub mod profile;
pub mod range;
pub mod relation;
pub mod strings;
