//! The types of SSA values. They say how wide a value is and which registers hold it; operations carry the sign.

/// What one lane of a value holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Kind {
    /// No value.
    Void,
    /// A truth value. It supports the bitwise operations, zero extension and equality, and is never in memory.
    Bool,
    Integer,
    Pointer,
    /// IEEE 754 binary floating point.
    Float,
    /// The 80-bit extended format, padded.
    Extended,
}

/// A scalar, or a vector of scalars.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Type {
    pub kind: Kind,
    lane_bytes: u8,
    lanes: u8,
}

impl Type {
    pub const VOID: Type = Type::scalar(Kind::Void, 0);
    pub const BOOL: Type = Type::scalar(Kind::Bool, 1);
    pub const I8: Type = Type::integer(1);
    pub const I16: Type = Type::integer(2);
    pub const I32: Type = Type::integer(4);
    pub const I64: Type = Type::integer(8);
    pub const I128: Type = Type::integer(16);
    pub const F16: Type = Type::scalar(Kind::Float, 2);
    pub const F32: Type = Type::scalar(Kind::Float, 4);
    pub const F64: Type = Type::scalar(Kind::Float, 8);
    pub const F80: Type = Type::scalar(Kind::Extended, 16);
    pub const F128: Type = Type::scalar(Kind::Float, 16);

    pub const fn scalar(kind: Kind, bytes: u32) -> Type {
        Type { kind, lane_bytes: bytes as u8, lanes: 0 }
    }

    pub const fn integer(bytes: u32) -> Type {
        Type::scalar(Kind::Integer, bytes)
    }

    pub const fn pointer(bytes: u32) -> Type {
        Type::scalar(Kind::Pointer, bytes)
    }

    /// A vector with `lanes` lanes of this type. A vector of one lane differs from its scalar.
    pub const fn vector(self, lanes: u32) -> Type {
        Type { lanes: lanes as u8, ..self }
    }

    /// The type of one lane; a scalar is its own.
    pub const fn lane(self) -> Type {
        Type { lanes: 0, ..self }
    }

    /// The number of lanes; 1 for a scalar.
    pub const fn lanes(self) -> u32 {
        if self.lanes == 0 { 1 } else { self.lanes as u32 }
    }

    /// The integer type, or vector of integers, of the same dimensions.
    pub const fn as_integer(self) -> Type {
        Type { kind: Kind::Integer, ..self }
    }

    /// The size in memory.
    pub const fn bytes(self) -> u32 {
        self.lane_bytes as u32 * self.lanes()
    }

    /// The number of significant bits in one lane.
    pub const fn bits(self) -> u32 {
        match self.kind {
            Kind::Bool => 1,
            Kind::Extended => 80,
            _ => self.lane_bytes as u32 * 8,
        }
    }

    pub const fn is_void(self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    pub const fn is_vector(self) -> bool {
        self.lanes != 0
    }

    /// Whether the lanes are floating point.
    pub const fn is_float(self) -> bool {
        matches!(self.kind, Kind::Float | Kind::Extended)
    }

    pub const fn is_pointer(self) -> bool {
        matches!(self.kind, Kind::Pointer)
    }

    /// Whether this is a scalar truth value, integer or pointer.
    pub const fn is_integral(self) -> bool {
        !self.is_vector() && !self.is_float() && !self.is_void()
    }

    /// The low `self.bits()` bits set.
    pub const fn mask(self) -> u128 {
        u128::MAX >> (128 - self.bits())
    }

    /// Reads the bits of one lane as a signed number.
    pub const fn sign_extend(self, bits: u128) -> i128 {
        let unused = 128 - self.bits();
        (bits << unused) as i128 >> unused
    }
}
