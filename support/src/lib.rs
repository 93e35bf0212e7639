//! What every stage of xgcc shares: names, source locations, messages, and facts about the language and the target.
//!
//! This crate knows nothing of tokens, trees or any intermediate representation.

mod allocator;
pub mod attributes;
mod builtin_instructions;
pub mod builtins;
mod charset;
pub mod collector;
mod debug;
pub mod decode;
pub mod diagnostic;
pub mod features;
mod float_liberties;
pub mod ice;
pub mod interner;
pub mod language;
mod name_index;
pub mod output_file;
pub mod processor_model;
mod processors;
pub mod source_map;
mod stack;
mod stage_arguments;
pub mod target;

pub use allocator::OrExit;
pub use attributes::Attribute;
pub use builtin_instructions::BuiltinInstruction;
pub use builtins::{Builtin, BuiltinFlags, BuiltinName};
pub use charset::Charset;
pub use debug::{MacroEvent, RecordedPaths, debug_level};
pub use diagnostic::{Diagnostic, Diagnostics, Severity, Span, Warning};
pub use features::CpuFeatures;
pub use float_liberties::FloatLiberties;
pub use interner::{Interner, Symbol};
pub use language::{LanguageOptions, Standard, Visibility};
pub use name_index::NameIndex;
pub use source_map::{Location, Position, SourceMap};
pub use stack::deepen;
pub use stage_arguments::Stage;
pub use target::{Architecture, ByteOrder, Convention, FloatFormat, Layout, TargetFacts, VaListShape};
