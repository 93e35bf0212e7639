//! Expands one statement: the dispatch on its code, and arithmetic.

use xgcc_gimple::{BinaryOperation, Block, Code, Condition, Conversion, Rounding, Signedness, UnaryOperation, Value};

use super::Expander;
use super::demand::is_folded_test;
use crate::{Address, Argument, Comparison, Mode, Operand, Optab, Stability, Words};

impl Expander<'_> {
    /// Gives false if the rest of the block is not reached.
    pub(super) fn expand_statement(&mut self, value: Value, block: Block) -> bool {
        let (function, code) = (self.function, self.function[value].code);
        let operands = function.operands(value);
        let result = match code {
            Code::Phi | Code::Clobber => None,
            _ if code.is_arithmetic() => Some(self.compute(value)),
            Code::Load(access) => {
                let address = self.access_address(operands[0], access, self.mode(value).bytes());
                Some(self.emitter.load_argument(self.mode(value), address))
            }
            Code::Store(access) => {
                let (mode, stored) = self.value_to_store(operands[1]);
                let address = self.access_address(operands[0], access, mode.bytes());
                self.emitter.store_argument(mode, address, stored);
                None
            }
            Code::CopyMemory(access) | Code::SetMemory(access) => {
                self.block_operation(code, operands, access.volatility.into());
                None
            }
            Code::Prefetch { write, locality } => {
                if let Some(pattern) = self.emitter.optab(Optab::Prefetch, Mode::Void) {
                    let address = Operand::Address(Address::in_register(self.register(operands[0])));
                    self.emitter.emit(pattern, &[address, i64::from(write).into(), i64::from(locality).into()]);
                }
                None
            }
            Code::AtomicLoad(_)
            | Code::AtomicStore(_)
            | Code::AtomicUpdate(..)
            | Code::CompareAndSwap(_)
            | Code::Fence(_) => self.atomic(value).map(Argument::One),
            Code::Call(call) => return self.call(value, call, block),
            Code::Root(_) | Code::SafePoint(_) => {
                self.collector_statement(value);
                None
            }
            Code::Asm(asm) => {
                self.inline_asm(value, asm, block);
                None
            }
            Code::AsmOutput(number) => Some(self.asm_output(value, operands[0], number)),
            Code::Parameter(number) => Some(self.parameters[number as usize]),
            Code::Goto
            | Code::Cond
            | Code::Switch(_)
            | Code::ComputedGoto
            | Code::Return
            | Code::Trap
            | Code::Unreachable => {
                self.terminator(value, block);
                None
            }
            _ => self.frame_operation(value).map(Argument::One),
        };
        if let Some(result) = result {
            self.define(value, result);
        }
        true
    }

    /// A floating-point constant is stored as the integer with its bits.
    fn value_to_store(&mut self, value: Value) -> (Mode, Argument) {
        let mode = self.mode(value);
        match self.function.as_constant(value) {
            Some(bits) if mode.is_float() && mode.bytes() <= self.emitter.word().bytes() => {
                let integer = Mode::integer(mode.bytes());
                (integer, Argument::One(self.emitter.constant(integer, bits)))
            }
            _ => (mode, self.argument(value)),
        }
    }

    fn block_operation(&mut self, code: Code, operands: &[Value], stability: Stability) {
        let destination = Address { stability, ..self.address(operands[0], 0) };
        let size = self.operand(operands[2]);
        if let Code::CopyMemory(_) = code {
            let source = Address { stability, ..self.address(operands[1], 0) };
            self.emitter.copy_block(destination, source, size);
        } else {
            let byte = self.operand(operands[1]);
            self.emitter.set_block(destination, byte, size);
        }
    }

    /// Expands a statement that is pure arithmetic.
    pub(super) fn compute(&mut self, value: Value) -> Argument {
        let (function, mode) = (self.function, self.mode(value));
        let operands = function.operands(value);
        match function[value].code {
            Code::Unary(operation) => self.unary(operation, value, operands[0]),
            Code::Binary(operation) => self.binary(operation, mode, operands[0], operands[1]),
            Code::Convert(conversion) => self.convert(conversion, mode, operands[0]),
            Code::Compare(condition) if mode.is_vector() => {
                let (left, right) = (self.operand(operands[0]), self.operand(operands[1]));
                Argument::One(self.emitter.compare_vectors(condition, self.mode(operands[0]), left, right))
            }
            Code::Compare(condition) => {
                let comparison = self.comparison(condition, operands[0], operands[1]);
                Argument::One(self.emitter.truth_value(comparison))
            }
            Code::Overflows(operation, signedness) => {
                let (left, right) = (self.plain_argument(operands[0]), self.plain_argument(operands[1]));
                Argument::One(self.emitter.overflows(
                    binary_optab(operation),
                    signedness,
                    self.mode(operands[0]),
                    left,
                    right,
                ))
            }
            Code::Select => {
                let (if_true, if_false) = (self.plain_argument(operands[1]), self.plain_argument(operands[2]));
                let test = self.test(operands[0], function.block_of(value).expect("a select is in a block"));
                match (if_true, if_false) {
                    (Argument::Two(a), Argument::Two(b)) => Argument::Two(self.emitter.select_words(test, a, b)),
                    (a, b) => Argument::One(self.emitter.select(mode, test, a.one(), b.one())),
                }
            }
            code if let Some(optab) = sole_optab(code) => {
                let inputs: Vec<_> = operands.iter().map(|&operand| self.operand(operand)).collect();
                Argument::One(self.emitter.instruction(optab, mode, &inputs))
            }
            _ => Argument::One(self.rearrange_lanes(value)),
        }
    }

    /// As [`Expander::operand`], for a value of any width.
    fn plain_argument(&mut self, value: Value) -> Argument {
        if self.is_double_word(value) { self.argument(value) } else { Argument::One(self.operand(value)) }
    }

    fn unary(&mut self, operation: UnaryOperation, value: Value, operand: Value) -> Argument {
        match self.plain_argument(operand) {
            Argument::Two(words) => Argument::Two(self.emitter.unary_words(unary_optab(operation), words)),
            Argument::One(operand) if self.function[value].ty == xgcc_gimple::Type::BOOL => {
                Argument::One(self.emitter.binary_constant(Optab::Xor, Mode::SI, operand, 1))
            }
            Argument::One(operand) => {
                Argument::One(self.emitter.unary(unary_optab(operation), self.mode(value), operand))
            }
        }
    }

    fn binary(&mut self, operation: BinaryOperation, mode: Mode, left: Value, right: Value) -> Argument {
        use BinaryOperation::*;
        let optab = binary_optab(operation);
        let is_shift = matches!(operation, ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight);
        if is_shift && self.mode(right).is_vector() {
            let (vector, counts) = (self.operand(left), self.operand(right));
            return Argument::One(self.emitter.shift_each_lane(optab, mode, vector, counts));
        }
        let right =
            if is_shift { Argument::One(self.shift_count(right, mode.lane())) } else { self.plain_argument(right) };
        match (self.plain_argument(left), right) {
            (Argument::Two(left), Argument::Two(right)) => Argument::Two(self.emitter.binary_words(optab, left, right)),
            (Argument::Two(left), Argument::One(low)) => {
                Argument::Two(self.emitter.binary_words(optab, left, Words { low, ..Words::ZERO }))
            }
            (left, right) => Argument::One(self.emitter.binary(optab, mode, left.one(), right.one())),
        }
    }

    /// A count in `SI`. A constant one that is too large, which only dead code has, is cut to fit.
    fn shift_count(&mut self, count: Value, shifted: Mode) -> Operand {
        let (mode, count) = match self.plain_argument(count) {
            Argument::One(operand) => (self.mode(count), operand),
            Argument::Two(words) => (self.emitter.word(), words.low),
        };
        match count {
            Operand::Integer(count) => (count & i64::from(shifted.bits() - 1)).into(),
            _ => self.emitter.resize(Signedness::Unsigned, mode, Mode::SI, count),
        }
    }

    fn convert(&mut self, conversion: Conversion, to: Mode, operand: Value) -> Argument {
        let (from, input) = (self.mode(operand), self.plain_argument(operand));
        if from.is_vector() && conversion != Conversion::Bitcast {
            return Argument::One(self.emitter.convert_vector(conversion, from, to, input.one()));
        }
        self.emitter.convert(conversion, from, to, input)
    }

    /// What a branch or select in this block tests, given its truth value.
    pub(super) fn test(&mut self, truth: Value, user: Block) -> Comparison {
        let function = self.function;
        match function[truth].code {
            Code::Compare(condition) if is_folded_test(function, truth, user) => {
                self.comparison(condition, function.operand(truth, 0), function.operand(truth, 1))
            }
            _ => Comparison::is_true(self.operand(truth)),
        }
    }

    fn comparison(&mut self, condition: Condition, left: Value, right: Value) -> Comparison {
        match (self.plain_argument(left), self.plain_argument(right)) {
            (Argument::Two(a), Argument::Two(b)) => Comparison::is_true(self.emitter.compare_words(condition, a, b)),
            (a, b) => Comparison { condition, mode: self.mode(left), left: a.one(), right: b.one() },
        }
    }
}

