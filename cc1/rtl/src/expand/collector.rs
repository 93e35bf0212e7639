//! Safe points and roots.

use xgcc_gimple::{AddressBase, Code, Site, Value};

use super::Expander;
use super::atomic::BARRIER;
use crate::collector::SafePoint;
use crate::{Anchor, Mode, Operand, Optab, RegSet};

impl Expander<'_> {
    pub(super) fn collector_statement(&mut self, value: Value) {
        let function = self.function;
        let roots = self.emitter.body.collection.as_mut().expect("only a function with a strategy has roots");
        match function[value].code {
            Code::Root(words) if roots.collection.chain.is_some() => {
                let metadata = function.operand(value, 1);
                roots.chained += words;
                roots.metadata.extend(match function.as_address(metadata).map(|it| (it.base, it.offset)) {
                    Some((AddressBase::Symbol(symbol), offset)) => Some((Some(symbol), offset)),
                    _ => function.as_integer(metadata).filter(|&number| number != 0).map(|number| (None, number)),
                });
            }
            Code::SafePoint(Site::Here) => {
                self.emitter.emit(self.emitter.required(Optab::Nop, Mode::Void), &[]);
                // As at a call, the frame is whole and nothing lies below the stack pointer.
                self.emitter.add_implicit(RegSet::EMPTY, RegSet::EMPTY);
                self.emitter.body.frame.makes_calls = true;
                self.record(value);
                self.emitter.push(&BARRIER, &[]);
            }
            _ => {}
        }
    }

    /// Gives the call insn that was just emitted its record, if the statement has one.
    #[inline]
    pub(super) fn record_return_address(&mut self, call: Value) {
        let is_record = |&value: &Value| matches!(self.function[value].code, Code::SafePoint(Site::NextCall));
        if let Some(point) = self.function.previous(call).filter(is_record) {
            self.record(point);
        }
    }

    fn record(&mut self, point: Value) {
        let insn = self.emitter.body.implicits.len() as u32 - 1;
        let addresses: Vec<_> = self.function.operands(point).iter().map(|&slot| self.address(slot, 0)).collect();
        if !addresses.iter().all(|address| matches!(address.anchor, Anchor::Slot(_))) {
            return self.emitter.error("a root cannot be more aligned than the stack");
        }
        let body = &mut *self.emitter.body;
        let start = body.operands.len();
        body.operands.extend(addresses.into_iter().map(Operand::Address));
        let point = SafePoint { insn, slots: start..body.operands.len() };
        body.collection.as_mut().expect("only a function with a strategy has roots").safe_points.push(point);
    }
}
