//! Conversions between modes.

use xgcc_gimple::{Condition, Conversion, Signedness};

use crate::{Argument, Comparison, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// A conversion between scalars, or a bitcast between any two modes.
    pub fn convert(&mut self, conversion: Conversion, from: Mode, to: Mode, input: Argument) -> Argument {
        let gives_words = to == self.double_word();
        Argument::One(match (conversion, input) {
            (Conversion::Extend(signedness), _) if gives_words => {
                return Argument::Two(self.extend_to_words(signedness, from, input.one()));
            }
            (Conversion::Extend(signedness), _) => self.resize(signedness, from, to, input.one()),
            (Conversion::Truncate, Argument::Two(words)) => self.truncate(self.word(), to, words.low),
            (Conversion::Truncate, Argument::One(operand)) => self.truncate(from, to, operand),
            (Conversion::Float, _) => self.convert_float(from, to, input.one()),
            (Conversion::ToFloat(signedness), _) => self.integer_to_float(signedness, from, to, input),
            (Conversion::FromFloat(signedness), _) => return self.float_to_integer(signedness, from, to, input.one()),
            (Conversion::Bitcast, Argument::One(operand)) if !gives_words => self.bitcast(from, to, operand),
            (Conversion::Bitcast, _) => {
                let copy = self.temporary(from);
                self.store_argument(from, copy, input);
                return self.load_argument(to, copy);
            }
        })
    }

    /// Converts between integer modes of at most a word.
    pub fn resize(&mut self, signedness: Signedness, from: Mode, to: Mode, operand: Operand) -> Operand {
        if to > from { self.extend(signedness, from, to, operand) } else { self.truncate(from, to, operand) }
    }

    pub fn extend(&mut self, signedness: Signedness, from: Mode, to: Mode, operand: Operand) -> Operand {
        let (optab, shift_back) = match (signedness, operand) {
            _ if from == to => return operand,
            (Signedness::Signed, Operand::Integer(value)) => return from.truncate(value).into(),
            (Signedness::Unsigned, Operand::Integer(value)) => return from.zero_extend(value).into(),
            (Signedness::Signed, _) => (Optab::SignExtend, Optab::ShiftRightArithmetic),
            (Signedness::Unsigned, _) => (Optab::ZeroExtend, Optab::ShiftRightLogical),
        };
        if let Some(result) = self.try_conversion(optab, from, to, operand) {
            return result;
        }
        if to < Mode::SI {
            return self.extend(signedness, from, Mode::SI, operand);
        }
        let (unused, register) = (i64::from(to.bits() - from.bits()), self.force_reg(from, operand));
        let at_top = self.binary_constant(Optab::ShiftLeft, to, register.into(), unused);
        self.binary_constant(shift_back, to, at_top, unused)
    }

    pub fn truncate(&mut self, from: Mode, to: Mode, operand: Operand) -> Operand {
        match operand {
            Operand::Integer(value) => to.truncate(value).into(),
            _ if from == to => operand,
            _ => {
                let register = self.force_reg(from, operand).into();
                self.try_conversion(Optab::Truncate, from, to, register).unwrap_or(register)
            }
        }
    }

    /// The same bits in another mode of the same size.
    pub fn bitcast(&mut self, from: Mode, to: Mode, operand: Operand) -> Operand {
        let class = |mode| self.context.target.register_class(mode, self.body.isa);
        if from == to || operand == 0.into() && !class(to).is_empty() {
            return operand;
        }
        if class(from).is_empty() && class(to).is_empty() {
            return self.copy(to, operand);
        }
        // Within a class any move will do. The integer moves are those that know the way between classes.
        let move_mode = if class(from) == class(to) { to } else { Mode::integer(to.bytes()) };
        if class(from) == class(to) || (Mode::SI..=self.word()).contains(&move_mode) {
            let (source, result) = (self.force_reg(from, operand), self.new_pseudo(to));
            self.emit_move(move_mode, result.into(), source.into());
            return result.into();
        }
        let copy = self.temporary(from);
        self.store(from, copy, operand);
        self.load(to, copy)
    }

    pub fn convert_float(&mut self, from: Mode, to: Mode, operand: Operand) -> Operand {
        let optab = if to > from { Optab::SignExtend } else { Optab::Truncate };
        if from == to {
            return operand;
        }
        self.try_conversion(optab, from, to, operand).unwrap_or_else(|| {
            let name = optab.name().replace("$a", from.name()).replace("$b", to.name());
            self.library_conversion(&name, from, to, Argument::One(operand)).one()
        })
    }

    pub fn integer_to_float(&mut self, signedness: Signedness, from: Mode, to: Mode, integer: Argument) -> Operand {
        let is_signed = signedness == Signedness::Signed;
        if let Argument::One(operand) = integer {
            let optab = if is_signed { Optab::SignedToFloat } else { Optab::UnsignedToFloat };
            if let Some(result) = self.try_conversion(optab, from, to, operand) {
                return result;
            }
            let has_word_form = self.conversion_optab(Optab::SignedToFloat, self.word(), to).is_some();
            if from < Mode::SI || from < self.word() && has_word_form {
                let wide = if from < Mode::SI { Mode::SI } else { self.word() };
                let operand = self.extend(signedness, from, wide, operand);
                return self.integer_to_float(Signedness::Signed, wide, to, Argument::One(operand));
            }
            if has_word_form {
                return self.unsigned_word_to_float(to, operand);
            }
        }
        if to == Mode::HF {
            // Every integer that a half can approach without overflow is exact in a double.
            let wide = self.integer_to_float(signedness, from, Mode::DF, integer);
            return self.convert_float(Mode::DF, to, wide);
        }
        let name = format!("float{}{}{}", if is_signed { "" } else { "un" }, from.name(), to.name());
        self.library_conversion(&name, from, to, integer).one()
    }

    /// A number with its top bit set is halved, keeping the last bit so that it rounds the same, and then doubled.
    /// If the format holds every word exactly, it is converted as a negative number and brought back up instead.
    fn unsigned_word_to_float(&mut self, to: Mode, operand: Operand) -> Operand {
        let word = self.word();
        let operand = self.force_reg(word, operand).into();
        let convert =
            |emitter: &mut Self, value| emitter.integer_to_float(Signedness::Signed, word, to, Argument::One(value));
        let is_large = Comparison { condition: Condition::Lt, mode: word, left: operand, right: 0.into() };
        self.choose(to, is_large, 0.01, |emitter, is_large| {
            if !is_large {
                return convert(emitter, operand);
            }
            if to.bytes() > word.bytes() {
                let (negative, range) =
                    (convert(emitter, operand), emitter.constant(to, power_of_two(to, word.bits())));
                return emitter.binary(Optab::Add, to, negative, range);
            }
            let half = emitter.binary_constant(Optab::ShiftRightLogical, word, operand, 1);
            let last_bit = emitter.binary_constant(Optab::And, word, operand, 1);
            let half = emitter.binary(Optab::Or, word, half, last_bit);
            let half = convert(emitter, half);
            emitter.binary(Optab::Add, to, half, half)
        })
    }

    pub fn float_to_integer(&mut self, signedness: Signedness, from: Mode, to: Mode, operand: Operand) -> Argument {
        let is_signed = signedness == Signedness::Signed;
        let optab = if is_signed { Optab::FloatToSigned } else { Optab::FloatToUnsigned };
        if let Some(result) = self.try_conversion(optab, from, to, operand) {
            return Argument::One(result);
        }
        if from == Mode::HF {
            let wide = self.convert_float(from, Mode::SF, operand);
            return self.float_to_integer(signedness, Mode::SF, to, wide);
        }
        let word = self.word();
        let has_word_form = self.conversion_optab(Optab::FloatToSigned, from, word).is_some();
        if to < Mode::SI || to < word && has_word_form {
            let wide = if to < Mode::SI { Mode::SI } else { word };
            let result = self.float_to_integer(Signedness::Signed, from, wide, operand).one();
            return Argument::One(self.truncate(wide, to, result));
        }
        if to == word && has_word_form {
            return Argument::One(self.float_to_unsigned_word(from, operand));
        }
        let name = format!("fix{}{}{}", if is_signed { "" } else { "uns" }, from.name(), to.name());
        self.library_conversion(&name, from, to, Argument::One(operand))
    }

    /// A number beyond the signed range is brought into it, and the top bit is put back afterwards.
    fn float_to_unsigned_word(&mut self, from: Mode, operand: Operand) -> Operand {
        let word = self.word();
        let limit = self.constant(from, power_of_two(from, word.bits() - 1));
        let is_large = Comparison { condition: Condition::Ge, mode: from, left: operand, right: limit };
        self.choose(word, is_large, 0.01, |emitter, is_large| {
            let reduced = if is_large { emitter.binary(Optab::Subtract, from, operand, limit) } else { operand };
            let result = emitter.float_to_integer(Signedness::Signed, from, word, reduced).one();
            emitter.binary_constant(Optab::Xor, word, result, i64::from(is_large) << (word.bits() - 1))
        })
    }

    pub fn try_conversion(&mut self, optab: Optab, from: Mode, to: Mode, operand: Operand) -> Option<Operand> {
        self.try_pattern(self.conversion_optab(optab, from, to)?, &[operand])
    }

    fn library_conversion(&mut self, name: &str, from: Mode, to: Mode, operand: Argument) -> Argument {
        self.call_runtime(&format!("__{}", name.to_lowercase()), &[(from, operand)], to)
    }
}

/// The bits of two to this power in a floating-point mode.
fn power_of_two(mode: Mode, exponent: u32) -> u128 {
    let (bias, fraction_bits, integer_bit) = match mode {
        Mode::SF => (127, 23, 0),
        Mode::DF => (1023, 52, 0),
        Mode::XF => (16383, 64, 1 << 63),
        _ => (16383, 112, 0),
    };
    u128::from(bias + exponent) << fraction_bits | integer_bit
}
