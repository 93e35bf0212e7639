//! GIMPLE as text, in GCC's notation.
//!
//! Types do not carry a sign here, so operators do: `/u`, `>>u` and `<u` are the unsigned ones. A constant is an
//! `i32` unless a suffix says otherwise. Blocks are numbered from 2, as in GCC.

mod listing;
mod print;
mod read;
mod spelling;

pub use listing::{ListedBlock, Listing};
pub use print::Printer;
pub use read::read;
