//! Tree: the typed, language-neutral form of a translation unit, which a front end builds and the gimplifier reads.
//!
//! Every node is a small `Copy` value in a table of the [`Unit`] and refers to others only by index, so
//! `unit[expr]`, `unit[decl]` and `unit[list]` are how one reads it. Reading never needs `&mut`, and the
//! finished unit is shared between threads. This crate knows no syntax.

mod arena;
mod build;
mod decl;
mod expr;
mod fold;
mod heap;
mod layout;
mod print;
mod real;
mod record;
mod static_data;
mod stmt;
mod types;
mod unit;
mod wide;

pub use arena::{List, Pool};
pub use decl::*;
pub use expr::*;
pub use heap::Listed;
pub use layout::{FieldRequest, RecordRequest};
pub use num_bigint::BigInt;
pub use print::dump_original;
pub use real::Real;
pub use record::*;
pub use rustc_apfloat::Round as Rounding;
pub use static_data::{Anchor, Relocation, StaticData, StaticValue};
pub use stmt::*;
pub use types::*;
pub use unit::{TopLevel, Unit};
use xgcc_gty::Collector;
use xgcc_support::{Diagnostics, SourceMap};

/// A language's half of the compiler.
pub trait FrontEnd {
    /// Analyses the whole input. If any error was reported, the unit must not be compiled further.
    fn translate(self, sources: &SourceMap, diagnostics: &mut Diagnostics, collector: &mut Collector) -> Unit;

    /// Analyses the input as the start of a unit. Also gives the state at its end, which refers to the unit's names.
    fn precompile(
        self,
        sources: &SourceMap,
        diagnostics: &mut Diagnostics,
        collector: &mut Collector,
    ) -> (Unit, Vec<u8>);

    /// Makes the input follow that for which [`FrontEnd::precompile`] gave `state`.
    fn resume(&mut self, state: &'static [u8]);
}