pub fn unary_optab(operation: UnaryOperation) -> Optab {
    match operation {
        UnaryOperation::Negate => Optab::Negate,
        UnaryOperation::Not => Optab::Not,
        UnaryOperation::Abs => Optab::Abs,
        UnaryOperation::Sqrt => Optab::Sqrt,
        UnaryOperation::ByteSwap => Optab::ByteSwap,
        UnaryOperation::CountLeadingZeros => Optab::CountLeadingZeros,
        UnaryOperation::CountTrailingZeros => Optab::CountTrailingZeros,
        UnaryOperation::PopCount => Optab::PopCount,
    }
}

pub fn binary_optab(operation: BinaryOperation) -> Optab {
    use BinaryOperation::*;
    use Signedness::{Signed, Unsigned};
    match operation {
        Add | PointerPlus => Optab::Add,
        Subtract => Optab::Subtract,
        Multiply => Optab::Multiply,
        MultiplyHigh(Signed) => Optab::SignedMultiplyHigh,
        MultiplyHigh(Unsigned) => Optab::UnsignedMultiplyHigh,
        Divide(Signed) => Optab::SignedDivide,
        Divide(Unsigned) => Optab::UnsignedDivide,
        Remainder(Signed) => Optab::SignedRemainder,
        Remainder(Unsigned) => Optab::UnsignedRemainder,
        And => Optab::And,
        Or => Optab::Or,
        Xor => Optab::Xor,
        ShiftLeft => Optab::ShiftLeft,
        ShiftRight(Signed) => Optab::ShiftRightArithmetic,
        ShiftRight(Unsigned) => Optab::ShiftRightLogical,
        RotateLeft => Optab::RotateLeft,
        RotateRight => Optab::RotateRight,
        Min(Signed) => Optab::SignedMin,
        Min(Unsigned) => Optab::UnsignedMin,
        Max(Signed) => Optab::SignedMax,
        Max(Unsigned) => Optab::UnsignedMax,
        CopySign => Optab::CopySign,
    }
}

/// The optab of a code that is made only where the target has it.
pub fn sole_optab(code: Code) -> Option<Optab> {
    Some(match code {
        Code::FusedMultiplyAdd { negates_product, negates_addend } => match (negates_product, negates_addend) {
            (false, false) => Optab::FusedMultiplyAdd,
            (false, true) => Optab::FusedMultiplySubtract,
            (true, false) => Optab::FusedNegatedMultiplyAdd,
            (true, true) => Optab::FusedNegatedMultiplySubtract,
        },
        Code::Round(Rounding::Down) => Optab::Floor,
        Code::Round(Rounding::Up) => Optab::Ceiling,
        Code::Round(Rounding::TowardZero) => Optab::RoundTowardZero,
        Code::Round(Rounding::Current) => Optab::RoundInCurrentMode,
        _ => return None,
    })
}
