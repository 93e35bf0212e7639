//! Expressions: the dispatch over their kinds, assignments and conditional values.

use smallvec::SmallVec;
use xgcc_support::deepen;
use xgcc_tree::{self as tree, DeclFlags, Expr, ExprKind, Storage};

use super::body::Body;
use super::place::{Path, Place};
use super::types::Representation;
use crate::*;

/// The value of an expression; see [`Representation`].
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Void,
    Register(Value),
    Complex([Value; 2]),
    Memory(Place),
}

impl Operand {
    fn values(&self) -> &[Value] {
        match self {
            Operand::Register(value) => std::slice::from_ref(value),
            Operand::Complex(parts) => parts,
            Operand::Void | Operand::Memory(_) => &[],
        }
    }
}

impl Body<'_, '_> {
    pub fn operand(&mut self, expr: Expr) -> Operand {
        let outer = self.location;
        self.location = self.unit[expr].location;
        let operand = deepen(|| self.evaluate(expr));
        let operand = self.tracked(operand, self.unit[expr].ty);
        self.location = outer;
        operand
    }

    /// Evaluates an expression whose value is one SSA value.
    pub fn scalar(&mut self, expr: Expr) -> Value {
        match self.operand(expr) {
            Operand::Register(value) => value,
            _ => unreachable!("a scalar is expected"),
        }
    }

    /// Evaluates an expression for its effects.
    pub fn discard(&mut self, expr: Expr) {
        match self.unit[expr].kind {
            _ if !self.unit[expr].has_side_effects => {}
            ExprKind::Convert(operand) => self.discard(operand),
            ExprKind::Sequence(first, second) => {
                deepen(|| self.discard(first));
                self.discard(second);
            }
            _ => {
                self.operand(expr);
            }
        }
    }

    fn evaluate(&mut self, expr: Expr) -> Operand {
        use ExprKind::*;
        let (unit, ty) = (self.unit, self.unit[expr].ty);
        Operand::Register(match unit[expr].kind {
            Integer(bits) | Real(bits) => self.constant(self.register_type(ty), bits.get()),
            WideInteger(bytes) => {
                let align = unit.types.alignment(unit.types.main(ty));
                let symbol = self.constant_bytes(&unit[bytes], align);
                return Operand::Memory(Place::new(self.function.address(AddressBase::Symbol(symbol), 0), align));
            }
            Part { complex, imaginary } if !unit[complex].kind.is_place() => {
                self.complex(complex)[usize::from(imaginary)]
            }
            Decl(_) | String(_) | Deref(_) | Member { .. } | Index { .. } | Part { .. } | CompoundLiteral(_) => {
                let place = self.place(expr);
                return self.read(place, ty);
            }
            Address(object) => {
                let place = self.place(object);
                let address = self.address_of(place);
                self.mark_member(object, address)
            }
            LabelAddress(label) => self.label_address(label),
            PointerOffset { pointer, bytes } => self.pointer_offset(pointer, bytes),
            PointerDifference(left, right) => self.pointer_difference(left, right),
            Unary(operator, operand) if unit.types.is_wide(ty) => return self.wide_unary(operator, operand),
            Binary(operator, left, right) if unit.types.is_wide(ty) => {
                return self.wide_binary(operator, left, right, ty);
            }
            Unary(operator, operand) => return self.unary_expression(operator, operand),
            Binary(operator, left, right) => return self.binary_expression(operator, left, right, ty),
            Compare(comparison, left, right) if unit.types.is_vector(ty) => {
                return self.compare_vectors(comparison, left, right, ty);
            }
            Compare(..) | LogicalAnd(..) | LogicalOr(..) | LogicalNot(_) => {
                let truth = self.truth(expr);
                self.resize(truth, self.register_type(ty), Signedness::Unsigned)
            }
            Conditional { condition, then, otherwise } => return self.conditional(condition, [then, otherwise], ty),
            Sequence(first, second) => {
                self.discard(first);
                return self.operand(second);
            }
            Convert(operand) => return self.conversion(operand, ty),
            Reinterpret(operand) => return self.reinterpret(operand, ty),
            Compose(parts) if unit.types.is_complex(ty) => {
                return Operand::Complex([0, 1].map(|part| self.scalar(unit[parts][part])));
            }
            Compose(lanes) => return self.compose_vector(&unit[lanes], ty),
            Splat(lane) => return self.splat(lane, ty),
            Shuffle { first, second, mask } => return self.shuffle(first, second, mask, ty),
            Assign { target, value } => return self.assign(target, value),
            Modify { target, value, gives_old_value } => return self.modify(target, value, gives_old_value),
            OldValue => return self.old_value,
            Call { callee, arguments } => return self.call(expr, callee, &unit[arguments], None),
            Builtin { builtin, arguments } => return self.builtin(builtin, &unit[arguments], ty),
            VaArg(list) => return self.variable_argument(list, ty),
            Statements { block, value } => {
                self.statement(block);
                return value.map_or(Operand::Void, |value| self.operand(value));
            }
            Error => unreachable!("a unit with errors is not lowered"),
        })
    }

