//! The passes that make fewer or wider accesses to memory, and smaller frames.

mod bytes;
pub mod dse;
pub mod merge_loads;
pub mod merge_stores;
pub mod return_slot;
pub mod share_slots;
