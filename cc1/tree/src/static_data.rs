//! Evaluates the initializers of static variables to bytes and relocations.

use xgcc_support::ByteOrder;

use xgcc_support::deepen;

use crate::*;

/// The image of a static variable.
#[derive(Clone, Debug, Default)]
pub struct StaticData {
    /// The size of the variable, with any initialised part of a flexible array.
    pub size: u64,
    /// The first bytes, which are zero where a relocation goes. The rest of `size` is zero too.
    pub bytes: Vec<u8>,
    /// In ascending order. One may lie beyond `bytes`.
    pub relocations: Vec<Relocation>,
}

/// A value that only the assembler or the linker can work out.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u64,
    /// In bytes. Only a difference is narrower than a pointer.
    pub size: u8,
    /// Its `plus` is always there.
    pub value: StaticValue,
}

/// `plus - minus + addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StaticValue {
    pub plus: Option<Anchor>,
    /// Only where `plus` is a label too.
    pub minus: Option<Label>,
    pub addend: i64,
}

/// Something whose address is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Decl(Decl),
    String(StringLiteral),
    Label(Label),
}

impl StaticValue {
    fn at(anchor: Anchor) -> StaticValue {
        StaticValue { plus: Some(anchor), minus: None, addend: 0 }
    }

    fn moved(self, bytes: i64) -> StaticValue {
        StaticValue { addend: self.addend.wrapping_add(bytes), ..self }
    }

    fn as_number(self) -> Option<i64> {
        self.plus.is_none().then_some(self.addend)
    }

    fn add(self, other: StaticValue) -> Option<StaticValue> {
        other.as_number().map(|number| self.moved(number)).or_else(|| Some(other.moved(self.as_number()?)))
    }

    fn subtract(self, other: StaticValue) -> Option<StaticValue> {
        let moved = self.moved(other.addend.wrapping_neg());
        match (self.plus, other.plus) {
            (_, None) => Some(moved),
            _ if self.minus.is_some() || other.minus.is_some() => None,
            _ if self.plus == other.plus => Some(StaticValue { plus: None, ..moved }),
            (Some(Anchor::Label(_)), Some(Anchor::Label(label))) => Some(StaticValue { minus: Some(label), ..moved }),
            _ => None,
        }
    }
}

impl Unit {
    /// The image of a defined variable with static or thread storage, in a unit without errors.
    pub fn static_data(&self, decl: Decl) -> StaticData {
        let mut data = StaticData { size: self.types.constant_size(self[decl].ty).unwrap_or(0), ..Default::default() };
        if let Some(initializer) = self[decl].variable().and_then(|variable| variable.initializer) {
            self.write_initializer(&mut data, 0, initializer).expect("the front end checks static initializers");
        }
        let used = data.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        data.bytes.truncate(used);
        data
    }

    /// Whether `value` can be part of a static initializer.
    pub fn is_static_initializer(&self, value: Expr) -> bool {
        self.is_constant(value) || self.write_value(&mut StaticData::default(), 0, value, false).is_some()
    }

    /// Appends the bytes of a number, as they lie in memory. Returns whether `value` is one.
    pub fn encode_number(&self, value: Expr, is_reversed: bool, bytes: &mut Vec<u8>) -> bool {
        let bits = match self[value].kind {
            ExprKind::Integer(bits) | ExprKind::Real(bits) => bits,
            ExprKind::WideInteger(own) => {
                bytes.extend_from_slice(&self[own]);
                return true;
            }
            _ => return false,
        };
        let size = self.types.constant_size(self[value].ty).unwrap_or(0) as usize;
        let little_endian = &bits.get().to_le_bytes()[..size];
        if self.is_big_endian(is_reversed) {
            bytes.extend(little_endian.iter().rev());
        } else {
            bytes.extend_from_slice(little_endian);
        }
        true
    }

    /// Evaluates an integer or a pointer whose value is fixed when the program is linked.
    pub fn static_value(&self, expr: Expr) -> Option<StaticValue> {
        match self[expr].kind {
            ExprKind::Integer(bits) => Some(StaticValue { plus: None, minus: None, addend: bits.signed() as i64 }),
            ExprKind::Address(place) => self.static_place(place),
            ExprKind::LabelAddress(label) => Some(StaticValue::at(Anchor::Label(label))),
            ExprKind::PointerOffset { pointer: left, bytes: right } | ExprKind::Binary(BinaryOp::Add, left, right) => {
                deepen(|| self.static_value(left))?.add(self.static_value(right)?)
            }
            ExprKind::PointerDifference(left, right) | ExprKind::Binary(BinaryOp::Subtract, left, right) => {
                deepen(|| self.static_value(left))?.subtract(self.static_value(right)?)
            }
            ExprKind::Convert(operand) => {
                let (shape, value) = (self.types.integer_shape(self[expr].ty)?, self.static_value(operand)?);
                match value.plus {
                    None if shape.bits <= 64 => {
                        Some(StaticValue { addend: shape.wrap(value.addend.into()) as i64, ..value })
                    }
                    _ => (shape.bits == self.target.pointer.bits() || value.minus.is_some()).then_some(value),
                }
            }
            _ => None,
        }
    }

