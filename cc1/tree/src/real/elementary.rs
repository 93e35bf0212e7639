//! The elementary functions on constants, correctly rounded and without the host's library.
//!
//! A function is evaluated in binary128 by argument reduction and a Taylor series, which is good to some 95 bits.
//! The result is kept only if every number within that error rounds the same way (Ziv's test); otherwise the call
//! is left for run time. So are results that overflow or underflow, and arguments outside the domain.

use rustc_apfloat::ieee::Quad;
use rustc_apfloat::{Float, Round, Status};
use xgcc_support::{Builtin, FloatFormat};

use super::Real;

/// π/2 in two parts, so that subtracting a multiple of it loses nothing.
const HALF_PI: [&str; 2] = ["0x3.243F6A8885A308D313198A2E037p-1", "0x0.07344A4093822299F31D0082EFA98p-109"];
const LN_2: &str = "0x0.B17217F7D1CF79ABC9E3B39803F2F6AFp0";
/// The bits of a result that are trusted.
const TRUSTED_BITS: i32 = 90;

/// A binary128 number whose operators round to nearest and drop their status.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Wide(Quad);

macro_rules! operators {
    ($($trait:ident $method:ident $symbol:tt,)*) => {$(
        impl std::ops::$trait for Wide {
            type Output = Wide;

            fn $method(self, other: Wide) -> Wide {
                Wide((self.0 $symbol other.0).value)
            }
        }
    )*};
}

operators! { Add add +, Sub sub -, Mul mul *, Div div /, }

fn number(value: i32) -> Wide {
    Wide(Quad::from_i128(value.into()).value)
}

fn constant(text: &str) -> Wide {
    Wide(text.parse().expect("the constants are well formed"))
}

impl Real {
    /// The value of a function of `<math.h>` on one or two finite arguments, if it is one of those known here.
    pub fn elementary(function: Builtin, arguments: &[Real]) -> Option<Real> {
        let format = arguments.first().map(|first| first.format).filter(|&format| format != FloatFormat::Quad)?;
        let wide = |position: usize| {
            let value = Quad::from_bits(arguments.get(position)?.convert(FloatFormat::Quad).value.bits);
            value.is_finite().then_some(Wide(value))
        };
        let Wide(value) = evaluate(function, wide(0)?, wide(1))?;
        let error = value.scalbn(-TRUSTED_BITS);
        let bounds = if value.is_zero() { [value; 2] } else { [(value - error).value, (value + error).value] };
        let [low, high] = bounds.map(|bound| Real::new(bound, FloatFormat::Quad).convert(format));
        let is_in_range = value.is_finite() && !low.status.intersects(Status::OVERFLOW | Status::UNDERFLOW);
        (is_in_range && low.value == high.value).then_some(low.value)
    }
}

fn evaluate(function: Builtin, x: Wide, y: Option<Wide>) -> Option<Wide> {
    use Builtin::*;
    let (zero, one, two) = (number(0), number(1), number(2));
    let half_pi = || constant(HALF_PI[0]) + constant(HALF_PI[1]);
    let cosine_of_arcsine = || ((one - x) * (one + x)).sqrt();
    Some(match function {
        Sin | Tan | Asin | Atan | Sinh | Tanh | Expm1 | Sqrt | Cbrt if x == zero => x,
        Sqrt => x.sqrt()?,
        Cbrt => (x.abs().ln()? / number(3)).exp()?.with_sign_of(x),
        Hypot => (x * x + y? * y?).sqrt().filter(|root| root.0.is_normal())?,
        Exp => x.exp()?,
        Exp2 => (x * constant(LN_2)).exp()?,
        Exp10 => (x * number(10).ln()?).exp()?,
        Expm1 => x.exp_minus_one()?,
        Log => x.ln()?,
        Log2 => x.ln()? / constant(LN_2),
        Log10 => x.ln()? / number(10).ln()?,
        Pow if x > zero => (y? * x.ln()?).exp()?,
        Pow if y?.0.is_integer() => {
            let magnitude = (y? * x.abs().ln()?).exp()?;
            if (y? / two).0.is_integer() { magnitude } else { zero - magnitude }
        }
        Sin => x.sine(0)?,
        Cos => x.sine(1)?,
        Tan => x.sine(0)? / x.sine(1)?,
        Atan => x.arctangent()?,
        Asin => two * (x / (one + cosine_of_arcsine()?)).arctangent()?,
        Acos if x == number(-1) => two * half_pi(),
        Acos => two * (cosine_of_arcsine()? / (one + x)).arctangent()?,
        Atan2 if y? > zero => (x / y?).arctangent()?,
        Atan2 if y? < zero => (x / y?).arctangent()? + (two * half_pi()).with_sign_of(x),
        Sinh => (x.exp_minus_one()? - (zero - x).exp_minus_one()?) / two,
        Cosh => (x.exp()? + (zero - x).exp()?) / two,
        Tanh => (two * x).exp_minus_one().map(|grown| grown / (grown + two))?,
        _ => return None,
    })
}

