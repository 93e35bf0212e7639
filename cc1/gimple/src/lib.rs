//! GIMPLE: the three-address form on which the optimiser works.
//!
//! A [`Module`] holds the symbols and the data of a translation unit, and a [`Function`] one body as a graph of
//! blocks of [`Statement`] tuples. Both stand alone: only what is kept for the debugger points back into the tree.

mod alias_set;
mod analysis;
mod asm;
mod call;
mod cfg;
mod constant;
pub mod debug;
mod edit;
mod effects;
mod emit;
mod function;
mod gimplify;
mod library;
mod module;
mod statement;
mod text;
mod types;
mod verify;

pub use alias_set::AliasSet;
pub use analysis::{Dominators, Groups, LoopId, Loops, MemoryState, Uses, VirtualOperands};
pub use asm::{Asm, AsmId, AsmInput, AsmOutput, AsmPlace};
pub use call::{CallFlags, CallId, CallSite, Extension, Outline, Passing, Shape, ShapeField, ShapeId, Signature};
pub use cfg::{Block, BlockData, Case, Edge, EdgeData, EdgeKind, Label, SwitchId, SwitchTable};
pub use constant::{Address, AddressBase, ConstantId};
pub use edit::PhiValues;
pub use emit::{Builder, Emit};
pub use function::{Chain, Collection, Function, FunctionFlags, Slot, SlotData};
pub use gimplify::{Program, gimplify};
pub use module::{
    Data, Definition, Linkage, Module, Relocation, RelocationTarget, SymbolData, SymbolFlags, SymbolId, TlsModel,
    Variable, Visibility,
};
pub use statement::{
    Access, AtomicOperation, BinaryOperation, Code, Condition, Conversion, MemoryOrder, Question, Rounding, Signedness,
    Site, SizeQuery, Statement, StatementFlags, UnaryOperation, Value, Volatility,
};
pub use text::{ListedBlock, Listing, Printer, read};
pub use types::{Kind, Type};
pub use verify::verify;

/// What the middle end may ask of a target.
pub trait Capabilities: Sync {
    /// Whether values of this vector type live in registers. Other vectors are kept in memory, as aggregates are.
    fn has_vector_type(&self, ty: Type) -> bool;

    /// Whether the target has an instruction for the operation on operands of this type.
    /// Expand handles every operation; this only says which ones are cheap.
    fn has_instruction(&self, code: Code, ty: Type) -> bool;

    /// The same, with the CPU features of one function.
    fn has_instruction_in(&self, function: &Function, code: Code, ty: Type) -> bool;

    /// Whether an access at any address is about as fast as an aligned one.
    fn has_quick_unaligned_access(&self) -> bool;

    /// Whether an access of this type can be at `base + index * scale + offset`.
    fn has_indexed_address(&self, ty: Type, scale: u8, offset: i32) -> bool;

    /// What some arithmetic, loads and stores of a function would cost to run once, where a simple instruction
    /// costs 4. Only the last stage of passes can know.
    fn cost(&self, _function: &Function, _statements: &[Value]) -> Option<u32> {
        None
    }
}
