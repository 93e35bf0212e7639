//! Reads functions in the notation of the dumps, so that one pass can be tried alone.
//!
//! It takes the scalar part of what the printer writes, a statement on each line, and these additions:
//!
//! ```text
//! // A comment.
//! static variable table[16];        a variable of so many bytes; any other name is external
//! static i32 f (ptr p [restrict])   a function that no other unit sees
//!   i32 sum = a + 1;                a declaration and its statement in one
//! ```

use rustc_hash::FxHashMap;
use xgcc_support::Location;

use super::spelling::{FLAGS, INFIX, NAMED, code_in};
use crate::*;

/// Gives a message with the line's number if the text is not valid GIMPLE.
pub fn read(text: &str, pointer: Type) -> Result<Program, String> {
    let mut program = Program::default();
    let mut lines =
        (1..).zip(text.lines()).map(|(number, line)| (number, line.split("//").next().unwrap_or_default().trim()));
    let mut lines = std::iter::from_fn(move || lines.find(|(_, line)| !line.is_empty() && !line.starts_with(";;")));
    let complaint = |(number, line): (usize, &str)| format!("line {number}: cannot read '{line}'");
    while let Some(first) = lines.next() {
        let (linkage, heading) =
            first.1.strip_prefix("static ").map_or((Linkage::Public, first.1), |rest| (Linkage::Internal, rest));
        if let Some(variable) = heading.strip_prefix("variable ") {
            define_variable(&mut program.module, variable, linkage).ok_or_else(|| complaint(first))?;
            continue;
        }
        let mut reader = Reader::new(&mut program.module, heading, linkage, pointer).ok_or_else(|| complaint(first))?;
        for line in lines.by_ref().take_while(|(_, line)| *line != "}") {
            reader.line(line.1).ok_or_else(|| complaint(line))?;
        }
        let function = reader.finish().ok_or_else(|| format!("line {}: a PHI does not fit its block", first.0))?;
        verify(&function).map_err(|complaint| format!("line {}: {complaint}", first.0))?;
        program.functions.push(function);
    }
    Ok(program)
}

fn symbol_named(module: &mut Module, name: &str) -> SymbolId {
    let known = module.symbols.iter().find(|(_, data)| &*data.name == name).map(|(symbol, _)| symbol);
    known.unwrap_or_else(|| module.symbols.push(SymbolData::external(name, SymbolFlags::empty())))
}

/// `name[size];`
fn define_variable(module: &mut Module, text: &str, linkage: Linkage) -> Option<()> {
    let (name, size) = text.strip_suffix("];")?.split_once('[')?;
    let (symbol, variable) =
        (symbol_named(module, name), Variable { size: size.parse().ok()?, initializer: Data::default() });
    (module.symbols[symbol].definition, module.symbols[symbol].linkage) = (Definition::Variable(variable), linkage);
    Some(())
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(", ").filter(|item| !item.is_empty())
}

fn flags_in(notes: &str) -> StatementFlags {
    FLAGS.iter().filter(|(name, _)| notes.contains(&format!("[{name}]"))).map(|&(_, flag)| flag).collect()
}

fn type_named(name: &str, pointer: Type) -> Option<Type> {
    let scalars =
        [Type::VOID, Type::BOOL, Type::I8, Type::I16, Type::I32, Type::I64, Type::I128, Type::F32, Type::F64, pointer];
    scalars.into_iter().find(|ty| ty.to_string() == name)
}

fn scalar(ty: Type) -> (Passing, Type) {
    (Passing::Scalar(Extension::None), ty)
}

struct Reader<'a> {
    module: &'a mut Module,
    function: Function,
    block: Block,
    /// Declared types, defined values and slots, by name.
    types: FxHashMap<&'a str, Type>,
    values: FxHashMap<&'a str, Value>,
    slots: FxHashMap<&'a str, Slot>,
    /// Each with its list of arguments, which may name values that come later.
    phis: Vec<(Value, &'a str)>,
}

impl<'a> Reader<'a> {
    /// `type name (type name, …)`
    fn new(module: &'a mut Module, heading: &'a str, linkage: Linkage, pointer: Type) -> Option<Self> {
        let (result, rest) = heading.split_once(' ')?;
        let (name, parameters) = rest.strip_suffix(')')?.split_once(" (")?;
        let symbol = symbol_named(module, name);
        let data = &mut module.symbols[symbol];
        (data.definition, data.linkage, data.flags) = (Definition::Function, linkage, SymbolFlags::FUNCTION);
        let signature = Signature::new(Default::default(), scalar(type_named(result, pointer)?));
        let function = Function::new(symbol, signature, pointer, Location::UNKNOWN);
        let (types, values, slots) = Default::default();
        let mut reader = Reader { module, block: function.entry(), function, types, values, slots, phis: Vec::new() };
        for (number, parameter) in (0..).zip(items(parameters)) {
            let mut words = parameter.split(' ');
            let ty = type_named(words.next()?, pointer)?;
            reader.function.signature.parameters.push(scalar(ty));
            let value = reader.append(Code::Parameter(number), ty, &[]);
            reader.function[value].flags = flags_in(parameter);
            reader.values.extend(words.next().map(|name| (name, value)));
        }
        Some(reader)
    }

