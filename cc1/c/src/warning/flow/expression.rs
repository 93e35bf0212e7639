//! The events and the branches within expressions.

use super::graph::{BlockId, Builder, Event};
use super::lifetime::PointerEvent;
use crate::prelude::*;

impl Builder<'_, '_> {
    /// A variable that starts without a value is followed, unless something could give it one unseen.
    pub fn define(&mut self, decl: Decl) {
        let (unit, data) = (&self.parser.unit, &self.parser.unit[decl]);
        let is_exposed = data.flags.intersects(DeclFlags::ADDRESS_TAKEN | DeclFlags::CAPTURED)
            || unit.types.qualifiers(data.ty).contains(Qualifiers::VOLATILE)
            || data.storage() != Some(Storage::Automatic);
        match data.variable().and_then(|variable| variable.initializer) {
            Some(Initializer::Whole(value)) => {
                if unit[value].kind == ExprKind::Decl(decl) && self.parser.wants(Warning::InitSelf) {
                    self.follow(decl);
                }
                self.full_expression(value);
                self.note_pointer_value(decl, Some(value));
            }
            Some(Initializer::Pieces(pieces)) => {
                unit[pieces].iter().filter_map(|piece| piece.value.expr()).for_each(|value| self.evaluate(value))
            }
            None if !is_exposed && unit.types.constant_size(data.ty) > Some(0) => self.follow(decl),
            None => {}
        }
    }

    pub fn full_expression(&mut self, expr: Expr) {
        self.parser.check_sequence_points(expr);
        self.evaluate(expr);
    }

    pub fn full_condition(&mut self, condition: Expr, if_true: BlockId, if_false: BlockId) {
        self.parser.check_sequence_points(condition);
        self.branch(condition, if_true, if_false);
    }

    fn branch(&mut self, condition: Expr, if_true: BlockId, if_false: BlockId) {
        let unit = &self.parser.unit;
        match unit[condition].kind {
            ExprKind::LogicalAnd(left, right) | ExprKind::LogicalOr(left, right) => {
                let (middle, is_and) = (self.new_block(), matches!(unit[condition].kind, ExprKind::LogicalAnd(..)));
                deepen(|| {
                    self.branch(left, if is_and { middle } else { if_true }, if is_and { if_false } else { middle })
                });
                self.start(middle);
                self.branch(right, if_true, if_false);
            }
            ExprKind::LogicalNot(operand) => self.branch(operand, if_false, if_true),
            _ => {
                self.evaluate(condition);
                let known = self.evident_truth(condition);
                for (block, outcome) in [(if_true, true), (if_false, false)] {
                    if known != Some(!outcome) {
                        self.add_edge(block);
                    }
                }
            }
        }
    }

    /// Whether a scalar is nonzero, if that takes no analysis.
    fn evident_truth(&self, expr: Expr) -> Option<bool> {
        let unit = &self.parser.unit;
        match unit[expr].kind {
            ExprKind::Integer(bits) => Some(bits.get() != 0),
            ExprKind::Address(place) => matches!(unit[place].kind, ExprKind::String(_)).then_some(true),
            ExprKind::Decl(decl) => self.evident_truth(self.parser.constant_of(decl)?),
            ExprKind::Convert(inner) | ExprKind::Sequence(_, inner) => self.evident_truth(inner),
            ExprKind::Builtin { builtin: Builtin::Expect, arguments } => self.evident_truth(unit[arguments][0]),
            ExprKind::Builtin { builtin: Builtin::ConstantP, .. } => Some(false),
            ExprKind::LogicalNot(operand) => Some(!self.evident_truth(operand)?),
            ExprKind::Compare(relation @ (Comparison::Equal | Comparison::NotEqual), left, right)
                if unit.integer_value(right) == Some(0) =>
            {
                Some(deepen(|| self.evident_truth(left))? == (relation == Comparison::NotEqual))
            }
            ExprKind::LogicalAnd(left, right) | ExprKind::LogicalOr(left, right) => {
                let decisive = matches!(unit[expr].kind, ExprKind::LogicalOr(..));
                let (left, right) = (deepen(|| self.evident_truth(left)), self.evident_truth(right));
                if left == Some(decisive) || right == Some(decisive) { Some(decisive) } else { left.and(right) }
            }
            _ => None,
        }
    }

    fn evaluate(&mut self, expr: Expr) {
        deepen(|| self.evaluate_by_kind(expr))
    }

    fn evaluate_by_kind(&mut self, expr: Expr) {
        use ExprKind::*;
        let unit = &self.parser.unit;
        match unit[expr].kind {
            Integer(_) => {}
            Decl(_) | Member { .. } | Index { .. } | Part { .. } => self.read(expr),
            Deref(pointer) => self.use_pointer(pointer),
            Address(place) => self.locate(place),
            CompoundLiteral(decl) => {
                self.literals.push(decl);
                self.define(decl)
            }
            Convert(operand) if unit.types.is_void(unit[expr].ty) && !unit[operand].has_side_effects => {}
            Assign { target, value } => {
                self.evaluate(value);
                self.write(target);
                self.note_assignment(target, value, unit[expr].location);
            }
            Modify { target, value, .. } => {
                self.evaluate(value);
                self.read(target);
                self.note_write(target);
            }
            LogicalAnd(..) | LogicalOr(..) => {
                let join = self.new_block();
                self.branch(expr, join, join);
                self.start(join);
            }
            Conditional { condition, then, otherwise } => self.choose(condition, [then, otherwise]),
            Statements { block, .. } => self.statement(block),
            Call { callee, arguments } => self.call(expr, callee, &unit[arguments]),
            Builtin { builtin, .. } => self.builtin(expr, builtin),
            Compare(_, left, right) if unit.types.is_pointer(unit[left].ty) && unit.integer_value(right) == Some(0) => {
                self.test_for_null(left, unit[expr].location)
            }
            _ => unit.for_each_operand(expr, |operand| self.evaluate(operand)),
        }
    }

