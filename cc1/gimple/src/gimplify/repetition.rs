//! Loops that the source does not spell out, and the variables that carry values around them.

use super::body::Body;
use super::place::Place;
use crate::*;

/// A scalar variable of the gimplifier's own.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    place: Place,
    ty: Type,
}

impl Body<'_, '_> {
    pub fn new_cell(&mut self, initial: Value) -> Cell {
        let ty = self.function[initial].ty;
        let cell = Cell { place: Place::new(self.new_slot(ty.bytes().into(), ty.bytes()), ty.bytes()), ty };
        self.set(cell, initial);
        cell
    }

    pub fn get(&mut self, cell: Cell) -> Value {
        self.read_register(cell.place, cell.ty)
    }

    pub fn set(&mut self, cell: Cell, value: Value) {
        self.write_register(cell.place, value);
    }

    /// Runs `action` if `truth` holds.
    pub fn when(&mut self, truth: Value, action: impl FnOnce(&mut Self)) {
        let (inside, join) = (self.new_block(), self.new_block());
        self.branch_on(truth, inside, join, None);
        self.start(inside);
        action(self);
        self.start(join);
    }

    /// Runs `action` for as long as `test` gives a true value.
    pub fn repeat_while(&mut self, test: impl FnOnce(&mut Self) -> Value, action: impl FnOnce(&mut Self)) {
        let top = self.new_block();
        self.start(top);
        let goes_on = test(self);
        self.when(goes_on, |body| {
            action(body);
            body.goto(top);
        });
    }

    /// Runs `action` on each number from 0 up to `count`, which is a word.
    pub fn for_each_index(&mut self, count: Value, action: impl FnOnce(&mut Self, Value)) {
        let zero = self.word(0);
        let counter = self.new_cell(zero);
        let test = |body: &mut Self| {
            let index = body.get(counter);
            body.compare(Condition::Ltu, index, count)
        };
        self.repeat_while(test, |body| {
            let index = body.get(counter);
            action(body, index);
            let next = body.binary_constant(BinaryOperation::Add, index, 1);
            body.set(counter, next);
        });
    }
}