    fn line(&mut self, line: &'a str) -> Option<()> {
        let (statement, notes) = line.split_once(';').unwrap_or((line, ""));
        let (word, rest) = statement.split_once(' ').unwrap_or((statement, ""));
        match word {
            "{" | "else" => {}
            "<bb" => self.block = self.block_named(statement.strip_suffix(" :")?)?,
            "slot" => self.slot(rest)?,
            "goto" => self.goto(rest)?,
            "if" => {
                let condition = self.value(rest.strip_prefix('(')?.strip_suffix(')')?)?;
                self.append(Code::Cond, Type::VOID, &[condition]);
            }
            "switch" => self.switch(rest)?,
            "return" => {
                let operands = self.values(rest)?;
                self.append(Code::Return, Type::VOID, &operands);
            }
            "#" if rest.contains("VDEF") || rest.starts_with("VUSE") || rest.starts_with(".MEM") => {}
            _ => {
                let value = self.assignment(statement.trim_start_matches("# "))?;
                value.into_iter().for_each(|value| self.function[value].flags = flags_in(notes));
            }
        }
        Some(())
    }

    fn append(&mut self, code: Code, ty: Type, operands: &[Value]) -> Value {
        let value = self.function.create(code, ty, operands, Location::UNKNOWN);
        self.function.append(self.block, value);
        value
    }

    /// `<bb N>`, where the entry is 2.
    fn block_named(&mut self, text: &str) -> Option<Block> {
        let index = text.strip_prefix("<bb ")?.strip_suffix('>')?.parse::<u16>().ok()?.checked_sub(2)?;
        while self.function.block_count() <= index.into() {
            self.function.create_block();
        }
        Some(Block::from_u32(index.into()))
    }

    /// `name[size] align N`
    fn slot(&mut self, text: &'a str) -> Option<()> {
        let (name, rest) = text.split_once('[')?;
        let (size, align) = rest.split_once("] align ")?;
        self.slots.insert(name, self.function.slots.push(SlotData::new(size.parse().ok()?, align.parse().ok()?)));
        Some(())
    }

    /// A jump, or one way out of the branch before it.
    fn goto(&mut self, target: &str) -> Option<()> {
        let destination = self.block_named(target)?;
        if !self.function[self.block].last().is_some_and(|last| self.function.is_terminator(last)) {
            self.append(Code::Goto, Type::VOID, &[]);
        }
        self.function.add_edge(self.block, destination, EdgeKind::Normal);
        Some(())
    }

    /// `(value) <default: <bb N>, case LOW ... HIGH: <bb N>, …>`
    fn switch(&mut self, text: &str) -> Option<()> {
        let (tested, targets) = text.strip_prefix('(')?.strip_suffix('>')?.split_once(") <")?;
        let mut cases = Vec::new();
        for target in items(targets) {
            let (label, block) = target.split_once(": ")?;
            let destination = self.block_named(block)?;
            let edge = self.function.add_edge(self.block, destination, EdgeKind::Normal);
            if let Some(range) = label.strip_prefix("case ") {
                let (low, high) = range.split_once(" ... ").unwrap_or((range, range));
                cases.push(Case { low: low.parse().ok()?, high: high.parse().ok()?, edge });
            }
        }
        let (tested, table) = (self.value(tested)?, self.function.switches.push(SwitchTable { cases }));
        self.append(Code::Switch(table), Type::VOID, &[tested]);
        Some(())
    }

    /// A declaration, a store, or an operation with or without a result. Gives the statement, if there is one.
    fn assignment(&mut self, text: &'a str) -> Option<Option<Value>> {
        let declared =
            text.split_once(' ').and_then(|(word, rest)| Some((type_named(word, self.function.pointer_type)?, rest)));
        let text = declared.map_or(text, |(_, rest)| rest);
        let (target, operation) =
            text.split_once(" = ").unwrap_or(if declared.is_some() { (text, "") } else { ("", text) });
        self.types.extend(declared.map(|(ty, _)| (target, ty)));
        if target.starts_with("MEM[") {
            let stored = self.value(operation)?;
            let (base, access) = self.memory(target, self.function[stored].ty)?;
            return Some(Some(self.append(Code::Store(access), Type::VOID, &[base, stored])));
        }
        if operation.is_empty() {
            return Some(None);
        }
        let value = self.operation(operation, if target.is_empty() { Type::VOID } else { *self.types.get(target)? })?;
        self.values.insert(target, value);
        let name = target.trim_end_matches(|character: char| character.is_ascii_digit()).trim_end_matches('_');
        self.function.value_names.extend((!name.is_empty()).then(|| (value, self.module.names.intern(name))));
        Some(Some(value))
    }

