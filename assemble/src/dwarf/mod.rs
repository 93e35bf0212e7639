//! The DWARF tables that the assembler builds from directives, once the code has its addresses.

mod compression;
mod frame_table;
mod frames;
mod lines;
mod source;

pub(crate) use frames::Frames;
pub(crate) use lines::LineTable;
pub use source::SourceLines;
