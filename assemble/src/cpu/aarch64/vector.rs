//! The operands of floating-point and vector instructions, and the encodings of their arrangements.

use super::reader::{Reader, agree, require};
use super::slot::{BHS, HS, M, N, SD, Slot};
use crate::cpu::fixed_width::{look_up, register_number};
use crate::message::show;

const FULL: u32 = 1 << 30;

#[rustfmt::skip]
const ARRANGEMENTS: [(&str, (u32, bool)); 9] = [
    ("8b", (0, false)), ("16b", (0, true)), ("4h", (1, false)), ("8h", (1, true)), ("2s", (2, false)), ("4s", (2, true)),
    ("1d", (3, false)), ("2d", (3, true)), ("1q", (4, true)),
];

impl<'text> Reader<'_, '_, 'text> {
    /// The bits that a slot for registers adds.
    pub fn vector_operand(&mut self, slot: Slot) -> Option<u32> {
        use Slot::*;
        Some(match slot {
            Fp(size, fields) => scalar_register(self.cursor.word()).filter(|register| register.1 == size)?.0 * fields,
            S(fields) | WideScalar(fields) => {
                let (number, size) = scalar_register(self.cursor.word())?;
                agree(&mut self.element, if matches!(slot, S(_)) { size } else { size.checked_sub(1)? })?;
                number * fields
            }
            V(fields) | Wide(fields) | Paired(fields) => {
                let (number, suffix) = self.vector()?;
                let (size, is_full) = look_up(&ARRANGEMENTS, suffix)?;
                agree(&mut self.element, if matches!(slot, V(_)) { size } else { size.checked_sub(1)? })?;
                if matches!(slot, Wide(_)) {
                    require(is_full)?
                } else {
                    agree(&mut self.is_full, is_full)?
                }
                number * fields
            }
            Vector(arrangement, fields) => {
                self.vector().filter(|it| it.1.eq_ignore_ascii_case(arrangement))?.0 * fields
            }
            UpperHalf(fields) => self.lane().filter(|&(_, index)| index == 1 && self.element == Some(3))?.0 * fields,
            Lane(fields) => {
                let (number, index) = self.lane()?;
                (number * fields) | (2 * index + 1) << (16 + self.element?)
            }
            SourceLane => {
                let (number, index) = self.lane()?;
                (number * N) | index << (11 + self.element?)
            }
            Multiplier => {
                let (number, index) = self.lane()?;
                require(self.element? > 1 || number < 16)?;
                let spread = index << self.element?.checked_sub(1)?;
                (number * M) | (spread >> 2) << 11 | (spread & 3) << 20
            }
            LaneSizedRegister(fields) => self.sized_register(self.element? == 3)? * fields,
            List(length, fields) => {
                let (first, suffix) = self.list().filter(|_| self.list_length == length)?;
                let (size, is_full) = look_up(&ARRANGEMENTS[..8], suffix)?;
                (self.element, self.is_full) = (Some(size), Some(is_full));
                first * fields
            }
            LaneList(length) => self.lane_list(length)?,
            Lookup => {
                (self.list().filter(|it| it.1.eq_ignore_ascii_case(b"16b"))?.0 * N) | (self.list_length - 1) << 13
            }
            _ => self.vector_constant(slot)?,
        })
    }

    fn vector_constant(&mut self, slot: Slot) -> Option<u32> {
        use Slot::*;
        let element_bits = 8 << self.element.unwrap_or(0);
        Some(match slot {
            Zero => (self.float()?.to_bits() == 0).then_some(0)?,
            FloatImmediate => self.small_float()? << 13,
            FractionBits => (63 - self.number_below(self.width() + 1)?.checked_sub(1)?) << 10,
            VectorImmediate if self.element == Some(3) => self.byte_mask()?,
            VectorImmediate => self.shifted_byte()?,
            VectorFloatImmediate => (self.element_in(SD)? - 2) << 29 | split_byte(self.small_float()?),
            ByteMask => self.byte_mask()?,
            ByteIndex => {
                self.number_below(8 << u32::from(self.is_full?))? << 11 | self.element_in(1)? | self.length()?
            }
            ShiftLeft => self.number_below(element_bits)? << 16,
            ShiftRight => (element_bits - self.number_below(element_bits + 1).filter(|&amount| amount > 0)?) << 16,
            ElementWidth => (self.number()? == i64::from(element_bits)).then_some(0)?,
            _ => self.arrangement(slot)?,
        })
    }

    fn arrangement(&self, slot: Slot) -> Option<u32> {
        use Slot::*;
        let is_stated_half = self.is_full == Some(self.word & FULL != 0);
        Some(match slot {
            HalfSizes(_) | HalfFloatSizes | HalfShiftable if !is_stated_half => return None,
            Only(sizes) => self.element_in(sizes).map(|_| 0)?,
            Length => self.length()?,
            FirstLane => M << self.element?,
            Sizes(sizes) => self.element_in(sizes)? << 22 | self.length()?,
            HalfSizes(sizes) => self.element_in(sizes)? << 22,
            AcrossSizes => self.element_in(if self.is_full? { BHS } else { BHS >> 1 })? << 22 | self.length()?,
            FloatType => (self.element_in(HS | SD)? ^ 2) << 22,
            FloatSizes => (self.element_in(SD)? - 2) << 22 | self.length()?,
            HalfFloatSizes => (self.element_in(HS)? - 1) << 22,
            Shiftable(sizes) => 8 << (16 + self.element_in(sizes)?) | self.length()?,
            HalfShiftable => 8 << (16 + self.element_in(BHS)?),
            _ => unreachable!("the other slots are operands"),
        })
    }