    fn operation(&mut self, text: &'a str, ty: Type) -> Option<Value> {
        let (head, rest) = text.split_once(' ').unwrap_or((text, ""));
        let enclosed = |open, close| rest.strip_prefix(open)?.strip_suffix(close);
        let (code, operands) = match (head, enclosed('<', '>'), enclosed('(', ')')) {
            _ if text.starts_with("MEM[") => {
                self.memory(text, ty).map(|(base, access)| (Code::Load(access), vec![base]))?
            }
            ("PHI", Some(arguments), _) => {
                let phi = self.append(Code::Phi, ty, &[]);
                self.phis.push((phi, arguments));
                return Some(phi);
            }
            ("COPY_MEMORY", Some(operands), _) => (Code::CopyMemory(Access::untyped(1)), self.values(operands)?),
            ("SET_MEMORY", Some(operands), _) => (Code::SetMemory(Access::untyped(1)), self.values(operands)?),
            (name, Some(operands), _) if let Some(code) = code_in(NAMED, name) => (code, self.values(operands)?),
            (callee, _, Some(arguments)) => self.call(callee, arguments, ty)?,
            (left, ..) => {
                let (operator, right) = rest.split_once(' ')?;
                (code_in(INFIX, operator)?, vec![self.value(left)?, self.value(right)?])
            }
        };
        Some(self.append(code, ty, &operands))
    }

    fn call(&mut self, callee: &str, arguments: &str, ty: Type) -> Option<(Code, Vec<Value>)> {
        let mut operands = self.values(arguments)?;
        let parameters = operands.iter().map(|&operand| scalar(self.function[operand].ty)).collect();
        operands.insert(0, self.value(callee).or_else(|| self.value(&format!("&{callee}")))?);
        let site = CallSite { signature: Signature::new(parameters, scalar(ty)), flags: CallFlags::empty() };
        Some((Code::Call(self.function.calls.push(site)), operands))
    }

    /// `MEM[base + offset, set N, volatile]`, aligned as its type.
    fn memory(&mut self, text: &str, ty: Type) -> Option<(Value, Access)> {
        let mut parts = items(text.strip_prefix("MEM[")?.strip_suffix(']')?);
        let address = parts.next()?;
        let (base, offset) = address.split_once(" + ").unwrap_or((address, "0"));
        let mut access = Access { offset: offset.parse().ok()?, ..Access::untyped(ty.bytes().max(1)) };
        for part in parts {
            match part {
                "volatile" => access.volatility = Volatility::Volatile,
                _ => access.alias_set = AliasSet(part.strip_prefix("set ")?.parse().ok()?),
            }
        }
        Some((self.value(base)?, access))
    }

    fn values(&mut self, list: &str) -> Option<Vec<Value>> {
        items(list).map(|item| self.value(item)).collect()
    }

    fn value(&mut self, text: &str) -> Option<Value> {
        if let Some(address) = text.strip_prefix('&') {
            let (name, offset) = address.trim_end_matches(']').split_once('[').unwrap_or((address, "0"));
            let base = self
                .slots
                .get(name)
                .map_or_else(|| AddressBase::Symbol(symbol_named(self.module, name)), |&slot| AddressBase::Slot(slot));
            return Some(self.function.address(base, offset.parse().ok()?));
        }
        let (number, ty) = text.split_once(':').unwrap_or((text, "i32"));
        let ty = type_named(ty, self.function.pointer_type).filter(|ty| !ty.is_void())?;
        Some(match (number, ty) {
            _ if let Some(&value) = self.values.get(text) => value,
            ("true" | "false", _) => self.function.constant(Type::BOOL, (number == "true").into()),
            ("undefined", _) => self.function.undefined(ty),
            (_, Type::F32) => self.function.constant(ty, number.parse::<f32>().ok()?.to_bits().into()),
            (_, Type::F64) => self.function.constant(ty, number.parse::<f64>().ok()?.to_bits().into()),
            _ => self.function.constant(ty, number.parse::<i128>().ok()? as u128),
        })
    }

    /// Gives each PHI its `value(block)` arguments, in the order of the predecessors.
    fn finish(mut self) -> Option<Function> {
        for (phi, list) in std::mem::take(&mut self.phis) {
            let mut given: Vec<(&str, &str)> =
                items(list).map(|item| item.strip_suffix(')')?.rsplit_once('(')).collect::<Option<_>>()?;
            for source in self.function.predecessors(self.function.block_of(phi)?).collect::<Vec<_>>() {
                let position = given.iter().position(|(_, block)| block.parse() == Ok(source.as_u32() + 2))?;
                let argument = self.value(given.remove(position).0)?;
                self.function.push_operand(phi, argument);
            }
        }
        Some(self.function)
    }
}
