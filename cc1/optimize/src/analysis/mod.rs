//! Analyses that only the optimiser needs.

pub mod profile;
