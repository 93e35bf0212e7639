//! The assembler: text in GNU syntax to an ELF object.
//!
//! The text is read once. Whatever has a known size goes straight into its section's bytes; branches, alignment and
//! other parts whose size depends on addresses become fragments, and values that are not yet known become fixups.
//! Then `layout` sizes the fragments, `dwarf` adds the frame and line tables, `fixup` patches values or turns them
//! into relocations, and `elf` writes the file. Only `cpu` knows any instruction set.

mod assembler;
mod command_line;
mod cpu;
mod cursor;
mod directives;
mod dwarf;
mod elf;
mod expression;
mod fixup;
mod layout;
mod linker_relaxation;
mod message;
mod section;
mod statement;
mod symbol;
mod value;

pub use assembler::{Options, Outcome, Source, assemble};
pub use command_line::main;
pub use dwarf::SourceLines;
