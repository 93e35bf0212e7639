//! Arithmetic in any mode of at most a word, on floating point and on vectors.

use xgcc_gimple::{Condition, Signedness};

use crate::{Argument, Comparison, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    pub fn binary(&mut self, optab: Optab, mode: Mode, left: Operand, right: Operand) -> Operand {
        let is_commutative = matches!(optab, Optab::Add | Optab::Multiply | Optab::And | Optab::Or | Optab::Xor);
        let (left, right) = if is_commutative && left.reg().is_none() { (right, left) } else { (left, right) };
        let zero_is_neutral = is_shift(optab) || matches!(optab, Optab::Add | Optab::Subtract | Optab::Or | Optab::Xor);
        if mode.is_integer() && right == 0.into() && zero_is_neutral {
            return left;
        }
        if let Some(result) = self.try_optab(optab, mode, &[left, right]) {
            result
        } else if mode.is_vector() {
            self.vector_binary(optab, mode, left, right)
        } else if let Some(condition) = selecting_condition(optab) {
            self.select(mode, Comparison { condition, mode, left, right }, left, right)
        } else if mode.is_float() {
            self.float_binary(optab, mode, left, right)
        } else {
            self.integer_binary(optab, mode, left, right)
        }
    }

    /// A shorthand for an operation with a constant on the right.
    pub fn binary_constant(&mut self, optab: Optab, mode: Mode, left: Operand, right: i64) -> Operand {
        self.binary(optab, mode, left, mode.truncate(right).into())
    }

    /// The value rounded up to a multiple of a power of two.
    pub fn align_up(&mut self, mode: Mode, value: Operand, align: u32) -> Operand {
        let padded = self.binary_constant(Optab::Add, mode, value, i64::from(align) - 1);
        self.binary_constant(Optab::And, mode, padded, -i64::from(align))
    }

    fn integer_binary(&mut self, optab: Optab, mode: Mode, left: Operand, right: Operand) -> Operand {
        use Optab::*;
        let signedness = match optab {
            RotateLeft | RotateRight => return self.rotate(optab, mode, left, right),
            SignedMultiplyHigh | SignedDivide | SignedRemainder | ShiftRightArithmetic => Some(Signedness::Signed),
            UnsignedMultiplyHigh | UnsignedDivide | UnsignedRemainder | ShiftRightLogical => Some(Signedness::Unsigned),
            _ => None,
        };
        if mode == self.word() {
            return self.library_binary(optab, mode, left, right);
        }
        let wide = Mode::integer(mode.bytes() * 2).max(Mode::SI);
        let mut widen = |operand| signedness.map_or(operand, |signedness| self.extend(signedness, mode, wide, operand));
        let (left, right) = (widen(left), if is_shift(optab) { right } else { widen(right) });
        let result = if let SignedMultiplyHigh | UnsignedMultiplyHigh = optab {
            let product = self.binary(Multiply, wide, left, right);
            self.binary_constant(ShiftRightLogical, wide, product, mode.bits().into())
        } else {
            self.binary(optab, wide, left, right)
        };
        self.truncate(wide, mode, result)
    }

    pub(super) fn rotate(&mut self, optab: Optab, mode: Mode, value: Operand, count: Operand) -> Operand {
        let mask = i64::from(mode.lane().bits() - 1);
        let opposite_count = match count {
            Operand::Integer(count) => (-count & mask).into(),
            _ => {
                let negated = self.unary(Optab::Negate, Mode::SI, count);
                self.binary_constant(Optab::And, Mode::SI, negated, mask)
            }
        };
        let (opposite, left_count, right_count) = match optab {
            Optab::RotateLeft => (Optab::RotateRight, count, opposite_count),
            _ => (Optab::RotateLeft, opposite_count, count),
        };
        self.try_optab(opposite, mode, &[value, opposite_count]).unwrap_or_else(|| {
            let high = self.binary(Optab::ShiftLeft, mode, value, left_count);
            let low = self.binary(Optab::ShiftRightLogical, mode, value, right_count);
            self.binary(Optab::Or, mode, high, low)
        })
    }

    fn float_binary(&mut self, optab: Optab, mode: Mode, left: Operand, right: Operand) -> Operand {
        if optab == Optab::CopySign {
            let sign = self.temporary(mode);
            self.store(mode, sign, right);
            let sign_byte = self.load(Mode::QI, sign.plus(self.sign_byte_offset(mode)));
            let sign = self.binary_constant(Optab::And, Mode::QI, sign_byte, 0x80);
            let magnitude = self.unary(Optab::Abs, mode, left);
            return self.edit_sign_byte(mode, magnitude, Optab::Or, sign);
        }
        if mode == Mode::HF {
            let [left, right] = [left, right].map(|operand| self.convert_float(mode, Mode::SF, operand));
            let result = self.binary(optab, Mode::SF, left, right);
            return self.convert_float(Mode::SF, mode, result);
        }
        self.library_binary(optab, mode, left, right)
    }

    fn library_binary(&mut self, optab: Optab, mode: Mode, left: Operand, right: Operand) -> Operand {
        let arguments = [(mode, Argument::One(left)), (mode, Argument::One(right))];
        self.call_runtime(&library_name(optab, mode), &arguments, mode).one()
    }

    pub fn unary(&mut self, optab: Optab, mode: Mode, operand: Operand) -> Operand {
        if let Some(result) = self.try_optab(optab, mode, &[operand]) {
            return result;
        }
        match optab {
            _ if mode.is_vector() => self.vector_unary(optab, mode, operand),
            Optab::Negate if mode.is_integer() => self.binary(Optab::Subtract, mode, 0.into(), operand),
            Optab::Negate => self.edit_sign_byte(mode, operand, Optab::Xor, (-0x80).into()),
            Optab::Abs if mode.is_float() => self.edit_sign_byte(mode, operand, Optab::And, 0x7f.into()),
            Optab::Sqrt => self.library_square_root(mode, operand),
            _ => self.integer_unary(optab, mode, operand),
        }
    }

    fn integer_unary(&mut self, optab: Optab, mode: Mode, operand: Operand) -> Operand {
        let word = self.word();
        match optab {
            Optab::Not => self.binary_constant(Optab::Xor, mode, operand, -1),
            Optab::Abs => {
                let negated = self.unary(Optab::Negate, mode, operand);
                let comparison = Comparison { condition: Condition::Lt, mode, left: operand, right: 0.into() };
                self.select(mode, comparison, negated, operand)
            }
            Optab::ByteSwap if mode == Mode::HI => self.binary_constant(Optab::RotateLeft, mode, operand, 8),
            _ if mode == word => {
                let result = if optab == Optab::ByteSwap { mode } else { Mode::SI };
                let value = self.call_runtime(&library_name(optab, mode), &[(mode, Argument::One(operand))], result);
                self.resize(Signedness::Unsigned, result, mode, value.one())
            }
            _ => {
                let extra = i64::from(word.bits() - mode.bits());
                let wide = self.extend(Signedness::Unsigned, mode, word, operand);
                let result = self.unary(optab, word, wide);
                let result = match optab {
                    Optab::ByteSwap => self.binary_constant(Optab::ShiftRightLogical, word, result, extra),
                    Optab::CountLeadingZeros => self.binary_constant(Optab::Add, word, result, -extra),
                    _ => result,
                };
                self.truncate(word, mode, result)
            }
        }
    }

    fn library_square_root(&mut self, mode: Mode, operand: Operand) -> Operand {
        if mode == Mode::HF {
            let wide = self.convert_float(mode, Mode::SF, operand);
            let root = self.unary(Optab::Sqrt, Mode::SF, wide);
            return self.convert_float(Mode::SF, mode, root);
        }
        let name = match mode {
            Mode::SF => "sqrtf",
            Mode::DF => "sqrt",
            Mode::XF => "sqrtl",
            _ => "sqrtf128",
        };
        self.call_runtime(name, &[(mode, Argument::One(operand))], mode).one()
    }

    /// A floating-point value with a bitwise operation applied to the byte that holds its sign.
    fn edit_sign_byte(&mut self, mode: Mode, value: Operand, optab: Optab, bits: Operand) -> Operand {
        let copy = self.temporary(mode);
        self.store(mode, copy, value);
        let sign_byte = copy.plus(self.sign_byte_offset(mode));
        let old = self.load(Mode::QI, sign_byte);
        let new = self.binary(optab, Mode::QI, old, bits);
        self.store(Mode::QI, sign_byte, new);
        self.load(mode, copy)
    }

    fn sign_byte_offset(&self, mode: Mode) -> i32 {
        match mode {
            _ if self.context.is_big_endian() => 0,
            Mode::XF => 9,
            _ => mode.bytes() as i32 - 1,
        }
    }
}

pub(super) fn is_shift(optab: Optab) -> bool {
    use Optab::*;
    matches!(optab, ShiftLeft | ShiftRightArithmetic | ShiftRightLogical | RotateLeft | RotateRight)
}

/// For a minimum or maximum, the comparison under which the left operand is the result.
pub(super) fn selecting_condition(optab: Optab) -> Option<Condition> {
    match optab {
        Optab::SignedMin => Some(Condition::Lt),
        Optab::SignedMax => Some(Condition::Gt),
        Optab::UnsignedMin => Some(Condition::Ltu),
        Optab::UnsignedMax => Some(Condition::Gtu),
        _ => None,
    }
}

/// The support routine for an operation is its standard name after two underscores, as in `__udivti3`.
pub(super) fn library_name(optab: Optab, mode: Mode) -> String {
    format!("__{}", optab.name().replace("$a", mode.name())).to_lowercase()
}