    fn element_in(&self, sizes: u32) -> Option<u32> {
        self.element.filter(|size| sizes >> size & 1 != 0)
    }

    /// A vector has at least two elements.
    fn length(&self) -> Option<u32> {
        match (self.is_full, self.element?) {
            (Some(false), 3) | (_, 4) => None,
            (Some(true), _) => Some(FULL),
            _ => Some(0),
        }
    }

    /// The number of a vector register, and what follows its dot.
    fn vector(&mut self) -> Option<(u32, &'text [u8])> {
        let [b'v' | b'V', name @ ..] = self.cursor.word() else { return None };
        let dot = name.iter().position(|&byte| byte == b'.')?;
        Some((register_number(&name[..dot], 32)?, &name[dot + 1..]))
    }

    /// The register and the index.
    fn lane(&mut self) -> Option<(u32, u32)> {
        let (number, suffix) = self.vector()?;
        Some((number, self.index(suffix)?))
    }

    /// `[index]`, into elements of the size that ends `suffix`.
    fn index(&mut self, suffix: &[u8]) -> Option<u32> {
        let size = size_of_letter(*suffix.last()?).filter(|&size| size < 4)?;
        agree(&mut self.element, size)?;
        self.expect(b'[')?;
        let index = self.number_below(16 >> size)?;
        self.expect(b']').map(|()| index)
    }

    /// `{v0.4s, v1.4s}` or `{v0.4s - v3.4s}`. Gives the first register and the suffix.
    fn list(&mut self) -> Option<(u32, &'text [u8])> {
        self.expect(b'{')?;
        let (first, suffix) = self.vector()?;
        self.list_length = 1;
        while !self.cursor.accept(b'}') {
            let is_range = self.cursor.accept(b'-');
            require(is_range || self.cursor.accept(b','))?;
            let length = (self.vector().filter(|it| it.1 == suffix)?.0 + 32 - first) % 32 + 1;
            require(length <= 4 && (is_range || length == self.list_length + 1))?;
            self.list_length = length;
        }
        Some((first, suffix))
    }

    fn lane_list(&mut self, length: u32) -> Option<u32> {
        let (first, suffix) = self.list().filter(|_| self.list_length == length)?;
        let byte = self.index(suffix)? << self.element?;
        Some(first | (byte >> 3) << 30 | (byte & 7) << 10 | [0, 0x4000, 0x8000, 0x8400][self.element? as usize])
    }

    fn float(&mut self) -> Option<f64> {
        self.cursor.accept(b'#');
        self.cursor.peek();
        show(self.cursor.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))).parse().ok()
    }

    /// A sign, three bits of exponent and four of fraction.
    fn small_float(&mut self) -> Option<u32> {
        let bits = self.float()?.to_bits();
        let fits = bits << 16 == 0 && (1020..1028).contains(&(bits >> 52 & 0x7FF));
        fits.then_some(((bits >> 63) << 7 | bits >> 48 & 0x7F) as u32)
    }

    fn byte_mask(&mut self) -> Option<u32> {
        let bytes = self.number()?.to_be_bytes();
        require(bytes.iter().all(|&byte| byte == 0 || byte == 0xFF))?;
        Some(0x2000_E000 | split_byte(bytes.iter().fold(0, |mask, byte| mask << 1 | u32::from(byte & 1))))
    }

    /// A byte, perhaps shifted in zeros (`lsl`) or ones (`msl`).
    fn shifted_byte(&mut self) -> Option<u32> {
        let byte = self.number().filter(|byte| (-128..256).contains(byte))? as u8;
        let (shifts_ones, amount) = if self.cursor.accept(b',') {
            (self.name(&[("lsl", 0), ("msl", 1)])?, self.number_below(32)?)
        } else {
            (0, 0)
        };
        let mode = match (self.element?, shifts_ones, amount) {
            (0, 0, 0) => 0xE,
            (1, 0, 0 | 8) => 8 + amount / 4,
            (2, 0, 0 | 8 | 16 | 24) => amount / 4,
            // `orr` and `bic` have the lowest bit of the mode set, and no such form.
            (2, 1, 8 | 16) if self.word & 0x1000 == 0 => 0xB + amount / 8,
            _ => return None,
        };
        Some(mode << 12 | split_byte(byte.into()))
    }
}

/// The number and the size.
pub(super) fn scalar_register(name: &[u8]) -> Option<(u32, u32)> {
    let (letter, digits) = name.split_first()?;
    Some((register_number(digits, 32)?, size_of_letter(*letter)?))
}

fn size_of_letter(letter: u8) -> Option<u32> {
    b"bhsdq".iter().position(|&known| known == letter.to_ascii_lowercase()).map(|size| size as u32)
}

fn split_byte(byte: u32) -> u32 {
    (byte >> 5) << 16 | (byte & 31) << 5
}
