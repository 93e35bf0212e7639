//! Switch conversion: a switch that only chooses between constants becomes a look-up in a table for each PHI, or
//! arithmetic where the constants rise evenly. It works on the whole unit, because it adds the tables to that.

use xgcc_gimple::BinaryOperation::{Add, Multiply, PointerPlus, Subtract};
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;
use xgcc_support::ByteOrder;

use crate::{Options, cleanup_cfg};

const FEWEST_CASES: usize = 3;
const MOST_ENTRIES_PER_CASE: u64 = 8;

pub fn convert_switches(program: &mut Program, options: &Options) {
    for function in program.functions.iter_mut().filter(|function| !function.switches.is_empty()) {
        let blocks: Vec<Block> = function.blocks().collect();
        let mut converter = Converter { function, module: &mut program.module, options };
        if blocks.into_iter().filter_map(|block| converter.convert(block)).count() > 0 {
            cleanup_cfg::clean(function);
        }
    }
}

struct Converter<'a> {
    function: &'a mut Function,
    module: &'a mut Module,
    options: &'a Options,
}

impl Converter<'_> {
    fn convert(&mut self, block: Block) -> Option<()> {
        let switch = self.function.terminator(block);
        let Code::Switch(table) = self.function[switch].code else { return None };
        let (cases, default) = (&self.function.switches[table].cases, self.function[block].successors[0]);
        let (low, span) = (cases.first()?.low, cases.last()?.high - cases.first()?.low);
        if cases.len() < FEWEST_CASES || span >= MOST_ENTRIES_PER_CASE * cases.len() as u64 {
            return None;
        }
        let edges: Vec<Edge> =
            (low..=low + span).map(|number| self.function.edge_taken(block, number.into())).collect();
        let join = self.function[edges[0]].destination;
        edges.iter().all(|&edge| self.function[edge].destination == join).then_some(())?;
        let columns: Vec<Vec<Value>> = self
            .function
            .phis(join)
            .map(|phi| edges.iter().map(|&edge| self.function.phi_argument(phi, edge)).collect())
            .collect();
        if !columns.iter().all(|column| is_uniform(column) || column.iter().all(|&value| self.can_be_data(value))) {
            return None;
        }
        let (lookup, tested) = (self.function.create_block(), self.function.operand(switch, 0));
        let mut builder = Builder::before(self.function, switch);
        let index = builder.binary_constant(Subtract, tested, low.into());
        let is_outside = builder.compare_constant(Condition::Gtu, index, span.into());
        let onward = self.function.append_goto(lookup, join);
        self.function.forget_bindings(&edges, &[], debug::Spot::On(onward));
        let results: PhiValues = columns.iter().map(|column| self.look_up(lookup, column, index)).collect();
        self.function.push_phi_arguments(join, &results);
        self.function.keep_only_edge(default);
        self.function.rewrite(switch, Code::Cond, &[is_outside]);
        self.function.add_edge(block, lookup, EdgeKind::Normal);
        Some(())
    }

    fn can_be_data(&self, value: Value) -> bool {
        let ty = self.function[value].ty;
        match self.function.as_address(value).map(|address| address.base) {
            Some(AddressBase::Symbol(symbol)) => self.module.symbols[symbol].tls_model.is_none(),
            Some(_) => false,
            None => self.function[value].code.is_invariant() && !ty.is_vector() && ty.bytes() <= 8 && ty != Type::BOOL,
        }
    }

    fn look_up(&mut self, block: Block, column: &[Value], index: Value) -> Value {
        let ty = self.function[column[0]].ty;
        if is_uniform(column) {
            return column[0];
        }
        let numbers: Option<Vec<i64>> =
            column.iter().map(|&value| self.function.as_integer(value).filter(|_| ty.kind == Kind::Integer)).collect();
        let step = numbers.as_ref().map(|numbers| (numbers, numbers[1].wrapping_sub(numbers[0])));
        if let Some((_, step)) =
            step.filter(|(numbers, step)| numbers.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == *step))
        {
            let mut builder = Builder::at_end(self.function, block);
            let index = builder.resize(index, ty, Unsigned);
            let scaled = builder.binary_constant(Multiply, index, step as u128);
            return builder.binary(Add, scaled, column[0]);
        }
        let fits = |narrow: &Type| {
            numbers.as_ref().is_some_and(|numbers| {
                numbers.iter().all(|&number| narrow.sign_extend(number as u128) == number.into())
            })
        };
        let entry = [Type::I8, Type::I16, Type::I32].into_iter().find(fits).unwrap_or(ty);
        let (table, word) = (self.add_table(column, entry.bytes()), self.function.pointer_type.as_integer());
        let mut builder = Builder::at_end(self.function, block);
        let index = builder.resize(index, word, Unsigned);
        let offset = builder.binary_constant(Multiply, index, entry.bytes().into());
        let address = builder.binary(PointerPlus, table, offset);
        let value = builder.load(entry, address, Access::untyped(entry.bytes()));
        builder.resize(value, ty, Signed)
    }

    fn add_table(&mut self, column: &[Value], entry_bytes: u32) -> Value {
        let (mut bytes, mut relocations) = (Vec::new(), Vec::new());
        for &value in column {
            if let Some(Address { base: AddressBase::Symbol(symbol), offset: addend }) = self.function.as_address(value)
            {
                relocations.push(Relocation {
                    offset: bytes.len() as u64,
                    size: entry_bytes as u8,
                    target: RelocationTarget::Symbol(symbol),
                    addend,
                });
            }
            let start = bytes.len();
            bytes.extend_from_slice(
                &self.function.as_constant(value).unwrap_or(0).to_le_bytes()[..entry_bytes as usize],
            );
            if self.options.byte_order == ByteOrder::Big {
                bytes[start..].reverse();
            }
        }
        let (name, size) = (format!(".LCSWTCH{}", self.module.symbols.len()), bytes.len() as u64);
        let data = SymbolData::constant_data(name, size, entry_bytes, Data { chunks: vec![(0, bytes)], relocations });
        self.function.address(AddressBase::Symbol(self.module.symbols.push(data)), 0)
    }
}

fn is_uniform(column: &[Value]) -> bool {
    column.iter().all(|&value| value == column[0])
}
