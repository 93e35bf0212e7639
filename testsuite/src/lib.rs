//! Runs tests that are C files with DejaGnu's directives, ours and GCC's, and the benchmark. See docs/testing.md.

pub mod abi;
pub mod bench;
pub mod bootstrap;
pub mod case;
pub mod collector;
pub mod corpus;
mod dejagnu;
pub mod dice;
pub mod growth;
pub mod platform;
mod process;
pub mod projects;
pub mod random;
pub mod session;
pub mod suite;
mod summary;
pub mod warnings;
