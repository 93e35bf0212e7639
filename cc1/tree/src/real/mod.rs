//! Exact arithmetic in the target's floating-point formats.

mod elementary;

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status, StatusAnd};
use xgcc_support::FloatFormat;

use crate::{BinaryOp, IntegerShape};

/// A floating-point number, as its encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Real {
    pub bits: u128,
    pub format: FloatFormat,
}

/// Evaluates `$body` with `$float` standing for the soft-float type of `$format`.
macro_rules! with_format {
    ($format:expr, $float:ident => $body:expr) => {
        with_format!($format, $float => $body;
            Half Half, Single Single, Double Double, X87Extended X87DoubleExtended, Quad Quad)
    };
    ($format:expr, $float:ident => $body:expr; $($variant:ident $soft:ident),*) => {
        match $format {
            $(FloatFormat::$variant => {
                type $float = $soft;
                $body
            })*
        }
    };
}

impl Real {
    fn new(value: impl Float, format: FloatFormat) -> Real {
        Real { bits: value.to_bits(), format }
    }

    /// Rounds a decimal or hexadecimal numeral, which has no sign or suffix.
    pub fn parse(text: &str, format: FloatFormat) -> Option<Real> {
        // The host's decimal conversions are correctly rounded too, and much faster.
        match format {
            FloatFormat::Double if let Ok(value) = text.parse::<f64>() => {
                Some(Real { bits: value.to_bits().into(), format })
            }
            FloatFormat::Single if let Ok(value) = text.parse::<f32>() => {
                Some(Real { bits: value.to_bits().into(), format })
            }
            _ => {
                with_format!(format, F => Some(Real::new(text.parse::<F>().ok()?, format)))
            }
        }
    }

    /// The nearest number to an integer.
    pub fn from_integer(value: i128, is_signed: bool, format: FloatFormat) -> StatusAnd<Real> {
        with_format!(format, F => {
            let rounded = if is_signed { F::from_i128(value) } else { F::from_u128(value as u128) };
            rounded.map(|value| Real::new(value, format))
        })
    }

    /// Positive infinity.
    pub fn infinity(format: FloatFormat) -> Real {
        with_format!(format, F => Real::new(F::INFINITY, format))
    }

    /// The greatest finite number.
    pub fn largest(format: FloatFormat) -> Real {
        with_format!(format, F => Real::new(F::largest(), format))
    }

    /// The least positive normal number.
    pub fn smallest_normal(format: FloatFormat) -> Real {
        with_format!(format, F => Real::new(F::smallest_normalized(), format))
    }

    /// A NaN with a payload.
    pub fn nan(payload: u128, is_quiet: bool, format: FloatFormat) -> Real {
        let payload = Some(payload);
        with_format!(format, F => Real::new(if is_quiet { F::qnan(payload) } else { F::snan(payload) }, format))
    }

    /// The number of significant bits of a format.
    pub fn precision(format: FloatFormat) -> usize {
        with_format!(format, F => F::PRECISION)
    }

    /// Rounds to another format.
    pub fn convert(self, format: FloatFormat) -> StatusAnd<Real> {
        if format == self.format {
            return Status::OK.and(self);
        }
        // Every format widens exactly to the largest, so this rounds only once.
        let wide: Quad = with_format!(self.format, F => F::from_bits(self.bits).convert(&mut false).value);
        with_format!(format, F => wide.convert(&mut false).map(|value: F| Real::new(value, format)))
    }

    /// Truncates to an integer; a value out of range saturates and is an invalid operation.
    pub fn to_integer(self, shape: IntegerShape) -> StatusAnd<i128> {
        let bits = shape.bits as usize;
        with_format!(self.format, F => {
            let value = F::from_bits(self.bits);
            if shape.is_signed { value.to_i128(bits) } else { value.to_u128(bits).map(|value| value as i128) }
        })
    }

    /// Whether the integral part is in the range of `shape`.
    pub fn truncates_into(self, shape: IntegerShape) -> bool {
        !self.to_integer(shape).status.contains(Status::INVALID_OP)
    }

    /// Rounds to a whole number.
    pub fn to_integral(self, rounding: Round) -> Real {
        let Real { bits, format } = self;
        with_format!(format, F => Real::new(F::from_bits(bits).round_to_integral(rounding).value, format))
    }

    /// Multiplies by a power of two, if that is exact.
    pub fn scaled(self, exponent: i32) -> Option<Real> {
        with_format!(self.format, F => {
            let scaled = F::from_bits(self.bits).scalbn(exponent);
            scaled.is_normal().then(|| Real::new(scaled, self.format))
        })
    }

    /// The remainder of a division that truncates, unless it is an invalid operation.
    pub fn modulo(self, divisor: Real) -> Option<Real> {
        with_format!(self.format, F => {
            let remainder = F::from_bits(self.bits).c_fmod(F::from_bits(divisor.bits));
            (remainder.status == Status::OK).then(|| Real::new(remainder.value, self.format))
        })
    }

    /// Adds, subtracts, multiplies or divides.
    pub fn apply(self, op: BinaryOp, other: Real) -> Option<StatusAnd<Real>> {
        with_format!(self.format, F => {
            let (left, right) = (F::from_bits(self.bits), F::from_bits(other.bits));
            let result = match op {
                BinaryOp::Add => left + right,
                BinaryOp::Subtract => left - right,
                BinaryOp::Multiply => left * right,
                BinaryOp::Divide => left / right,
                _ => return None,
            };
            Some(result.map(|value| Real::new(value, self.format)))
        })
    }

    /// The order of two numbers of one format, unless one is a NaN.
    pub fn compare(self, other: Real) -> Option<Ordering> {
        with_format!(self.format, F => F::from_bits(self.bits).partial_cmp(&F::from_bits(other.bits)))
    }

    fn sign_bit(self) -> u128 {
        1 << (with_format!(self.format, F => F::BITS) - 1)
    }

    /// The same magnitude with the given sign.
    pub fn with_sign(self, is_negative: bool) -> Real {
        Real { bits: if is_negative { self.bits | self.sign_bit() } else { self.bits & !self.sign_bit() }, ..self }
    }

    /// Whether the sign bit is set.
    pub fn is_negative(self) -> bool {
        self.bits & self.sign_bit() != 0
    }

    /// Whether it is zero of either sign.
    pub fn is_zero(self) -> bool {
        self.with_sign(false).bits == 0
    }

    /// Whether it is infinite, of either sign.
    pub fn is_infinite(self) -> bool {
        self.with_sign(false) == Real::infinity(self.format)
    }
}

/// Decimal, with as many digits as tell the number from its neighbours.
impl std::fmt::Display for Real {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let text = with_format!(self.format, F => F::from_bits(self.bits).to_string());
        formatter.write_str(&text.replace('E', "e"))
    }
}
