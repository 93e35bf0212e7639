//! The tables and pools of the tree as a traced heap: the kind of each, and the tracing of lists.

use xgcc_gty::{Gty, Kind, Marker, Moves, Node, Reader, Sink, Usage};
use xgcc_support::Symbol;

use crate::*;

/// What a [`List`] can hold.
pub trait Listed: Gty {
    /// Where the items are kept.
    const POOL: Kind;
}

macro_rules! kinds {
    (tables: $($index:ident $table:literal),*; pools: $($item:ident $pool:literal),*;) => {
        enum Table { $($index,)* End }
        $(xgcc_gty::node!($index, Kind { number: Table::$index as usize, name: $table });)*

        #[allow(non_camel_case_types)]
        enum Items { $($item,)* }
        $(impl Listed for $item {
            const POOL: Kind = Kind { number: Table::End as usize + Items::$item as usize, name: $pool };
        })*
    };
}

kinds! {
    tables: Type "types", Record "records", Field "fields", Enum "enumerations", Decl "declarations",
        Expr "expressions", Stmt "statements", Label "labels", Cleanup "cleanups", Asm "asm statements",
        StringLiteral "string literals";
    pools: Type "listed types", Expr "listed expressions", Stmt "listed statements", Decl "listed declarations",
        Label "listed labels", Symbol "listed names", Case "cases", Piece "initializer pieces", u8 "constant bytes",
        AsmOperand "asm operands", DeclAttribute "attributes", Enumerator "enumerators";
}

/// The fields of a record lie side by side in the table of all fields.
impl Listed for FieldData {
    const POOL: Kind = Field::KIND;
}

impl<T: Listed> Gty for List<T> {
    const SAVED_SIZE: Option<usize> = Some(8);

    fn mark(&self, marker: &mut Marker) {
        if !self.is_empty() {
            marker.mark_run(T::POOL, self.positions());
        }
    }

    fn relocate(&mut self, moves: &Moves) {
        let start = if self.is_empty() { 0 } else { moves.destination(T::POOL, self.positions().start) };
        *self = List::at(start, self.len());
    }

    fn save(&self, sink: &mut impl Sink) {
        (self.positions().start as u32, self.len() as u32).save(sink);
    }

    #[inline]
    fn restore(reader: &mut Reader) -> Option<Self> {
        <(u32, u32)>::restore(reader).map(|(start, length)| List::at(start as usize, length as usize))
    }
}

impl<T: Listed> Gty for Pool<T> {
    fn scan(&self, marker: &mut Marker) {
        marker.scan_table(T::POOL, &self.0);
    }

    fn relocate(&mut self, moves: &Moves) {
        moves.compact(T::POOL, &mut self.0);
    }

    #[inline]
    fn measure(&self, report: &mut impl FnMut(Usage)) {
        report(Usage { kind: T::POOL, entries: self.0.len(), bytes: size_of_val(&self.0[..]) });
    }

    fn save(&self, sink: &mut impl Sink) {
        self.0.save(sink);
    }

    fn restore(reader: &mut Reader) -> Option<Self> {
        Vec::restore(reader).map(Pool)
    }
}
