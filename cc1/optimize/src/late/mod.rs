//! The last passes, which trade the canonical forms for what machines do best.

pub mod division;
pub mod fuse;
pub mod multiplication;
pub mod sink;
