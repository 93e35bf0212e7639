//! GIMPLE: the three-address form on which the optimiser works.
//!
//! A [`Module`] holds the symbols and the data of a translation unit, and a [`Function`] one body as a graph of
//! blocks of [`Statement`] tuples. Both stand alone: nothing here points back into the tree.

mod alias_set;
mod analysis;
mod asm;
mod call;
mod cfg;
mod constant;
mod emit;
mod function;
mod gimplify;
mod module;
mod print;
mod statement;
mod types;
mod verify;

pub use alias_set::AliasSet;
pub use emit::{Builder, Emit};
pub use gimplify::{Program, gimplify};
pub use print::Printer;
pub use verify::verify;
pub use analysis::{Dominators, Groups, LoopId, Loops, Uses};
pub use asm::{Asm, AsmId, AsmInput, AsmOutput, AsmPlace};
pub use call::{CallFlags, CallId, CallSite, Extension, Passing, Shape, ShapeField, ShapeId, Signature};
pub use cfg::{Block, BlockData, Case, Edge, EdgeData, EdgeKind, Label, SwitchId, SwitchTable};
pub use constant::{Address, AddressBase, ConstantId};
pub use function::{Function, FunctionFlags, Slot, SlotData};
pub use module::{
    Data, Definition, Linkage, Module, Relocation, RelocationTarget, SymbolData, SymbolFlags, SymbolId, TlsModel,
    Variable, Visibility,
};
pub use statement::{
    Access, Question, AtomicOperation, BinaryOperation, Code, Condition, Conversion, MemoryOrder, Signedness,
    Statement, StatementFlags, UnaryOperation, Value, Volatility,
};
pub use types::{Kind, Type};

/// What the middle end may ask of a target.
pub trait Capabilities: Sync {
    /// Whether values of this vector type live in registers. Other vectors are kept in memory, as aggregates are.
    fn has_vector_type(&self, ty: Type) -> bool;

    /// Whether the target has an instruction for the operation on operands of this type.
    /// Expand handles every operation; this only says which ones are cheap.
    fn has_instruction(&self, code: Code, ty: Type) -> bool;
}
