//! The DWARF tables that the assembler builds from directives, once the code has its addresses.

mod frame_table;
mod frames;
mod lines;

pub(crate) use frames::Frames;
pub(crate) use lines::LineTable;
