//! Variables whose memory is at times behind the source, because a write was dropped or moved.
//!
//! Such a variable gets one part, for its address. That is unknown from where the write was, until a call that is
//! handed the address: no pass lets a callee see memory that is behind.

use rustc_hash::FxHashMap;

use super::{DebugInfo, Local, Note, Part, PartData, Spot, Term, TermData};
use crate::{Address, AddressBase, Code, Function, Slot, Value};

impl Function {
    /// For when a write to `slot` is about to be removed, although the source would have it happen there.
    pub fn note_lag(&mut self, write: Value, slot: Slot) {
        let size = self.pointer_type.bytes();
        let Some(debug) = self.debug.as_mut().filter(|debug| !debug.notes.is_empty()) else { return };
        let residents = debug.locals.iter().filter(|(_, data)| data.home.is_some_and(|home| home.slot == slot));
        for local in residents.map(|(local, _)| local).collect::<Vec<_>>() {
            let known = debug.parts.iter().rev().find(|(_, data)| data.is_some_and(|data| data.local == local));
            let known = known.map(|(part, _)| part);
            let part = known.unwrap_or_else(|| debug.parts.push(Some(PartData { local, offset: 0, size })));
            debug.add_note(Spot::Before(write), Note::Bind(part, Term::UNKNOWN));
        }
    }

    /// Takes the homes from the variables that lag, and binds their addresses where they do not.
    pub(super) fn follow_lagging_variables(&self, debug: &mut DebugInfo, entry: Value) {
        let parts: Vec<(Part, Local)> =
            debug.parts.iter().filter_map(|(part, data)| Some((part, (*data)?.local))).collect();
        let mut bindings = FxHashMap::<Slot, Vec<Note>>::default();
        for (part, local) in parts {
            let data = &mut debug.locals[local];
            let Some(home) = data.home.take_if(|_| !data.is_indirect) else { continue };
            (data.is_indirect, data.size) = (true, self.pointer_type.bytes().into());
            let address = Address { base: AddressBase::Slot(home.slot), offset: home.offset as i64 };
            let is_parameter = data.is_parameter;
            let bind = Note::Bind(part, debug.terms.make(TermData::Address(address)));
            bindings.entry(home.slot).or_default().push(bind);
            if !is_parameter {
                debug.prepend_notes(Spot::Before(entry), vec![bind]);
            }
        }
        let statements = self.blocks().take_while(|_| !bindings.is_empty()).flat_map(|block| self.statements(block));
        for call in statements.filter(|&value| matches!(self[value].code, Code::Call(_)) && self.may_read_memory(value))
        {
            for address in self.operands(call).iter().filter_map(|&operand| self.as_address(self.resolve(operand))) {
                if let AddressBase::Slot(slot) = address.base {
                    bindings
                        .get(&slot)
                        .into_iter()
                        .flatten()
                        .for_each(|&bind| debug.add_note(Spot::Before(call), bind));
                }
            }
        }
    }
}