    fn static_place(&self, place: Expr) -> Option<StaticValue> {
        let size = || self.types.constant_size(self[place].ty).map(|size| size as i64);
        match self[place].kind {
            ExprKind::Decl(decl) | ExprKind::CompoundLiteral(decl) => {
                let is_static = match self[decl].kind {
                    DeclKind::Function(_) => self[decl].owner.is_none(),
                    _ => self[decl].storage() == Some(Storage::Static),
                };
                is_static.then_some(StaticValue::at(Anchor::Decl(decl)))
            }
            ExprKind::String(literal) => Some(StaticValue::at(Anchor::String(literal))),
            ExprKind::Deref(pointer) => deepen(|| self.static_value(pointer)),
            ExprKind::Member { record, field } => Some(self.static_place(record)?.moved(self[field].offset as i64)),
            ExprKind::Index { array, index } => {
                let offset = self.static_value(index)?.as_number()?.wrapping_mul(size()?);
                Some(self.static_place(array)?.moved(offset))
            }
            ExprKind::Part { complex, imaginary } => {
                Some(self.static_place(complex)?.moved(size()? * i64::from(imaginary)))
            }
            _ => None,
        }
    }

    fn write_initializer(&self, data: &mut StaticData, start: u64, initializer: Initializer) -> Option<()> {
        let pieces = match initializer {
            Initializer::Whole(value) => return self.write_value(data, start, value, false),
            Initializer::Pieces(pieces) => pieces,
        };
        for piece in &self[pieces] {
            let offset = start + piece.offset;
            match piece.value {
                PieceValue::Bytes(bytes) => data.bytes_at(offset, bytes.len()).copy_from_slice(&self[bytes]),
                PieceValue::Value(value) => self.write_value(data, offset, value, false)?,
                PieceValue::Reversed(value) => self.write_value(data, offset, value, true)?,
                PieceValue::BitField { field, value } => self.write_bit_field(data, offset, field, value)?,
            }
        }
        Some(())
    }

    fn write_value(&self, data: &mut StaticData, offset: u64, value: Expr, is_reversed: bool) -> Option<()> {
        let size = self.types.constant_size(self[value].ty)?;
        data.size = data.size.max(offset + size);
        match self[value].kind {
            ExprKind::Integer(_) | ExprKind::WideInteger(_) | ExprKind::Real(_) => {
                data.bytes.resize(offset as usize, 0);
                self.encode_number(value, is_reversed, &mut data.bytes);
            }
            ExprKind::Compose(parts) => {
                for (position, &part) in (0..).zip(&self[parts]) {
                    self.write_value(data, offset + position * (size / parts.len() as u64), part, is_reversed)?;
                }
            }
            ExprKind::Reinterpret(operand) => self.write_value(data, offset, operand, is_reversed)?,
            ExprKind::CompoundLiteral(decl) | ExprKind::Decl(decl) => {
                let is_literal = matches!(self[value].kind, ExprKind::CompoundLiteral(_));
                let is_fixed = self[decl].flags & (DeclFlags::READ_ONLY | DeclFlags::WEAK) == DeclFlags::READ_ONLY;
                let initializer = self[decl].variable()?.initializer.filter(|_| is_literal || is_fixed)?;
                self.write_initializer(data, offset, initializer)?;
            }
            _ => self.write_address(data, offset, size, self.static_value(value).filter(|_| !is_reversed)?)?,
        }
        Some(())
    }

    fn write_address(&self, data: &mut StaticData, offset: u64, size: u64, value: StaticValue) -> Option<()> {
        if size > 8 {
            return None;
        }
        match value.as_number() {
            Some(number) => {
                let bytes = data.bytes_at(offset, size as usize);
                bytes.copy_from_slice(&number.to_le_bytes()[..size as usize]);
                if self.is_big_endian(false) {
                    bytes.reverse();
                }
            }
            None => data.relocations.push(Relocation { offset, size: size as u8, value }),
        }
        Some(())
    }

    fn write_bit_field(&self, data: &mut StaticData, record_offset: u64, field: Field, value: Expr) -> Option<()> {
        let BitField { first_bit, width } = self[field].bit_field?;
        let (first_bit, width, value) = (usize::from(first_bit), usize::from(width), self.integer_value(value)?);
        let is_big_endian = self.is_big_endian(self[self[field].record].has_reverse_order);
        let bytes = data.bytes_at(record_offset + self[field].offset, (first_bit + width).div_ceil(8));
        for bit in (0..width).filter(|bit| value >> bit & 1 != 0) {
            let position = first_bit + if is_big_endian { width - 1 - bit } else { bit };
            bytes[position / 8] |= if is_big_endian { 0x80 >> (position % 8) } else { 1 << (position % 8) };
        }
        Some(())
    }

    fn is_big_endian(&self, is_reversed: bool) -> bool {
        (self.target.byte_order == ByteOrder::Big) != is_reversed
    }
}

impl StaticData {
    fn bytes_at(&mut self, offset: u64, length: usize) -> &mut [u8] {
        let end = offset as usize + length;
        self.size = self.size.max(end as u64);
        self.bytes.resize(self.bytes.len().max(end), 0);
        &mut self.bytes[offset as usize..end]
    }
}
