//! Facts about a function, as side tables. Each is computed in about linear time and is not kept up by edits.

mod dominators;
mod groups;
mod loops;
mod uses;
mod virtual_operands;

pub use dominators::Dominators;
pub use groups::Groups;
pub use loops::{LoopId, Loops};
pub use uses::Uses;
pub use virtual_operands::{MemoryState, VirtualOperands};
