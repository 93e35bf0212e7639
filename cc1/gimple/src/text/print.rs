//! Prints a function for the dumps.

use cranelift_entity::EntityRef;

use super::spelling::{FLAGS, INFIX, NAMED, spelling_in};
use crate::*;

/// Turns one function into text.
pub struct Printer<'a> {
    function: &'a Function,
    module: &'a Module,
    memory: Option<(VirtualOperands, Dominators)>,
}

impl<'a> Printer<'a> {
    pub fn new(function: &'a Function, module: &'a Module) -> Self {
        Printer { function, module, memory: None }
    }

    /// Also shows the virtual operands.
    pub fn with_virtual_operands(self) -> Self {
        let dominators = Dominators::compute(self.function);
        Printer { memory: Some((VirtualOperands::compute(self.function, &dominators), dominators)), ..self }
    }

    pub fn text(&self) -> String {
        let function = self.function;
        let mut lines = vec![self.heading(), "{".to_owned()];
        for (slot, data) in function.slots.iter() {
            let host = data.host.map(|host| format!(" // in {}", self.slot(host))).unwrap_or_default();
            lines.push(format!("  slot {}[{}] align {};{host}", self.slot(slot), data.size, data.align));
        }
        let is_shown = |&value: &Value| !matches!(function[value].code, Code::Parameter(_));
        for value in function.blocks().flat_map(|block| function.statements(block)).filter(is_shown) {
            if !function[value].ty.is_void() {
                lines.push(format!("  {} {};", function[value].ty, self.value(value)));
            }
        }
        for block in function.blocks() {
            lines.push(format!("\n  {} :", self.block(block)));
            lines.extend(function[block].label.map(|label| format!("<L{}>:", label.index())));
            lines.extend(self.virtual_phi(block));
            for value in function.statements(block).filter(is_shown) {
                lines.extend(self.virtual_operands(value));
                lines.push(format!("  {}", self.statement(block, value)));
            }
        }
        lines.join("\n") + "\n}\n"
    }

    pub fn listing(&self) -> Listing {
        let (function, number) = (self.function, |block: Block| block.index() + 2);
        let listed = |block: Block| {
            let line = |value: Value| (function.source_location(value), self.statement(block, value));
            let successors =
                function[block].successors.iter().map(|&edge| number(function[edge].destination)).collect();
            ListedBlock { number: number(block), lines: function.statements(block).map(line).collect(), successors }
        };
        function.blocks().map(listed).collect()
    }

    fn heading(&self) -> String {
        let function = self.function;
        let parameter = |(number, &(_, ty)): (u32, &(Passing, Type))| {
            let value =
                function.statements(function.entry()).find(|&value| function[value].code == Code::Parameter(number));
            value.map_or(ty.to_string(), |value| format!("{ty} {}", self.value(value)))
        };
        let mut parameters: Vec<String> = (0..).zip(&function.signature.parameters).map(parameter).collect();
        parameters.extend(function.signature.named.map(|_| "...".to_owned()));
        format!(
            "{} {} ({})",
            function.signature.result.1,
            self.module.symbols[function.symbol].name,
            parameters.join(", ")
        )
    }

    fn statement(&self, block: Block, value: Value) -> String {
        let function = self.function;
        let operand = |position| self.value(function.operand(value, position));
        let successor = |position: usize| self.goto(function[block].successors[position]);
        match function[value].code {
            Code::Goto => successor(0),
            Code::Cond => format!("if ({})\n    {}\n  else\n    {}", operand(0), successor(0), successor(1)),
            Code::Switch(table) => format!("switch ({}) <{}>", operand(0), self.cases(block, table)),
            Code::ComputedGoto => format!("goto {};", operand(0)),
            Code::Return if function.operands(value).is_empty() => "return;".to_owned(),
            Code::Return => format!("return {};", operand(0)),
            Code::Store(access) => format!("{} = {};", self.memory_reference(value, access), operand(1)),
            Code::Phi => {
                let argument =
                    |(position, source): (usize, Block)| format!("{}({})", operand(position), source.index() + 2);
                format!(
                    "# {} = PHI <{}>",
                    self.value(value),
                    list(function.predecessors(block).enumerate().map(argument))
                )
            }
            _ => {
                let result =
                    if function[value].ty.is_void() { String::new() } else { format!("{} = ", self.value(value)) };
                let flags = FLAGS.iter().filter(|&&(_, flag)| function[value].flags.contains(flag));
                let mut notes: String = flags.map(|(name, _)| format!(" [{name}]")).collect();
                if function.is_terminator(value) {
                    notes.extend(function[block].successors.iter().map(|&edge| format!(" {}", self.goto(edge))));
                }
                format!("{result}{};{notes}", self.operation(value))
            }
        }
    }

