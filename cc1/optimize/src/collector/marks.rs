//! Tidies `Track` statements, and pins every look at the bits of a pointer that may move.

use xgcc_gimple::*;
use xgcc_support::Diagnostic;
use xgcc_support::collector::Interior;

use super::origins::{Origin, Origins};
use super::{roots, statements};
use crate::Context;

/// The gimplifier marks every value of a `gc_ref` type, but a pointer into an object is no base.
///
/// This holds only for what the source says. Later, the next object of a bump allocator can look the same.
pub(super) fn keep_only_bases(function: &mut Function, context: &Context) {
    for mark in marks(function) {
        function[mark].flags |= StatementFlags::PROVISIONAL;
    }
    for mark in drop_interior_marks(function) {
        let message = "a 'gc_ref' pointer that may be either an interior or a plain one cannot be tracked";
        context.report(function.symbol, Diagnostic::error(function.source_location(mark), message));
    }
}

/// Decides on the provisional marks. Gives those whose operand is an interior pointer on only some paths.
pub(super) fn drop_interior_marks(function: &mut Function) -> Vec<Value> {
    let is_alone = function.collection.is_some_and(|it| it.strategy.interior() == Interior::Alone);
    let is_open = |function: &Function, mark: Value| !is_alone && function[mark].flags == StatementFlags::PROVISIONAL;
    let origins = Origins::with_marks(function, |mark, operand| match is_open(function, mark) {
        true => Origin::MANAGED | operand & Origin::INTERIOR,
        false => Origin::MANAGED,
    });
    let mut doubtful = Vec::new();
    for mark in marks(function) {
        let operand = function.operand(mark, 0);
        let origin = if is_open(function, mark) { origins.of(function, operand) } else { Origin::empty() };
        if origin.contains(Origin::INTERIOR | Origin::PLAIN) {
            doubtful.push(mark);
        } else if origin.contains(Origin::INTERIOR) {
            function.replace(mark, operand);
        }
        if !matches!(function[operand].code, Code::Parameter(_) | Code::Call(_)) {
            function[mark].flags = StatementFlags::empty();
        }
    }
    function.resolve_all();
    doubtful
}

/// Removes needless marks, and keeps in place all that depends on where an object is.
pub(super) fn settle(function: &mut Function) {
    let origins = Origins::compute(function);
    for mark in marks(function) {
        let operand = function.operand(mark, 0);
        let origin = origins.of(function, operand);
        if !origin.intersects(Origin::PLAIN | Origin::INTERIOR) || function[operand].code.is_invariant() {
            function.replace(mark, operand);
        }
    }
    function.resolve_all();
    for value in statements(function).collect::<Vec<_>>() {
        let is_varying_pointer = |&it: &Value| function[it].ty.is_pointer() && !function[it].code.is_invariant();
        match (function[value].code, function.operands(value)) {
            (Code::Convert(Conversion::Bitcast), &[pointer]) if is_varying_pointer(&pointer) => {
                let bits = Builder::before(function, value).pin(pointer);
                if function[bits].ty == function[value].ty {
                    function.replace(value, bits);
                } else {
                    function.set_operands(value, &[bits]);
                }
            }
            (Code::Compare(condition), &[left, right])
                if function[left].ty.is_pointer()
                    && may_change(condition, [left, right].map(|it| origins.of(function, it))) =>
            {
                let sides = [left, right].map(|side| Builder::before(function, value).bits_of(side));
                function.set_operands(value, &sides);
            }
            (Code::Call(call), operands) if operands[1..].iter().any(is_varying_pointer) => {
                let flags = &mut function.calls[call].flags;
                if flags.contains(CallFlags::CONST) {
                    *flags = (*flags - CallFlags::CONST) | CallFlags::PURE;
                }
            }
            _ => {}
        }
    }
    function.resolve_all();
    roots::keep_alive(function);
}

/// Whether a collection can change the result of a comparison of pointers.
fn may_change(condition: Condition, sides: [Origin; 2]) -> bool {
    let may_move = sides.iter().any(|side| side.intersects(Origin::MANAGED | Origin::LOADED));
    let is_equality = matches!(condition, Condition::Eq | Condition::Ne);
    let both = sides[0] | sides[1];
    let move_together = !both.contains(Origin::PLAIN) && (is_equality || both.contains(Origin::INTERIOR));
    may_move && !move_together && !(is_equality && sides.contains(&Origin::empty()))
}

pub(super) fn remove(function: &mut Function) {
    let keeps_roots = function.collection.is_some();
    for value in statements(function).collect::<Vec<_>>() {
        match function[value].code {
            Code::Track => function.replace(value, function.operand(value, 0)),
            Code::Pin => function[value].code = Code::Convert(Conversion::Bitcast),
            Code::Root(_) | Code::SafePoint(_) if !keeps_roots => function.remove(value),
            _ => {}
        }
    }
    function.resolve_all();
    function.flags -= FunctionFlags::HAS_REFERENCES;
}

fn marks(function: &Function) -> Vec<Value> {
    statements(function).filter(|&value| function[value].code == Code::Track).collect()
}
