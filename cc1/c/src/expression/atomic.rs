//! Accesses to `_Atomic` objects (6.2.6.1p9, 6.5.16.2p3), spelled out as sequentially consistent atomic builtins.

use crate::builtin::SEQUENTIALLY_CONSISTENT;
use crate::prelude::*;

impl Parser<'_> {
    pub(super) fn atomic_read(&mut self, place: Operand) -> Operand {
        let location = place.location;
        let (address, ty) = (self.atomic_address(place), self.unit.types.unqualified(place.ty));
        let order = self.integer_constant(SEQUENTIALLY_CONSISTENT, Type::INT, location);
        if self.types().integer_shape(ty).is_some() {
            return self.scalar_atomic(Builtin::AtomicLoadN, &[address, order], location);
        }
        let copy = self.temporary_place(ty, location);
        let destination = self.address_of(copy, location);
        let load = self.memory_atomic(Builtin::AtomicLoad, &[address, destination, order], location);
        let expr = self.unit.sequence(load.expr, copy.expr);
        self.computed(expr)
    }

    /// `value` has the target's type already.
    pub(super) fn atomic_write(&mut self, target: Operand, value: Operand, location: Location) -> Operand {
        let address = self.atomic_address(target);
        let order = self.integer_constant(SEQUENTIALLY_CONSISTENT, Type::INT, location);
        let (assignment, saved) = self.save(value);
        let store = if self.types().integer_shape(value.ty).is_some() {
            self.scalar_atomic(Builtin::AtomicStoreN, &[address, saved, order], location)
        } else {
            let source = self.address_of(saved, location);
            self.memory_atomic(Builtin::AtomicStore, &[address, source, order], location)
        };
        let effects = self.unit.sequence(assignment, store.expr);
        self.operand_after(Some(effects), saved)
    }

    pub(super) fn atomic_modify(
        &mut self,
        op: BinaryOp,
        target: Operand,
        source: Operand,
        gives_old_value: bool,
        location: Location,
    ) -> Operand {
        let ty = self.unit.types.unqualified(target.ty);
        let address = self.atomic_address(target);
        let ((save_source, source), (save_address, address)) = (self.save(source), self.save(address));
        let (old, new) = (self.temporary_place(ty, location), self.temporary_place(ty, location));
        let updated = self.updated_value(op, Operand { is_lvalue: false, ..old }, source, ty, location);
        if updated.is_error() {
            return updated;
        }
        let update = self.unit.assign(new.expr, updated.expr, location);
        let mut statements =
            [save_source, save_address].map(|expr| self.unit.stmt(StmtKind::Evaluate(expr), location)).to_vec();
        let order = self.integer_constant(SEQUENTIALLY_CONSISTENT, Type::INT, location);
        let kinds = match self.fetching_builtin(op, ty, source.ty) {
            Some(builtin) => {
                let fetched = self.scalar_atomic(builtin, &[address, source, order], location);
                [StmtKind::Evaluate(self.unit.assign(old.expr, fetched.expr, location)), StmtKind::Evaluate(update)]
            }
            None => self.compare_exchange_loop([address, old, new, order], update, location),
        };
        statements.extend(kinds.map(|kind| self.unit.stmt(kind, location)));
        let statements = self.unit.lists.stmts.add(&statements);
        let block = self.unit.stmt(StmtKind::Block { statements, locals: List::EMPTY }, location);
        let value = Some(if gives_old_value { old.expr } else { new.expr });
        let expr = self.unit.expr(ExprKind::Statements { block, value }, ty, location);
        self.computed(expr)
    }

    /// The builtin that does the whole operation at once, if there is one.
    fn fetching_builtin(&self, op: BinaryOp, target: Type, source: Type) -> Option<Builtin> {
        let is_plain =
            matches!(self.types().kind(target), TypeKind::Integer { rank, .. } if rank > IntegerRank::BitField);
        let builtin = match op {
            BinaryOp::Add => Builtin::AtomicFetchAdd,
            BinaryOp::Subtract => Builtin::AtomicFetchSub,
            BinaryOp::BitAnd => Builtin::AtomicFetchAnd,
            BinaryOp::BitOr => Builtin::AtomicFetchOr,
            BinaryOp::BitXor => Builtin::AtomicFetchXor,
            _ => return None,
        };
        (is_plain && self.types().is_integral(source)).then_some(builtin)
    }

    /// `old = *address; do new = old op source; while (!compare_exchange (address, &old, &new));`
    fn compare_exchange_loop(
        &mut self,
        [address, old, new, order]: [Operand; 4],
        update: Expr,
        location: Location,
    ) -> [StmtKind; 2] {
        let [old, new] = [old, new].map(|place| self.address_of(place, location));
        let load = self.memory_atomic(Builtin::AtomicLoad, &[address, old, order], location);
        let is_weak = self.integer_constant(0, Type::BOOL, location);
        let exchanged =
            self.memory_atomic(Builtin::AtomicCompareExchange, &[address, old, new, is_weak, order, order], location);
        let condition = Some(self.unit.logical_not(exchanged.expr, location));
        let body = self.unit.stmt(StmtKind::Evaluate(update), location);
        [StmtKind::Evaluate(load.expr), StmtKind::Loop { condition, body, step: None, tests_first: false }]
    }

    /// Even a `register` variable is accessed through its address if it is atomic.
    fn atomic_address(&mut self, place: Operand) -> Operand {
        let ExprKind::Decl(decl) = self.unit[place.expr].kind else { return self.address_of(place, place.location) };
        let traits = std::mem::take(&mut self.notes[decl].traits);
        let address = self.address_of(place, place.location);
        self.notes[decl].traits = traits;
        address
    }
}
