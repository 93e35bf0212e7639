//! Vectors. Those for which the target has no registers stay in memory and are worked on lane by lane.

use xgcc_tree::{self as tree, BinaryOp, Comparison, Expr, TypeKind};

use super::body::Body;
use super::expression::Operand;
use super::place::{Path, Place};
use super::types::Representation;
use crate::*;

impl Body<'_, '_> {
    /// The element type and the number of lanes.
    fn dimensions(&self, vector: tree::Type) -> (tree::Type, usize) {
        match self.unit.types.kind(vector) {
            TypeKind::Vector { element, lanes } => (element, lanes as usize),
            _ => unreachable!("a vector is expected"),
        }
    }

    pub fn lanes_of(&mut self, vector: Operand, ty: tree::Type) -> Vec<Value> {
        let (element, count) = self.dimensions(ty);
        let lane_type = self.register_type(element);
        let lane = |lane: u32| match vector {
            Operand::Register(value) if self.function[value].code == Code::BuildVector => {
                self.function.operand(value, lane as usize)
            }
            Operand::Register(value) => self.emit(Code::ExtractLane(lane), lane_type, &[value]),
            Operand::Memory(place) => {
                let place = Place { path: Path::Anything, ..place.moved((lane * lane_type.bytes()).into()) };
                self.read_register(place, lane_type)
            }
            _ => unreachable!("a vector is expected"),
        };
        (0..count as u32).map(lane).collect()
    }

    /// The lanes of an expression; a scalar is in each of `count` lanes.
    fn evaluate_lanes(&mut self, expr: Expr, count: usize) -> Vec<Value> {
        let ty = self.unit[expr].ty;
        if !self.unit.types.is_vector(ty) {
            return vec![self.scalar(expr); count];
        }
        let vector = self.operand(expr);
        self.lanes_of(vector, ty)
    }

    pub fn build_vector(&mut self, ty: tree::Type, mut lane: impl FnMut(&mut Self, usize) -> Value) -> Operand {
        let lanes: Vec<Value> = (0..self.dimensions(ty).1).map(|number| lane(self, number)).collect();
        if let Representation::Register(register) = self.representation(ty) {
            return Operand::Register(self.emit(Code::BuildVector, register, &lanes));
        }
        let place = self.temporary(ty);
        for (number, value) in (0..).zip(lanes) {
            self.write_register(place.moved(number * i64::from(self.function[value].ty.bytes())), value);
        }
        Operand::Memory(place)
    }

    pub fn compose_vector(&mut self, lanes: &[Expr], ty: tree::Type) -> Operand {
        self.build_vector(ty, |body, lane| body.scalar(lanes[lane]))
    }

    pub fn splat(&mut self, lane: Expr, ty: tree::Type) -> Operand {
        let value = self.scalar(lane);
        self.build_vector(ty, |_, _| value)
    }

    pub fn arithmetic_by_lanes(&mut self, operator: BinaryOp, left: Expr, right: Expr, ty: tree::Type) -> Operand {
        let (element, count) = self.dimensions(ty);
        let (left, right) = (self.evaluate_lanes(left, count), self.evaluate_lanes(right, count));
        self.build_vector(ty, |body, lane| body.arithmetic(operator, left[lane], right[lane], element))
    }

    pub fn compare_vectors(&mut self, comparison: Comparison, left: Expr, right: Expr, ty: tree::Type) -> Operand {
        let (condition, (element, count)) = (self.condition_code(comparison, left), self.dimensions(ty));
        if let (Representation::Register(mask), Representation::Register(_)) =
            (self.representation(ty), self.representation(self.unit[left].ty))
        {
            let operands = [self.scalar(left), self.scalar(right)];
            return Operand::Register(self.emit(Code::Compare(condition), mask, &operands));
        }
        let (left, right) = (self.evaluate_lanes(left, count), self.evaluate_lanes(right, count));
        self.build_vector(ty, |body, lane| {
            let truth = body.compare(condition, left[lane], right[lane]);
            let one = body.resize(truth, body.register_type(element), Signedness::Unsigned);
            body.unary(UnaryOperation::Negate, one)
        })
    }

    /// A shuffle that takes one half of the first vector, or joins both.
    fn halve_or_double(&mut self, sources: [Value; 2], indices: &[Value], result: Type) -> Option<Value> {
        let start = self.function.as_constant(indices[0])?;
        (start..).zip(indices).all(|(lane, &index)| self.function.as_constant(index) == Some(lane)).then_some(())?;
        let (lanes, given) = (result.lanes(), self.function[sources[0]].ty.lanes());
        match (start as u32 / lanes, start as u32 % lanes) {
            (half @ (0 | 1), 0) if given == 2 * lanes => {
                Some(self.emit(Code::ExtractHalf(half), result, &sources[..1]))
            }
            (0, 0) if lanes == 2 * given => Some(self.emit(Code::Concatenate, result, &sources)),
            _ => None,
        }
    }

    pub fn shuffle(&mut self, first: Expr, second: Option<Expr>, mask: Expr, ty: tree::Type) -> Operand {
        let input = self.unit[first].ty;
        let ((element, count), first) = (self.dimensions(input), self.operand(first));
        let second = second.map_or(first, |second| self.operand(second));
        if let (Operand::Register(first), Operand::Register(second)) = (first, second)
            && self.representation(ty) == Representation::Register(self.function[first].ty)
            && self.representation(self.unit[mask].ty) == Representation::Register(self.function[first].ty.as_integer())
        {
            let mask = self.scalar(mask);
            return Operand::Register(self.emit(Code::Shuffle, self.function[first].ty, &[first, second, mask]));
        }
        let indices = self.evaluate_lanes(mask, 0);
        if let (Operand::Register(first), Operand::Register(second), Representation::Register(result)) =
            (first, second, self.representation(ty))
            && let Some(vector) = self.halve_or_double([first, second], &indices, result)
        {
            return Operand::Register(vector);
        }
        let (size, lane_type) = (self.size_of(input), self.register_type(element));
        let both = Place::new(self.new_slot(2 * size, lane_type.bytes()), lane_type.bytes());
        self.write(both, input, first);
        self.write(both.moved(size as i64), input, second);
        self.build_vector(ty, |body, lane| {
            let index = body.resize(indices[lane], body.pointer_type.as_integer(), Signedness::Unsigned);
            let index = body.binary_constant(BinaryOperation::And, index, 2 * count as u128 - 1);
            let place = body.indexed(both, index, lane_type.bytes().into());
            body.read_register(place, lane_type)
        })
    }
}