/// Adds up a series until its terms no longer count. `next` gives the next term from its position, from 1 on.
fn sum(first: Wide, mut next: impl FnMut(i32) -> Wide) -> Wide {
    let mut total = first;
    for position in 1.. {
        let more = total + next(position);
        if more == total || more.0.is_nan() {
            break;
        }
        total = more;
    }
    total
}

/// `x + step·x/3 + step²·x/5 + ...`, the series of both arctangents.
fn odd_reciprocal_series(x: Wide, step: Wide) -> Wide {
    let mut power = x;
    sum(x, |position| {
        power = power * step;
        power / number(2 * position + 1)
    })
}

impl Wide {
    fn abs(self) -> Wide {
        Wide(self.0.abs())
    }

    fn with_sign_of(self, other: Wide) -> Wide {
        Wide(self.0.copy_sign(other.0))
    }

    /// The nearest multiple of `unit`, if that is at most `limit` of them.
    fn multiple_of(self, unit: Wide, limit: i128) -> Option<i32> {
        let count = (self / unit).0.to_i128_r(64, Round::NearestTiesToEven, &mut false).value;
        (count.abs() <= limit).then_some(count as i32)
    }

    /// Newton's iteration, from a first guess within a factor of two.
    fn sqrt(self) -> Option<Wide> {
        if self <= number(0) {
            return self.0.is_zero().then_some(self);
        }
        let guess = Wide(number(1).0.scalbn(self.0.ilogb() / 2));
        Some((0..8).fold(guess, |root, _| (root + self / root) / number(2)))
    }

    fn exp(self) -> Option<Wide> {
        let doublings = self.multiple_of(constant(LN_2), 4096)?;
        let rest = self - number(doublings) * constant(LN_2);
        Some(Wide((number(1) + rest.exp_minus_one()?).0.scalbn(doublings)))
    }

    fn exp_minus_one(self) -> Option<Wide> {
        if self.abs() > number(1) {
            return Some(self.exp()? - number(1));
        }
        let mut term = self;
        Some(sum(self, |position| {
            term = term * self / number(position + 1);
            term
        }))
    }

    /// With `x = m·2ⁿ` and `m` near 1, `ln x = n·ln 2 + 2·artanh((m - 1) / (m + 1))`.
    fn ln(self) -> Option<Wide> {
        if self <= number(0) || !self.0.is_finite() {
            return None;
        }
        let whole = self.0.ilogb();
        let exponent = whole + (Wide(self.0.scalbn(-whole)) * number(3) / number(2)).0.ilogb();
        let mantissa = Wide(self.0.scalbn(-exponent));
        let ratio = (mantissa - number(1)) / (mantissa + number(1));
        Some(number(exponent) * constant(LN_2) + number(2) * odd_reciprocal_series(ratio, ratio * ratio))
    }

    /// The sine of this angle plus some right angles.
    fn sine(self, right_angles: i32) -> Option<Wide> {
        let turns = self.multiple_of(constant(HALF_PI[0]), 1 << 20)?;
        let rest =
            HALF_PI.iter().fold(self, |rest, part| Wide(number(-turns).0.mul_add(constant(part).0, rest.0).value));
        let quadrant = (turns + right_angles).rem_euclid(4);
        let (mut term, degree) = if quadrant % 2 == 0 { (rest, 1) } else { (number(1), 0) };
        let value = sum(term, |position| {
            let order = 2 * position + degree;
            term = term * rest * rest / number(-order * (order - 1));
            term
        });
        Some(if quadrant < 2 { value } else { number(0) - value })
    }

    /// The angle is halved three times, so that the series converges quickly.
    fn arctangent(self) -> Option<Wide> {
        let mut tangent = Some(self).filter(|value| (*value * *value).0.is_finite())?;
        for _ in 0..3 {
            tangent = tangent / (number(1) + (number(1) + tangent * tangent).sqrt()?);
        }
        Some((number(8) * odd_reciprocal_series(tangent, number(0) - tangent * tangent)).with_sign_of(self))
    }
}