    fn choose(&mut self, condition: Expr, arms: [Expr; 2]) {
        let [if_true, if_false, join] = [(); 3].map(|()| self.new_block());
        self.branch(condition, if_true, if_false);
        for (block, arm) in [if_true, if_false].into_iter().zip(arms) {
            self.start(block);
            self.evaluate(arm);
            self.add_edge(join);
        }
        self.start(join);
    }

    /// Evaluates what it takes to find a place.
    pub fn locate(&mut self, place: Expr) {
        match self.parser.unit[place].kind {
            ExprKind::Decl(_) => {}
            ExprKind::Member { record: whole, .. } | ExprKind::Part { complex: whole, .. } => self.locate(whole),
            ExprKind::Index { array, index } => {
                self.locate(array);
                self.evaluate(index);
            }
            _ => self.evaluate(place),
        }
    }

    fn access(&mut self, mut place: Expr) {
        self.locate(place);
        while let ExprKind::Member { record: whole, .. } | ExprKind::Index { array: whole, .. } =
            self.parser.unit[place].kind
        {
            self.note_suspect(place);
            place = whole;
        }
    }

    fn note_suspect(&mut self, expr: Expr) {
        if !self.parser.flow.suspects.is_empty()
            && let Some(suspect) = self.parser.flow.suspects.get(&expr)
            && (!suspect.is_excused_by_use || self.discarded == Some(expr))
        {
            self.add(Event::Suspect(expr));
        }
    }

    /// Copying a whole aggregate does not count, since parts of one are often left without a value.
    fn read(&mut self, place: Expr) {
        let unit = &self.parser.unit;
        self.access(place);
        if let Some(decl) =
            self.parser.variable_of(place).filter(|&decl| unit[decl].storage() == Some(Storage::Automatic))
            && let Some(&variable) = self.followed.get(&decl).filter(|_| unit.types.is_scalar(unit[place].ty))
        {
            self.add(Event::Read(variable, unit[place].location));
        }
    }

    /// A parameter is followed for the sake of these tests alone.
    fn test_for_null(&mut self, pointer: Expr, location: Location) {
        match self.parser.unit[pointer].kind {
            ExprKind::Decl(decl) if let Some(&variable) = self.followed.get(&decl) => {
                self.add(Event::Read(variable, location))
            }
            _ => self.evaluate(pointer),
        }
    }

    pub fn write(&mut self, place: Expr) {
        self.access(place);
        self.note_write(place);
    }

    fn note_write(&mut self, place: Expr) {
        let Some(decl) = self.parser.variable_of(place) else { return };
        self.note_pointer_value(decl, None);
        if let Some(&variable) = self.followed.get(&decl) {
            self.add(Event::Write(variable));
        }
    }

    /// Evaluates a value that, if it is a pointer, is dereferenced or passed on.
    fn use_pointer(&mut self, value: Expr) {
        self.evaluate(value);
        self.note_use(value);
    }

    fn call(&mut self, call: Expr, callee: Expr, arguments: &[Expr]) {
        let (parser, unit) = (self.parser, &self.parser.unit);
        let (direct, location) = (unit.direct_callee(callee), unit[call].location);
        self.evaluate(callee);
        arguments.iter().for_each(|&argument| self.use_pointer(argument));
        self.note_suspect(call);
        let flags = direct.map_or(DeclFlags::empty(), |decl| unit[decl].flags);
        self.graph.has_hidden_edges |= flags.contains(DeclFlags::RETURNS_TWICE);
        if direct == Some(self.function) {
            self.add(Event::SelfCall(location));
        }
        self.add_pointer_event(PointerEvent::Call);
        if let (Some(Builtin::Free), &[pointer]) = (direct.and_then(|decl| unit[decl].function()?.builtin), arguments) {
            self.note_free(pointer, location);
        }
        if flags.contains(DeclFlags::NORETURN) || (direct.is_none() && parser.is_noreturn_pointer(callee)) {
            self.add(Event::Leave);
            self.stop();
        }
    }

    fn builtin(&mut self, call: Expr, builtin: Builtin) {
        if !matches!(builtin, Builtin::ConstantP | Builtin::ObjectSize | Builtin::DynamicObjectSize) {
            self.parser.unit.for_each_operand(call, |operand| self.evaluate(operand));
        }
        self.add_pointer_event(PointerEvent::Call);
        self.graph.has_hidden_edges |= builtin == Builtin::Setjmp;
        if builtin.flags().contains(xgcc_support::BuiltinFlags::NORETURN) {
            self.add(Event::Leave);
            self.stop();
        }
    }
}
