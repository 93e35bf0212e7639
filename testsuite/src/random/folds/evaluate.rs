//! Evaluates GIMPLE's scalar arithmetic with the host's, sharing no code with the optimiser.
//!
//! A statement that breaks the promise of one of its flags gives no value, and neither does one that uses it.

use xgcc_gimple::Signedness::{self, Signed, Unsigned};
use xgcc_gimple::{
    BinaryOperation, Code, Condition, Conversion, Function, StatementFlags, Type, UnaryOperation, Value,
};

/// A function whose branches all lead to its end if they are taken, and nowhere if they are not.
#[derive(PartialEq)]
pub struct Evaluator {
    steps: Vec<Step>,
    values: Vec<Option<u128>>,
}

pub struct Outcome {
    pub result: Option<u128>,
    /// Whether every statement had a value.
    pub is_defined_throughout: bool,
}

#[derive(PartialEq)]
struct Step {
    work: Work,
    ty: Type,
    /// The type of the first operand.
    from: Type,
    flags: StatementFlags,
    /// The numbers of earlier steps.
    operands: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Constant(Option<u128>),
    Statement(Code),
}

impl Evaluator {
    pub fn new(function: &Function) -> Evaluator {
        let (mut steps, mut order) = (Vec::new(), Vec::<Value>::new());
        for statement in function.reverse_postorder().into_iter().flat_map(|block| function.statements(block)) {
            for &value in function.operands(statement).iter().chain([&statement]) {
                let (data, operands) = (function[value], function.operands(value));
                if order.contains(&value) || matches!(data.code, Code::Goto | Code::Unreachable) {
                    continue;
                }
                let number = |operand| order.iter().position(|known| known == operand).expect("operands come first");
                steps.push(Step {
                    work: match data.code.is_invariant() {
                        true => Work::Constant(function.as_constant(value)),
                        false => Work::Statement(data.code),
                    },
                    ty: data.ty,
                    from: operands.first().map_or(data.ty, |&first| function[first].ty),
                    flags: data.flags,
                    operands: operands.iter().map(number).collect(),
                });
                order.push(value);
            }
        }
        Evaluator { values: vec![None; steps.len()], steps }
    }

    pub fn uses_parameter(&self, number: u32) -> bool {
        let place = self.steps.iter().position(|step| step.work == Work::Statement(Code::Parameter(number)));
        place.is_some_and(|place| self.steps.iter().any(|step| step.operands.contains(&place)))
    }

    pub fn constants(&self) -> impl Iterator<Item = u128> {
        self.steps.iter().filter_map(|step| if let Work::Constant(bits) = step.work { bits } else { None })
    }

    pub fn run(&mut self, arguments: [u128; 2]) -> Outcome {
        let mut outcome = Outcome { result: None, is_defined_throughout: true };
        for (number, step) in self.steps.iter().enumerate() {
            let operand = |position: usize| self.values[step.operands[position]];
            let value = match step.work {
                Work::Constant(bits) => bits,
                Work::Statement(Code::Parameter(number)) => Some(arguments[number as usize]),
                Work::Statement(Code::Cond) => operand(0).filter(|&truth| truth == 1),
                Work::Statement(Code::Select) => operand(0).and_then(|truth| operand(2 - truth as usize)),
                Work::Statement(Code::Return) => {
                    let canonical =
                        |bits| if step.from.is_float() { from_real(step.from, real(step.from, bits)) } else { bits };
                    outcome.result = operand(0).map(canonical);
                    break;
                }
                Work::Statement(code) => (operand(0).zip(operand(step.operands.len() - 1)))
                    .and_then(|(left, right)| Some(step.compute(code, left, right)? & step.ty.mask())),
            };
            outcome.is_defined_throughout &= value.is_some();
            self.values[number] = value;
        }
        outcome
    }
}

impl Step {
    fn compute(&self, code: Code, left: u128, right: u128) -> Option<u128> {
        let (ty, signed) = (self.ty, self.from.sign_extend(left));
        let sign = 1 << (ty.bits() - 1);
        match code {
            Code::Unary(UnaryOperation::Negate) if ty.is_float() => Some(left ^ sign),
            Code::Unary(UnaryOperation::Abs) if ty.is_float() => Some(left & !sign),
            Code::Unary(UnaryOperation::Negate) => self.on_integers(BinaryOperation::Subtract, 0, left),
            Code::Unary(UnaryOperation::Abs) if signed < 0 => self.on_integers(BinaryOperation::Subtract, 0, left),
            Code::Unary(UnaryOperation::Abs) => Some(left),
            Code::Unary(UnaryOperation::Not) => Some(!left),
            Code::Binary(operation) if ty.is_float() => {
                on_reals(operation, real(ty, left), real(ty, right)).map(|number| from_real(ty, number))
            }
            Code::Binary(operation) => self.on_integers(operation, left, right),
            Code::Compare(condition) => Some(holds(condition, self.from, left, right).into()),
            Code::Convert(conversion) => self.convert(conversion, left),
            _ => unreachable!("neither the generator nor a fold makes {code:?}"),
        }
    }

