//! Runs tests that are C files with DejaGnu's directives, ours and GCC's, and the benchmark. See docs/testing.md.

pub mod abi;
pub mod bench;
pub mod case;
mod corpus;
mod dejagnu;
pub mod platform;
mod process;
pub mod session;
pub mod suite;
mod summary;
