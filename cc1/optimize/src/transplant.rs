//! Copies the body of one function into another: for inlining, and to renumber a function densely.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use smallvec::SmallVec;
use xgcc_gimple::debug::{Correspondence, Importer};
use xgcc_gimple::*;

use crate::Context;

/// Rebuilds a function without its deleted statements, blocks and slots, in reverse postorder. That keeps the
/// side tables of later passes small, and their walks sequential in memory.
pub fn compact(function: &mut Function, _: &Context) -> bool {
    let mut copy = Function::new(function.symbol, function.signature.clone(), function.pointer_type, function.location);
    (copy.flags, copy.features, copy.labels) = (function.flags, function.features, function.labels.clone());
    copy.collection = function.collection;
    let entry = copy.entry();
    let importer = Importer::for_copy(function, &mut copy);
    Transplant::new(function, &mut copy, importer).copy_body(entry);
    copy.settle_notes();
    *function = copy;
    false
}

pub(crate) struct Transplant<'a> {
    source: &'a Function,
    destination: &'a mut Function,
    importer: Option<Importer<'a>>,
    copies: Copies,
}

#[derive(Default)]
struct Copies {
    values: SecondaryMap<Value, PackedOption<Value>>,
    blocks: SecondaryMap<Block, PackedOption<Block>>,
    edges: SecondaryMap<Edge, PackedOption<Edge>>,
    slots: SecondaryMap<Slot, PackedOption<Slot>>,
}

impl Correspondence for Copies {
    fn value(&self, value: Value) -> Option<Value> {
        self.values[value].expand()
    }

    fn edge(&self, edge: Edge) -> Option<Edge> {
        self.edges[edge].expand()
    }

    fn slot(&self, slot: Slot) -> Option<Slot> {
        self.slots[slot].expand()
    }
}

impl<'a> Transplant<'a> {
    pub fn new(source: &'a Function, destination: &'a mut Function, importer: Option<Importer<'a>>) -> Self {
        let mut copies = Copies::default();
        copies.values.resize(source.value_count());
        Transplant { source, destination, importer, copies }
    }

    /// Leaves a statement out, and lets a value of the destination stand for it.
    pub fn substitute(&mut self, original: Value, replacement: Value) {
        self.copies.values[original] = replacement.into();
    }

    /// Copies everything, the entry block into the empty block `entry`. Gives the copies of the blocks.
    pub fn copy_body(mut self, entry: Block) -> Vec<Block> {
        let source = self.source;
        let mut order = source.reverse_postorder();
        if !source.labels.is_empty() {
            order.extend(
                source.blocks().filter(|&block| source[block].label.is_some() && source[block].predecessors.is_empty()),
            );
        }
        for &block in &order {
            let copy = if block == source.entry() { entry } else { self.destination.create_block() };
            (self.destination[copy].frequency, self.destination[copy].label) =
                (source[block].frequency, source[block].label);
            self.copies.blocks[block] = copy.into();
        }
        order.iter().for_each(|&block| self.copy_edges(block));
        order.iter().for_each(|&block| self.copy_statements(block));
        order.iter().for_each(|&block| self.fill_phis(block));
        for (&value, &name) in &source.value_names {
            self.destination.value_names.extend(self.copies.values[value].map(|copy| (copy, name)));
        }
        if let Some(importer) = self.importer {
            importer.finish(self.destination, &self.copies);
        }
        order.iter().map(|&block| self.copies.blocks[block].unwrap()).collect()
    }

    fn copy_edges(&mut self, block: Block) {
        for &edge in &self.source[block].successors {
            let data = self.source[edge];
            let copy = self.destination.add_edge(
                self.copies.blocks[block].unwrap(),
                self.copies.blocks[data.destination].unwrap(),
                data.kind,
            );
            self.destination[copy].probability = data.probability;
            self.copies.edges[edge] = copy.into();
        }
    }

    fn copy_statements(&mut self, block: Block) {
        let (source, home) = (self.source, self.copies.blocks[block].unwrap());
        let mut operands = SmallVec::<[Value; 8]>::new();
        for value in source.statements(block) {
            if self.copies.values[value].is_some() {
                continue;
            }
            let statement = &source[value];
            operands.clear();
            match statement.code {
                Code::Phi => operands.resize(self.destination[home].predecessors.len(), value),
                _ => operands.extend(source.operands(value).iter().map(|&operand| self.value(operand))),
            }
            let code = self.code(statement.code);
            let location = match (&mut self.importer, &mut self.destination.debug) {
                (Some(importer), Some(debug)) => importer.location(statement.location, debug),
                _ => statement.location,
            };
            let copy = self.destination.create(code, statement.ty, &operands, location);
            self.destination[copy].flags = statement.flags;
            self.destination.append(home, copy);
            self.copies.values[value] = copy.into();
        }
    }

    fn fill_phis(&mut self, block: Block) {
        let source = self.source;
        for phi in source.phis(block) {
            for (&edge, &operand) in source[block].predecessors.iter().zip(source.operands(phi)) {
                if let Some(edge) = self.copies.edges[edge].expand() {
                    let (position, argument) = (self.destination[edge].position as usize, self.value(operand));
                    self.destination.operands_mut(self.copies.values[phi].unwrap())[position] = argument;
                }
            }
        }
    }

    /// Copies the side table entry that a code refers to.
    fn code(&mut self, code: Code) -> Code {
        match code {
            Code::Call(call) => Code::Call(self.destination.calls.push(self.source.calls[call].clone())),
            Code::Asm(asm) => Code::Asm(self.destination.asms.push(self.source.asms[asm].clone())),
            Code::Switch(table) => {
                let cases = self.source.switches[table].cases.iter();
                let cases = cases.map(|&case| Case { edge: self.copies.edges[case.edge].unwrap(), ..case }).collect();
                Code::Switch(self.destination.switches.push(SwitchTable { cases }))
            }
            other => other,
        }
    }

    fn value(&mut self, value: Value) -> Value {
        if let Some(copy) = self.copies.values[value].expand() {
            return copy;
        }
        let (source, ty) = (self.source, self.source[value].ty);
        let copy = match (source.as_constant(value), source.as_address(value)) {
            (Some(bits), _) => self.destination.constant(ty, bits),
            (_, Some(Address { base: AddressBase::Slot(slot), offset })) => {
                let copy = self.copies.slots[slot]
                    .expand()
                    .unwrap_or_else(|| self.destination.slots.push(source.slots[slot].clone()));
                self.copies.slots[slot] = copy.into();
                self.destination.address(AddressBase::Slot(copy), offset)
            }
            (_, Some(address)) => self.destination.address(address.base, address.offset),
            _ => {
                assert!(source[value].code == Code::Undefined, "a definition comes before its uses");
                self.destination.undefined(ty)
            }
        };
        self.copies.values[value] = copy.into();
        copy
    }
}