    fn operation(&self, value: Value) -> String {
        let (function, code) = (self.function, self.function[value].code);
        let operands: Vec<String> = function.operands(value).iter().map(|&operand| self.value(operand)).collect();
        match code {
            _ if let Some(operator) = spelling_in(INFIX, code) => format!("{} {operator} {}", operands[0], operands[1]),
            _ if let Some(name) = spelling_in(NAMED, code) => format!("{name} <{}>", operands.join(", ")),
            Code::Load(access) => self.memory_reference(value, access),
            Code::CopyMemory(_) => format!("COPY_MEMORY <{}>", operands.join(", ")),
            Code::SetMemory(_) => format!("SET_MEMORY <{}>", operands.join(", ")),
            Code::Call(call) => {
                let note = if function.calls[call].flags.contains(CallFlags::TAIL) { " [tail call]" } else { "" };
                format!("{} ({}){note}", operands[0].trim_start_matches('&'), operands[1..].join(", "))
            }
            Code::Asm(asm) => {
                format!("__asm__ (\"{}\" : {})", function.asms[asm].template.escape_ascii(), operands.join(", "))
            }
            _ => format!(".{code:?} ({})", operands.join(", ")),
        }
    }

    fn memory_reference(&self, value: Value, access: Access) -> String {
        let base = self.value(self.function.operand(value, 0));
        let offset = if access.offset == 0 { String::new() } else { format!(" + {}", access.offset) };
        let set =
            if access.alias_set == AliasSet::ANY { String::new() } else { format!(", set {}", access.alias_set.0) };
        format!("MEM[{base}{offset}{set}{}]", if access.is_volatile() { ", volatile" } else { "" })
    }

    fn cases(&self, block: Block, table: SwitchId) -> String {
        let target = |edge: Edge| self.block(self.function[edge].destination);
        let case = |case: &Case| match case.high - case.low {
            0 => format!("case {}: {}", case.low, target(case.edge)),
            _ => format!("case {} ... {}: {}", case.low, case.high, target(case.edge)),
        };
        let default = format!("default: {}", target(self.function[block].successors[0]));
        list([default].into_iter().chain(self.function.switches[table].cases.iter().map(case)))
    }

    fn goto(&self, edge: Edge) -> String {
        let data = self.function[edge];
        let chance = data.probability.filter(|&chance| chance < 1.0).map(|chance| format!(" [{:.2}%]", chance * 100.0));
        format!("goto {};{}", self.block(data.destination), chance.unwrap_or_default())
    }

    fn block(&self, block: Block) -> String {
        format!("<bb {}>", block.index() + 2)
    }

    fn slot(&self, slot: Slot) -> String {
        let name = self.function.slots[slot].name.map_or("D".into(), |name| self.module.names.text(name));
        format!("{name}.{}", slot.index())
    }

    fn value(&self, value: Value) -> String {
        let (function, ty) = (self.function, self.function[value].ty);
        if let Some(Address { base, offset }) = function.as_address(value) {
            let offset = if offset == 0 { String::new() } else { format!("[{offset}]") };
            return match base {
                AddressBase::Slot(slot) => format!("&{}{offset}", self.slot(slot)),
                AddressBase::Symbol(symbol) => format!("&{}{offset}", self.module.symbols[symbol].name),
                AddressBase::Label(label) => format!("&&L{}{offset}", label.index()),
            };
        }
        match (function.as_constant(value), function.value_names.get(&value)) {
            (Some(bits), _) => constant(ty, bits),
            _ if function[value].code == Code::Undefined => format!("undefined:{ty}"),
            (None, Some(&name)) => format!("{}{value}", self.module.names.text(name)),
            (None, None) => value.to_string(),
        }
    }

    fn virtual_phi(&self, block: Block) -> Option<String> {
        let (memory, dominators) = self.memory.as_ref()?;
        let argument = |source: Block| format!("{}({})", self.state(memory.at_end(source)), source.index() + 2);
        let state = MemoryState::Phi(block);
        (memory.at_start(block, dominators) == state).then(|| {
            format!("  # {} = PHI <{}>", self.state(state), list(self.function.predecessors(block).map(argument)))
        })
    }

    fn virtual_operands(&self, value: Value) -> Option<String> {
        let before = self.state(self.memory.as_ref()?.0.before(value));
        if self.function.may_write_memory(value) {
            return Some(format!("  # {} = VDEF <{before}>", self.state(MemoryState::After(value))));
        }
        self.function.may_read_memory(value).then(|| format!("  # VUSE <{before}>"))
    }

    fn state(&self, state: MemoryState) -> String {
        match state {
            MemoryState::Entry => ".MEM_0(D)".to_owned(),
            MemoryState::After(value) => format!(".MEM{value}"),
            MemoryState::Phi(block) => format!(".MEM_{}", self.function.value_count() + block.index()),
        }
    }
}

fn constant(ty: Type, bits: u128) -> String {
    match ty {
        Type::BOOL => (bits != 0).to_string(),
        Type::I32 => ty.sign_extend(bits).to_string(),
        Type::F32 => format!("{:?}:{ty}", f32::from_bits(bits as u32)),
        Type::F64 => format!("{:?}:{ty}", f64::from_bits(bits as u64)),
        _ if ty.is_integral() => format!("{}:{ty}", ty.sign_extend(bits)),
        _ => format!("{bits:#x}:{ty}"),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
