//! `asm` statements: which operands go as values and which by address, and the stores of the outputs.

use xgcc_support::Architecture;
use xgcc_tree::{self as tree, AsmData, AsmOperand, Expr, ExprKind, Storage};

use super::body::Body;
use super::expression::Operand;
use super::place::{Path, Place};
use super::types::Representation;
use crate::*;

/// An output that is stored after the statement.
struct Output {
    number: u32,
    place: Place,
    ty: Type,
}

/// The parts of an `asm` statement, as they are gathered.
#[derive(Default)]
struct Gathered {
    outputs: Vec<AsmOutput>,
    addresses: Vec<Value>,
    stored: Vec<Output>,
    inputs: Vec<(AsmInput, Value)>,
    /// The input halves of `+` operands.
    matching: Vec<(AsmInput, Value)>,
}

impl Body<'_, '_> {
    pub fn asm(&mut self, data: &AsmData) {
        let (unit, mut parts) = (self.unit, Gathered::default());
        unit[data.outputs].iter().for_each(|&output| self.gather_output(output, &mut parts));
        unit[data.inputs].iter().for_each(|&input| self.gather_input(input, &mut parts));
        let (inputs, values): (Vec<_>, Vec<_>) = parts.inputs.into_iter().chain(parts.matching).unzip();
        let id = self.function.asms.push(Asm {
            template: unit.names.bytes(data.template).into(),
            outputs: parts.outputs,
            inputs,
            clobbers: unit[data.clobbers].iter().map(|&name| unit.names.text(name).into()).collect(),
            is_basic: data.is_basic,
            is_volatile: data.is_volatile,
            is_goto: !data.labels.is_empty(),
        });
        let statement = self.emit(Code::Asm(id), Type::VOID, &[parts.addresses, values].concat());
        if !data.labels.is_empty() {
            let (source, next) = (self.leave_block(), self.new_block());
            self.function.add_edge(source, next, EdgeKind::Normal);
            for &label in &unit[data.labels] {
                self.start_successor(source, EdgeKind::Abnormal);
                self.store_outputs(statement, &parts.stored);
                self.goto_label(label);
            }
            self.start(next);
        }
        self.store_outputs(statement, &parts.stored);
    }

    fn store_outputs(&mut self, statement: Value, outputs: &[Output]) {
        let values: Vec<Value> =
            outputs.iter().map(|output| self.emit(Code::AsmOutput(output.number), output.ty, &[statement])).collect();
        for (output, value) in outputs.iter().zip(values) {
            self.write(output.place, tree::Type::VOID, Operand::Register(value));
        }
    }

    fn gather_output(&mut self, output: AsmOperand, parts: &mut Gathered) {
        let (written, ty) = (self.unit.names.text(output.constraint), self.unit[output.value].ty);
        let (number, place) = (parts.outputs.len() as u32, Place { path: Path::Anything, ..self.place(output.value) });
        let (constraint, is_read) = (written.replace('+', "=").into(), written.contains('+'));
        let Some(register) = self.asm_value_type(&written, ty) else {
            let address = self.address_of(place);
            let ty = if let Representation::Register(scalar) = self.representation(ty) { scalar } else { Type::VOID };
            parts.addresses.push(address);
            parts.outputs.push(AsmOutput { constraint, place: AsmPlace::Memory, ty });
            let constraint = written.replace(['+', '&'], "").into();
            return parts
                .matching
                .extend(is_read.then_some((AsmInput { constraint, place: AsmPlace::Memory }, address)));
        };
        if is_read {
            let operand = self.read(place, ty);
            let constraint = vec![number.to_string(); written.split(',').count()].join(",").into();
            parts
                .matching
                .push((AsmInput { constraint, place: AsmPlace::Value }, self.asm_value(operand, ty, register)));
        }
        parts.outputs.push(AsmOutput { constraint, place: self.asm_place(output.value), ty: register });
        parts.stored.push(Output { number, place, ty: register });
    }

    fn gather_input(&mut self, input: AsmOperand, parts: &mut Gathered) {
        let (constraint, ty) = (self.unit.names.text(input.constraint), self.unit[input.value].ty);
        let (place, value) = match self.asm_value_type(&constraint, ty) {
            Some(register) => {
                let operand = self.operand(input.value);
                (self.asm_place(input.value), self.asm_value(operand, ty, register))
            }
            None => {
                let place = self.place(input.value);
                (AsmPlace::Memory, self.address_of(place))
            }
        };
        parts.inputs.push((AsmInput { constraint: constraint.into(), place }, value));
    }

    /// The type in which an operand goes as a value; none if it goes by its address.
    fn asm_value_type(&mut self, constraint: &str, ty: tree::Type) -> Option<Type> {
        let memory_letters = match self.unit.target.architecture {
            Architecture::X86_64 => "moV<>",
            Architecture::AArch64 => "moV<>Q",
            Architecture::RiscV64 => "moV<>A",
        };
        let is_memory = |letter| memory_letters.contains(letter);
        if constraint.contains(is_memory)
            && constraint.chars().all(|letter| is_memory(letter) || "=+&%,?!*# ".contains(letter))
        {
            return None;
        }
        match (self.representation(ty), self.size_of(ty)) {
            (Representation::Register(register), _) => Some(register),
            _ if constraint.contains(is_memory) || constraint.contains(['g', 'X']) => None,
            (_, size @ (1 | 2 | 4 | 8 | 16)) => Some(Type::integer(size as u32)),
            _ => {
                self.error("impossible constraint in 'asm'");
                None
            }
        }
    }

    fn asm_value(&mut self, operand: Operand, ty: tree::Type, register: Type) -> Value {
        if let Operand::Register(value) = operand {
            return value;
        }
        let place = Place { path: Path::Anything, ..self.in_memory(operand, ty) };
        self.read_register(place, register)
    }

    fn asm_place(&self, operand: Expr) -> AsmPlace {
        let unit = self.unit;
        match unit[operand].kind {
            ExprKind::Decl(decl) if unit[decl].storage() == Some(Storage::Register) => unit[decl]
                .assembler_name
                .map_or(AsmPlace::Value, |name| AsmPlace::Register(unit.names.text(name).into())),
            _ => AsmPlace::Value,
        }
    }
}