    fn assign(&mut self, target: Expr, value: Expr) -> Operand {
        let ty = self.unit[target].ty;
        if self.representation(ty) == Representation::Memory && self.is_private_variable(target) {
            let place = self.place(target);
            self.initialize_with(place, value);
            return Operand::Memory(place);
        }
        // The order is unspecified, and programs rely on GCC's: the value's effects come first, except for a call.
        let is_value_first = !self.is_plain_call(value) || self.function.collection.is_some();
        let (place, operand) = if self.unit[value].has_side_effects && is_value_first {
            let operand = self.operand(value);
            (self.place(target), operand)
        } else {
            (self.place(target), self.operand(value))
        };
        self.write(place, ty, operand)
    }

    /// Whether this is a call whose arguments have no effects.
    fn is_plain_call(&self, expr: Expr) -> bool {
        let unit = self.unit;
        let ExprKind::Call { arguments, .. } = unit[expr].kind else { return false };
        unit[arguments].iter().all(|&argument| !unit[argument].has_side_effects)
    }

    /// Whether this is a local variable that no other function can see.
    fn is_private_variable(&self, expr: Expr) -> bool {
        let ExprKind::Decl(decl) = self.unit[expr].kind else { return false };
        let data = &self.unit[decl];
        data.storage() == Some(Storage::Automatic)
            && !data.flags.intersects(DeclFlags::ADDRESS_TAKEN | DeclFlags::CAPTURED)
    }

    fn modify(&mut self, target: Expr, value: Expr, gives_old_value: bool) -> Operand {
        let (place, ty) = (self.place(target), self.unit[target].ty);
        let mut old = self.read(place, ty);
        if let (Operand::Memory(_), true) = (old, gives_old_value) {
            let copy = self.temporary(ty);
            old = self.write(copy, ty, old);
        }
        let outer = std::mem::replace(&mut self.old_value, old);
        let new = self.operand(value);
        self.old_value = outer;
        let new = self.write(place, ty, new);
        if gives_old_value { old } else { new }
    }

    fn conditional(&mut self, condition: Expr, arms: [Expr; 2], ty: tree::Type) -> Operand {
        let representation = self.representation(ty);
        let temporary = (representation == Representation::Memory).then(|| self.temporary(ty));
        let (blocks, join) = ([self.new_block(), self.new_block()], self.new_block());
        self.branch(condition, blocks[0], blocks[1]);
        let mut results = SmallVec::<[Operand; 2]>::new();
        for (arm, block) in arms.into_iter().zip(blocks) {
            self.start(block);
            match temporary {
                Some(place) => self.initialize_with(place, arm),
                None if representation == Representation::Void => self.discard(arm),
                None => results.extend(Some(self.operand(arm)).filter(|_| self.is_reachable())),
            }
            self.goto(join);
        }
        self.start(join);
        let mut merge = |ty: Type, part: usize| {
            self.phi(ty, &results.iter().map(|result| result.values()[part]).collect::<SmallVec<[Value; 2]>>())
        };
        match representation {
            Representation::Register(ty) => Operand::Register(merge(ty, 0)),
            Representation::Complex(ty) => Operand::Complex([merge(ty, 0), merge(ty, 1)]),
            _ => temporary.map_or(Operand::Void, Operand::Memory),
        }
    }

    fn reinterpret(&mut self, expr: Expr, ty: tree::Type) -> Operand {
        let operand = self.operand(expr);
        if let (Operand::Register(value), Representation::Register(register)) = (operand, self.representation(ty))
            && ![self.function[value].ty, register].contains(&Type::F80)
        {
            return Operand::Register(self.bitcast(value, register));
        }
        let place = self.in_memory(operand, self.unit[expr].ty);
        self.read(Place { path: Path::Anything, ..place }, ty)
    }
}
