//! The passes on scalars and memory within a function.

pub mod ccp;
pub mod dce;
pub mod fre;
pub mod pre;
pub mod reassociate;
pub mod sra;
