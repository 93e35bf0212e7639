//! Long-lived data, described once: `#[derive(Gty)]` gives a type marking, moving, saving and restoring.
//!
//! The traced heap is a set of *tables*, whose entries refer to one another by [`Node`] indices. A table keeps nothing
//! alive. Every other field that can be reached from the value given to the [`Collector`] is a root.
//!
//! | on a field | meaning |
//! |---|---|
//! | `#[gty(table = Index)]` | A table: a collection drops its unmarked entries and slides the rest down. |
//! | `#[gty(weak)]` | A map that keeps an entry only while its key is marked. |
//! | `#[gty(deletable)]` | A cache. A collection empties it, and it is not saved. |
//! | `#[gty(skip)]` | Neither traced nor saved. It must hold no index. |
//! | `#[gty(length = field)]` | An array, of which an earlier field counts the live elements. |
//! | `#[gty(with = Type)]` | Left to a hand-written [`Policy`]. An odd type can also implement [`Gty`] by hand. |
//!
//! | on a struct | meaning |
//! |---|---|
//! | `#[gty(mark = function)]` | Marks more than the fields do. |
//! | `#[gty(rebuild = function)]` | Runs after moving and restoring, to make skipped fields anew. |
//! | `#[gty(in_place)]` | Can be restored only over an existing value, whose skipped fields stay. |
//!
//! A field that cannot be traced is an error, at that field:
//!
//! ```compile_fail,E0277
//! #[derive(xgcc_gty::Gty)]
//! struct Output {
//!     file: std::fs::File,
//! }
//! ```

mod collector;
mod containers;
mod image;
mod marks;
mod policy;
mod scalars;

pub use collector::{Collector, Usage};
pub use containers::save_slice;
pub use image::{Reader, Sink, checksum, from_bytes, seal, to_bytes, total_size, unseal};
pub use marks::{Kind, Marker, Moves, Node};
pub use policy::{Deletable, Policy, TableOf, Weak};
pub use xgcc_gty_derive::Gty;

/// Data that the collector can trace and a file can hold.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` cannot be traced",
    label = "this field",
    note = "derive `Gty` for the type, or give the field `#[gty(skip)]` if it holds no index and need not be saved"
)]
pub trait Gty: Sized {
    /// How many bytes `save` writes, if that is always the same.
    const SAVED_SIZE: Option<usize> = None;

    /// Marks the nodes that the value names.
    #[inline]
    fn mark(&self, _marker: &mut Marker) {}

    /// Lets the tables within the value trace their newly marked entries.
    #[inline]
    fn scan(&self, _marker: &mut Marker) {}

    /// Drops what is unmarked, and updates each index.
    #[inline]
    fn relocate(&mut self, _moves: &Moves) {}

    /// Reports each table within the value.
    #[inline]
    fn measure(&self, _report: &mut impl FnMut(Usage)) {}

    /// Writes the value.
    fn save(&self, sink: &mut impl Sink);

    /// Reads what `save` wrote; `None` if the bytes are not such a value.
    fn restore(reader: &mut Reader) -> Option<Self>;

    /// Like `restore`, over an existing value.
    fn restore_into(&mut self, reader: &mut Reader) -> Option<()> {
        *self = Self::restore(reader)?;
        Some(())
    }
}

/// Implements [`Gty`] for a type that holds no index, through a plainer one: `Type as Plain, to_plain, from_plain`.
#[macro_export]
macro_rules! saved_as {
    ($type:ty as $plain:ty, $to_plain:expr, $from_plain:expr) => {
        impl $crate::Gty for $type {
            const SAVED_SIZE: Option<usize> = <$plain as $crate::Gty>::SAVED_SIZE;

            #[inline]
            fn save(&self, sink: &mut impl $crate::Sink) {
                let to_plain: fn(&Self) -> $plain = $to_plain;
                $crate::Gty::save(&to_plain(self), sink);
            }

            #[inline]
            fn restore(reader: &mut $crate::Reader) -> Option<Self> {
                let from_plain: fn($plain) -> Option<Self> = $from_plain;
                from_plain($crate::Gty::restore(reader)?)
            }
        }
    };
}

/// Implements [`Gty`] for a type that `bitflags!` made: `Type as Bits`.
#[macro_export]
macro_rules! saved_as_bits {
    ($type:ty as $bits:ty) => {
        $crate::saved_as!($type as $bits, |flags| flags.bits(), |bits| Some(Self::from_bits_retain(bits)));
    };
}

/// Implements [`Node`] and [`Gty`] for an `EntityRef` that indexes the table of this [`Kind`].
#[macro_export]
macro_rules! node {
    ($type:ty, $kind:expr) => {
        impl $crate::Node for $type {
            const KIND: $crate::Kind = $kind;
        }

        impl $crate::Gty for $type {
            const SAVED_SIZE: Option<usize> = Some(4);

            #[inline]
            fn mark(&self, marker: &mut $crate::Marker) {
                marker.mark($kind, cranelift_entity::EntityRef::index(*self));
            }

            #[inline]
            fn relocate(&mut self, moves: &$crate::Moves) {
                let position = moves.destination($kind, cranelift_entity::EntityRef::index(*self));
                *self = cranelift_entity::EntityRef::new(position);
            }

            #[inline]
            fn save(&self, sink: &mut impl $crate::Sink) {
                $crate::Gty::save(&(cranelift_entity::EntityRef::index(*self) as u32), sink);
            }

            #[inline]
            fn restore(reader: &mut $crate::Reader) -> Option<Self> {
                Some(cranelift_entity::EntityRef::new(<u32 as $crate::Gty>::restore(reader)? as usize))
            }
        }
    };
}
