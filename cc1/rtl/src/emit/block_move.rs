//! Copying and filling blocks of memory: by pieces when they are small, and by the C library otherwise.

use smallvec::SmallVec;
use xgcc_gimple::Signedness;

use crate::{Address, Argument, Emitter, Mode, Operand, Optab};

impl Emitter<'_> {
    /// The two blocks are equal or apart.
    pub fn copy_block(&mut self, destination: Address, source: Address, size: Operand) {
        let Some(pieces) = self.pieces(size, true) else {
            return self.call_on_block("memcpy", destination, (self.word(), Operand::Address(source)), size);
        };
        for (offset, mode) in pieces {
            let value = self.load(mode, source.plus(offset));
            self.store(mode, destination.plus(offset), value);
        }
    }

    pub fn set_block(&mut self, destination: Address, byte: Operand, size: Operand) {
        let Some(pieces) = self.pieces(size, byte == 0.into()) else {
            let byte = self.extend(Signedness::Unsigned, Mode::QI, Mode::SI, byte);
            return self.call_on_block("memset", destination, (Mode::SI, byte), size);
        };
        let (word, ones) = (self.word(), i64::from_le_bytes([1; 8]));
        let repeated = match self.extend(Signedness::Unsigned, Mode::QI, word, byte) {
            Operand::Integer(byte) => word.truncate(byte.wrapping_mul(ones)).into(),
            byte => self.binary_constant(Optab::Multiply, word, byte, ones),
        };
        let mut zero_vector = None;
        for (offset, mode) in pieces {
            let value = match mode.is_vector() {
                true => *zero_vector.get_or_insert_with(|| self.force_reg(mode, 0.into()).into()),
                false => self.truncate(word, mode, repeated),
            };
            self.store(mode, destination.plus(offset), value);
        }
    }

    fn call_on_block(&mut self, name: &str, destination: Address, (mode, second): (Mode, Operand), size: Operand) {
        let word = self.word();
        let arguments = [(word, Operand::Address(destination)), (mode, second), (word, size)];
        self.call_runtime(name, &arguments.map(|(mode, operand)| (mode, Argument::One(operand))), Mode::Void);
    }

    /// The offsets and modes of moves that cover a block, if it is small. The last may overlap the one before.
    fn pieces(&self, size: Operand, allow_vectors: bool) -> Option<SmallVec<[(i32, Mode); 8]>> {
        let has_vectors = allow_vectors && self.optab(Optab::Move, Mode::V16QI).is_some();
        let widest = if has_vectors { Mode::V16QI } else { self.word() };
        let most = if self.context.options.optimize_size { 4 } else { 16 };
        let size = u32::try_from(size.integer()?).ok().filter(|&size| size <= most * widest.bytes())?;
        let mode_for = |bytes: u32| match bytes {
            _ if bytes >= widest.bytes() => widest,
            _ => Mode::integer(1 << bytes.ilog2()).min(self.word()),
        };
        let mut pieces = SmallVec::new();
        let mut done = 0;
        while done < size {
            let covering = mode_for((size - done).next_power_of_two());
            let mode = if covering.bytes() <= size { covering } else { mode_for(size - done) };
            let offset = done.min(size - mode.bytes());
            pieces.push((offset as i32, mode));
            done = offset + mode.bytes();
        }
        Some(pieces)
    }
}
