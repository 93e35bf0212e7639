//! The passes on scalars and memory within a function.

pub mod ccp;
pub mod dce;
pub mod dse;
pub mod fre;
pub mod sra;