    fn on_integers(&self, operation: BinaryOperation, left: u128, right: u128) -> Option<u128> {
        use BinaryOperation::*;
        let (ty, width) = (self.ty, self.ty.bits());
        let (a, b) = (ty.sign_extend(left), ty.sign_extend(right));
        let fits = |exact: i128| ty.sign_extend(exact as u128) == exact;
        let wrapping = |bits: u128, signed: Option<i128>, unsigned: Option<u128>| {
            let is_wrong = (self.flags.contains(StatementFlags::NO_SIGNED_WRAP) && !signed.is_some_and(fits))
                || (self.flags.contains(StatementFlags::NO_UNSIGNED_WRAP) && unsigned.is_none_or(|it| it > ty.mask()));
            (!is_wrong).then_some(bits)
        };
        let dividing =
            |bits: u128, is_exact: bool| (is_exact || !self.flags.contains(StatementFlags::EXACT)).then_some(bits);
        let count = (right < width.into()).then_some(right as u32);
        match operation {
            Add => wrapping(left.wrapping_add(right), a.checked_add(b), left.checked_add(right)),
            Subtract => wrapping(left.wrapping_sub(right), a.checked_sub(b), left.checked_sub(right)),
            Multiply => wrapping(left.wrapping_mul(right), a.checked_mul(b), left.checked_mul(right)),
            MultiplyHigh(Signed) => Some(((a * b) >> width) as u128),
            MultiplyHigh(Unsigned) => Some((left * right) >> width),
            Divide(Signed) => dividing(a.checked_div(b).filter(|&it| fits(it))? as u128, a % b == 0),
            Divide(Unsigned) => dividing(left.checked_div(right)?, left.is_multiple_of(right)),
            Remainder(Signed) => a.checked_div(b).filter(|&it| fits(it)).map(|_| (a % b) as u128),
            Remainder(Unsigned) => left.checked_rem(right),
            And => Some(left & right),
            Or => Some(left | right),
            Xor => Some(left ^ right),
            ShiftLeft => {
                let (count, signed, unsigned) = (count?, a << count?, left << count?);
                wrapping(
                    unsigned,
                    (signed >> count == a).then_some(signed),
                    (unsigned >> count == left).then_some(unsigned),
                )
            }
            ShiftRight(Signed) => dividing((a >> count?) as u128, left.trailing_zeros() >= count?),
            ShiftRight(Unsigned) => dividing(left >> count?, left.trailing_zeros() >= count?),
            RotateLeft => Some(left << count? | left.unbounded_shr(width - count?)),
            RotateRight => Some(left >> count? | left.unbounded_shl(width - count?)),
            Min(Signed) => Some(a.min(b) as u128),
            Max(Signed) => Some(a.max(b) as u128),
            Min(Unsigned) => Some(left.min(right)),
            Max(Unsigned) => Some(left.max(right)),
            CopySign | PointerPlus => unreachable!("{operation:?} is not on integers"),
        }
    }

    fn convert(&self, conversion: Conversion, bits: u128) -> Option<u128> {
        let (ty, signed) = (self.ty, self.from.sign_extend(bits));
        match conversion {
            Conversion::Extend(_) if signed < 0 && self.flags.contains(StatementFlags::NON_NEGATIVE) => None,
            Conversion::Extend(Signed) => Some(signed as u128),
            Conversion::Extend(Unsigned) | Conversion::Truncate | Conversion::Bitcast => Some(bits),
            Conversion::Float => Some(from_real(ty, real(self.from, bits))),
            Conversion::ToFloat(Signed) if ty == Type::F32 => Some((signed as f32).to_bits().into()),
            Conversion::ToFloat(Unsigned) if ty == Type::F32 => Some((bits as f32).to_bits().into()),
            Conversion::ToFloat(Signed) => Some(from_real(ty, signed as f64)),
            Conversion::ToFloat(Unsigned) => Some(from_real(ty, bits as f64)),
            Conversion::FromFloat(signedness) => to_integer(real(self.from, bits).trunc(), ty, signedness),
        }
    }
}

fn to_integer(whole: f64, ty: Type, signedness: Signedness) -> Option<u128> {
    let half = 2f64.powi(ty.bits() as i32 - 1);
    match signedness {
        Signed => (-half..half).contains(&whole).then_some(whole as i128 as u128),
        Unsigned => (0.0..2.0 * half).contains(&whole).then_some(whole as u128),
    }
}

/// Double precision has enough digits that rounding its result to single precision gives the right one.
fn on_reals(operation: BinaryOperation, left: f64, right: f64) -> Option<f64> {
    Some(match operation {
        BinaryOperation::Add => left + right,
        BinaryOperation::Subtract => left - right,
        BinaryOperation::Multiply => left * right,
        BinaryOperation::Divide(_) => left / right,
        BinaryOperation::Min(_) if left < right => left,
        BinaryOperation::Max(_) if left > right => left,
        BinaryOperation::Min(_) | BinaryOperation::Max(_) => right,
        // The sign of a NaN is not defined.
        BinaryOperation::CopySign => (!right.is_nan()).then(|| left.copysign(right))?,
        _ => unreachable!("{operation:?} is not on floating point"),
    })
}

fn holds(condition: Condition, ty: Type, left: u128, right: u128) -> bool {
    use Condition::*;
    let order = match condition {
        _ if ty.is_float() => real(ty, left).partial_cmp(&real(ty, right)),
        Ltu | Leu | Gtu | Geu => left.partial_cmp(&right),
        _ => ty.sign_extend(left).partial_cmp(&ty.sign_extend(right)),
    };
    let Some(order) = order else { return !matches!(condition, Eq | Lt | Le | Gt | Ge | Ordered | Ltgt) };
    match condition {
        Eq | Uneq => order.is_eq(),
        Ne | Ltgt => order.is_ne(),
        Lt | Ltu | Unlt => order.is_lt(),
        Le | Leu | Unle => order.is_le(),
        Gt | Gtu | Ungt => order.is_gt(),
        Ge | Geu | Unge => order.is_ge(),
        Ordered | Unordered => condition == Ordered,
    }
}

fn real(ty: Type, bits: u128) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

/// All NaNs become the same one.
pub fn from_real(ty: Type, number: f64) -> u128 {
    let number = if number.is_nan() { f64::NAN } else { number };
    if ty == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits().into() }
}
