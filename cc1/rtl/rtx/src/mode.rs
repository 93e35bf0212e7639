//! Machine modes: the size and kind of a value in RTL.

spelled! {
    /// The names are GCC's: quarter, half, single, double and tetra integers and floats, and vectors of them.
    Mode {
        Void = "VOID",
        QI = "QI", HI = "HI", SI = "SI", DI = "DI", TI = "TI",
        HF = "HF", SF = "SF", DF = "DF", XF = "XF", TF = "TF",
        V4QI = "V4QI", V2HI = "V2HI",
        V8QI = "V8QI", V4HI = "V4HI", V2SI = "V2SI", V2SF = "V2SF",
        V16QI = "V16QI", V8HI = "V8HI", V4SI = "V4SI", V2DI = "V2DI", V4SF = "V4SF", V2DF = "V2DF",
        V32QI = "V32QI", V16HI = "V16HI", V8SI = "V8SI", V4DI = "V4DI", V8SF = "V8SF", V4DF = "V4DF",
    }
}

impl Mode {
    /// The mode of one lane and the number of lanes. A scalar is one lane of itself.
    pub const fn shape(self) -> (Mode, u32) {
        use Mode::*;
        match self {
            V4QI => (QI, 4),
            V2HI => (HI, 2),
            V8QI => (QI, 8),
            V4HI => (HI, 4),
            V2SI => (SI, 2),
            V2SF => (SF, 2),
            V16QI => (QI, 16),
            V8HI => (HI, 8),
            V4SI => (SI, 4),
            V2DI => (DI, 2),
            V4SF => (SF, 4),
            V2DF => (DF, 2),
            V32QI => (QI, 32),
            V16HI => (HI, 16),
            V8SI => (SI, 8),
            V4DI => (DI, 4),
            V8SF => (SF, 8),
            V4DF => (DF, 4),
            scalar => (scalar, 1),
        }
    }

    pub const fn lane(self) -> Mode {
        self.shape().0
    }

    pub const fn lanes(self) -> u32 {
        self.shape().1
    }

    pub const fn bytes(self) -> u32 {
        use Mode::*;
        match self {
            Void => 0,
            QI => 1,
            HI | HF => 2,
            SI | SF | V4QI | V2HI => 4,
            DI | DF | V8QI | V4HI | V2SI | V2SF => 8,
            TI | XF | TF | V16QI | V8HI | V4SI | V2DI | V4SF | V2DF => 16,
            V32QI | V16HI | V8SI | V4DI | V8SF | V4DF => 32,
        }
    }

    pub const fn bits(self) -> u32 {
        self.bytes() * 8
    }

    /// Whether this is a scalar integer.
    pub const fn is_integer(self) -> bool {
        matches!(self, Mode::QI | Mode::HI | Mode::SI | Mode::DI | Mode::TI)
    }

    /// Whether this is scalar floating point.
    pub const fn is_float(self) -> bool {
        matches!(self, Mode::HF | Mode::SF | Mode::DF | Mode::XF | Mode::TF)
    }

    pub const fn is_vector(self) -> bool {
        self.lanes() > 1
    }

    /// Whether this is a vector of more than 16 bytes.
    pub const fn is_wide_vector(self) -> bool {
        self.bytes() > 16
    }

    /// The vector mode with the same kind of lanes and this size.
    pub fn resized(self, bytes: u32) -> Option<Mode> {
        self.lane().vector(bytes / self.lane().bytes())
    }

    /// The vector mode of the same size with integer lanes of so many bytes.
    pub fn with_lanes_of(self, bytes: u32) -> Option<Mode> {
        Mode::integer(bytes).resized(self.bytes())
    }

    /// The integer mode of this size, which is a power of two up to 16.
    pub const fn integer(bytes: u32) -> Mode {
        match bytes {
            1 => Mode::QI,
            2 => Mode::HI,
            4 => Mode::SI,
            8 => Mode::DI,
            16 => Mode::TI,
            _ => panic!("no integer mode has this size"),
        }
    }

    /// The vector mode with so many lanes of this mode.
    pub fn vector(self, lanes: u32) -> Option<Mode> {
        Mode::ALL.iter().copied().find(|mode| mode.is_vector() && mode.shape() == (self, lanes))
    }

    /// The canonical form of an integer constant in this mode: its low bits, extended with their sign.
    pub const fn truncate(self, value: i64) -> i64 {
        let unused = 64u32.saturating_sub(self.bits());
        if unused == 64 { value } else { value << unused >> unused }
    }

    /// The low bits of a constant that this mode holds, extended with zeros.
    pub const fn zero_extend(self, value: i64) -> i64 {
        let unused = 64u32.saturating_sub(self.bits());
        ((value as u64) << unused >> unused) as i64
    }
}
