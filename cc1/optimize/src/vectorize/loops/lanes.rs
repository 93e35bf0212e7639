//! Makes the vector of a scalar value, on demand and with lanes no wider than its user needs.
//!
//! C computes with `int` what would fit a byte. Most operations give the right low bits from the low bits of their
//! operands, so a narrow store narrows all that feeds it. Comparisons, right shifts and the like need whole values,
//! and are done in the narrowest lanes that the ranges of their operands allow. A truth value is a mask.

use rustc_hash::FxHashMap;
use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Signedness::{Signed, Unsigned};
use xgcc_gimple::*;

use super::Refusal;
use super::body::{Cells, VectorLoop};
use super::plan::Plan;
use crate::analysis::range::Range;
use crate::loops::evolution::Evolution;
use crate::vectorize::register_bytes;
use crate::vectorize::vectors::{EmitVectors, vector_of};

pub const TOO_WIDE: Refusal = "the values do not fit a register";
pub const TOO_NARROW: Refusal = "the types differ too much in size";
pub const TOO_DEAR: Refusal = "not profitable";

pub struct Lanes<'e, 'a> {
    pub evolution: &'e mut Evolution<'a>,
    pub plan: &'e Plan,
    pub vector: VectorLoop,
    pub cells: Cells,
    pub masks: FxHashMap<(Block, u32), Value>,
    /// By scalar and width.
    made: FxHashMap<(Value, u32), Value>,
    /// Shuffles by their sources and indices, so that the streams of a window share theirs.
    shuffles: FxHashMap<(Value, Value, Vec<u64>), Value>,
}

impl<'e, 'a> Lanes<'e, 'a> {
    pub fn new(evolution: &'e mut Evolution<'a>, plan: &'e Plan, vector: VectorLoop) -> Self {
        let (cells, masks, made, shuffles) = Default::default();
        Lanes { evolution, plan, vector, cells, masks, made, shuffles }
    }

    /// Makes statements that run once, before the loop.
    pub fn before(&mut self) -> Builder<'_> {
        Builder::at_end(self.evolution.function, self.vector.preheader)
    }

    /// Makes statements of the loop that do not count as its work.
    pub fn aside(&mut self) -> Builder<'_> {
        Builder::at_end(self.evolution.function, self.vector.body)
    }

    pub fn define(&mut self, scalar: Value, vector: Value) {
        let bits = self.type_of(vector).bits();
        self.made.insert((scalar, bits), vector);
    }

    pub fn add_phi(&mut self, scalar: Value, initial: Value) -> Result<Value, Refusal> {
        let ty = self.type_of(initial);
        let (ty, body) = (self.checked(ty)?, self.vector.body);
        let phi = self.evolution.function.add_phi(body, ty, &[]);
        self.vector.phis.push([phi, initial, phi]);
        self.define(scalar, phi);
        Ok(phi)
    }

    /// The type, if it has registers.
    pub fn checked(&mut self, ty: Type) -> Result<Type, Refusal> {
        let room = register_bytes(self.evolution.function, self.evolution.context, ty.lane()).unwrap_or(0);
        self.vector.widest_bytes = self.vector.widest_bytes.max(ty.bytes());
        match ty.bytes() {
            ..4 => Err(TOO_NARROW),
            bytes if bytes > room => Err(TOO_WIDE),
            _ => Ok(ty),
        }
    }

    pub fn whole(&mut self, scalar: Value) -> Result<Value, Refusal> {
        let bits = self.type_of(scalar).bits();
        self.low_bits(scalar, bits)
    }

    /// The low bits of an integer, the whole of a floating-point number, or a mask of this width.
    pub fn low_bits(&mut self, scalar: Value, bits: u32) -> Result<Value, Refusal> {
        if let Some(&known) = self.made.get(&(scalar, bits)) {
            return Ok(known);
        }
        let own = self.type_of(scalar);
        let ty = self.checked(if own.is_float() { own } else { Type::integer(bits / 8) }.vector(self.vector.lanes))?;
        let vector = match self.made.get(&(scalar, own.bits())) {
            _ if self.evolution.is_invariant(scalar) => self.spread(scalar, ty),
            Some(&whole) => self.resized(whole, bits, Signed)?,
            None if let Some(counter) = self.evolution.counter_of(scalar) => {
                self.count(scalar, counter.start, counter.step, ty)?
            }
            None => self.compute(scalar, ty)?,
        };
        self.define(scalar, vector);
        Ok(vector)
    }

    fn spread(&mut self, scalar: Value, ty: Type) -> Value {
        let lane = self.as_lane(scalar, ty.lane());
        self.before().splat(lane, ty.lanes())
    }

    /// An invariant as a lane of this type.
    fn as_lane(&mut self, scalar: Value, lane: Type) -> Value {
        let (own, mut folder) = (self.type_of(scalar), self.evolution.preheader());
        let bits = if own.is_pointer() { folder.bits_of(scalar) } else { scalar };
        let resized = folder.resize(bits, lane, Unsigned);
        if own == Type::BOOL { folder.unary(UnaryOperation::Negate, resized) } else { resized }
    }

    /// A counter's values in the rounds of a vector.
    fn count(&mut self, phi: Value, start: Value, step: Value, ty: Type) -> Result<Value, Refusal> {
        let ([start, step], done) = ([start, step].map(|value| self.as_lane(value, ty.lane())), self.vector.inputs[0]);
        let mut before = self.before();
        let done = before.resize(done, ty.lane(), Unsigned);
        let advance = before.binary(Multiply, done, step);
        let first = before.binary(Add, start, advance);
        let firsts = before.splat(first, ty.lanes());
        let offsets: Vec<_> = (0..ty.lanes())
            .map(|lane| self.evolution.preheader().binary_constant(Multiply, step, lane.into()))
            .collect();
        let stride = self.evolution.preheader().binary_constant(Multiply, step, ty.lanes().into());
        let mut before = self.before();
        let (offsets, stride) = (before.build(&offsets), before.splat(stride, ty.lanes()));
        let initial = before.binary(Add, firsts, offsets);
        let vector = self.add_phi(phi, initial)?;
        let next = self.binary(Add, vector, stride);
        self.vector.phis.last_mut().expect("it was just added")[2] = next;
        Ok(vector)
    }

    fn resized(&mut self, vector: Value, bits: u32, signedness: Signedness) -> Result<Value, Refusal> {
        let ty = self.checked(Type::integer(bits / 8).vector(self.vector.lanes))?;
        Ok(self.resize(vector, ty, signedness))
    }

    fn compute(&mut self, scalar: Value, ty: Type) -> Result<Value, Refusal> {
        let (code, operands) =
            (self.evolution.function[scalar].code, self.evolution.function.operands(scalar).to_vec());
        if code != Code::Phi {
            self.vector.replaced.push(scalar);
        }
        let code = match code {
            Code::Phi => return self.merge(scalar, ty),
            Code::Compare(condition) => return self.mask(condition, [operands[0], operands[1]], ty),
            Code::Convert(conversion) => {
                return self.convert(conversion, operands[0], self.evolution.function[scalar].ty, ty);
            }
            Code::Binary(operation @ (ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight)) => {
                return self.shift(operation, operands[0], operands[1], ty);
            }
            Code::Binary(PointerPlus) => Code::Binary(Add),
            Code::Select => Code::Blend,
            Code::Binary(Add | Subtract | Multiply | And | Or | Xor)
            | Code::Unary(UnaryOperation::Negate | UnaryOperation::Not) => code,
            Code::FusedMultiplyAdd { .. } | Code::Round(_)
                if !self.evolution.context.target.has_instruction_in(self.evolution.function, code, ty) =>
            {
                return Err("unsupported statement");
            }
            _ if ty.is_float() => code,
            _ => return self.on_whole_values(code, &operands, ty),
        };
        let inputs: Result<Vec<_>, _> = operands.iter().map(|&operand| self.low_bits(operand, ty.bits())).collect();
        Ok(self.emit(code, ty, &inputs?))
    }

    /// A PHI where branches of the round meet.
    fn merge(&mut self, phi: Value, ty: Type) -> Result<Value, Refusal> {
        let function = &*self.evolution.function;
        let edges = function[function.block_of(phi).expect("the PHI is in a block")].predecessors.clone();
        let mut result = None;
        for &edge in edges.iter().rev() {
            let own = self.low_bits(self.evolution.function.phi_argument(phi, edge), ty.bits())?;
            let mask = result.map(|_| self.edge_mask(edge, ty.bits())).transpose()?;
            result =
                Some(mask.zip(result).map_or(own, |(mask, others)| self.emit(Code::Blend, ty, &[mask, own, others])));
        }
        result.ok_or("control flow in the loop")
    }

    /// The narrowest lanes that hold all of some integers, and whether as signed. They keep their order there if it is
    /// that of `signedness`, or none is negative.
    fn fitting(&mut self, values: &[Value], signedness: Signedness, least_bits: u32) -> (u32, Signedness) {
        let own = self.type_of(values[0]);
        let range =
            values.iter().map(|&value| self.plan.facts.range(self.evolution.function, value)).reduce(Range::union);
        let Range { min, max, .. } = range.expect("there are values");
        let fit = |bits: u32| match () {
            _ if min >= 0 && max < 1 << (bits - 1) => Some((bits, Signed)),
            _ if min >= 0 && max < 1 << bits => Some((bits, Unsigned)),
            _ => (signedness == Signed && min >= -1 << (bits - 1) && max < 1 << (bits - 1)).then_some((bits, Signed)),
        };
        let widths = [8, 16, 32].into_iter().filter(|&bits| bits >= least_bits && bits * self.vector.lanes >= 32);
        widths.filter(|&bits| bits < own.bits()).find_map(fit).unwrap_or((own.bits(), signedness))
    }

    fn mask(&mut self, mut condition: Condition, sides: [Value; 2], ty: Type) -> Result<Value, Refusal> {
        use Condition::*;
        let own = self.type_of(sides[0]);
        let mut bits = if own == Type::BOOL { ty.bits() } else { own.bits() };
        if own == Type::BOOL && !matches!(condition, Eq | Ne) {
            return Err("unsupported statement");
        }
        if !own.is_float() && own != Type::BOOL {
            let signedness;
            (bits, signedness) =
                self.fitting(&sides, if condition.is_unsigned() { Unsigned } else { Signed }, ty.bits().min(bits));
            let pair = [(Lt, Ltu), (Le, Leu), (Gt, Gtu), (Ge, Geu)]
                .into_iter()
                .find(|pair| pair.0 == condition || pair.1 == condition);
            condition =
                pair.map_or(condition, |(signed, unsigned)| if signedness == Signed { signed } else { unsigned });
        }
        let inputs = [self.low_bits(sides[0], bits)?, self.low_bits(sides[1], bits)?];
        let mask = self.emit(Code::Compare(condition), Type::integer(bits / 8).vector(ty.lanes()), &inputs);
        self.resized(mask, ty.bits(), Signed)
    }

    fn convert(&mut self, conversion: Conversion, operand: Value, own: Type, ty: Type) -> Result<Value, Refusal> {
        let from = self.type_of(operand);
        match conversion {
            Conversion::Extend(_) if from == Type::BOOL => {
                let mask = self.low_bits(operand, ty.bits())?;
                Ok(self.unary(UnaryOperation::Negate, mask))
            }
            Conversion::Extend(signedness) if from.bits() < ty.bits() => {
                let narrow = self.whole(operand)?;
                self.resized(narrow, ty.bits(), signedness)
            }
            Conversion::Extend(_) | Conversion::Truncate => self.low_bits(operand, ty.bits()),
            Conversion::Bitcast if from.is_float() == ty.is_float() => self.low_bits(operand, ty.bits()),
            Conversion::Bitcast => {
                let whole = self.whole(operand)?;
                let cast = self.bitcast(whole, vector_of(own, ty.lanes()));
                if ty.is_float() { Ok(cast) } else { self.resized(cast, ty.bits(), Unsigned) }
            }
            Conversion::ToFloat(signedness) => {
                let (bits, signedness) = self.fitting(&[operand], signedness, 32);
                let input = self.low_bits(operand, bits)?;
                Ok(self.emit(Code::Convert(Conversion::ToFloat(signedness)), ty, &[input]))
            }
            Conversion::Float | Conversion::FromFloat(_) => {
                let (input, to) = (self.whole(operand)?, self.checked(vector_of(own, ty.lanes()))?);
                let converted = self.emit(Code::Convert(conversion), to, &[input]);
                if ty.is_float() { Ok(converted) } else { self.resized(converted, ty.bits(), Unsigned) }
            }
        }
    }

    fn shift(&mut self, operation: BinaryOperation, value: Value, count: Value, ty: Type) -> Result<Value, Refusal> {
        let own_bits = self.type_of(value).bits();
        let most = self.plan.facts.range(self.evolution.function, count).unsigned_max;
        let least_bits = ty.bits().max((most.min(63) as u32 + 1).next_power_of_two());
        let (bits, operation, signedness) = match operation {
            ShiftLeft => (least_bits.min(own_bits), operation, Unsigned),
            ShiftRight(signedness) => {
                let (bits, signedness) = self.fitting(&[value], signedness, least_bits);
                let is_never_negative = self.plan.facts.range(self.evolution.function, value).min >= 0;
                (bits, ShiftRight(if is_never_negative { Unsigned } else { signedness }), signedness)
            }
            _ => (own_bits, operation, Unsigned),
        };
        let counts = match self.type_of(count).bits() {
            _ if self.evolution.is_invariant(count) => count,
            count_bits if count_bits >= bits => self.low_bits(count, bits)?,
            _ => self.whole(count).and_then(|narrow| self.resized(narrow, bits, Unsigned))?,
        };
        let input = self.low_bits(value, bits)?;
        let shifted = self.binary(operation, input, counts);
        self.resized(shifted, ty.bits(), signedness)
    }

    /// An operation on integers whose low bits depend on all of them.
    fn on_whole_values(&mut self, code: Code, operands: &[Value], ty: Type) -> Result<Value, Refusal> {
        let (bits, code) = match code {
            Code::Binary(operation @ (Min(signedness) | Max(signedness))) => {
                let (bits, signedness) = self.fitting(operands, signedness, ty.bits());
                (bits, Code::Binary(if let Min(_) = operation { Min(signedness) } else { Max(signedness) }))
            }
            Code::Unary(UnaryOperation::Abs) => match self.fitting(operands, Signed, ty.bits()) {
                (bits, Signed) => (bits, code),
                _ => return self.low_bits(operands[0], ty.bits()),
            },
            Code::Binary(Divide(Signed)) => return self.halve(operands[0], operands[1], ty),
            Code::Unary(UnaryOperation::ByteSwap) => (self.type_of(operands[0]).bits(), code),
            _ => return Err("unsupported statement"),
        };
        let inputs: Vec<_> = operands.iter().map(|&operand| self.low_bits(operand, bits)).collect::<Result<_, _>>()?;
        let result = self.emit(code, Type::integer(bits / 8).vector(ty.lanes()), &inputs);
        self.resized(result, ty.bits(), Unsigned)
    }

    /// A signed division by a power of two: a negative number is first raised, so that it rounds towards zero.
    fn halve(&mut self, dividend: Value, divisor: Value, ty: Type) -> Result<Value, Refusal> {
        let divisor =
            self.evolution.function.as_integer(divisor).filter(|&divisor| divisor > 1 && divisor.count_ones() == 1);
        let (power, input) = (divisor.ok_or("a division")?.ilog2(), self.whole(dividend)?);
        let bits = self.type_of(input).bits();
        let signs = self.binary_constant(ShiftRight(Signed), input, (bits - 1).into());
        let bias = self.binary_constant(ShiftRight(Unsigned), signs, (bits - power).into());
        let raised = self.binary(Add, input, bias);
        let quotient = self.binary_constant(ShiftRight(Signed), raised, power.into());
        self.resized(quotient, ty.bits(), Signed)
    }
}

/// Statements go into the loop's body and count as its work, but for constants.
impl Emit for Lanes<'_, '_> {
    fn function(&mut self) -> &mut Function {
        self.evolution.function
    }

    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], _: StatementFlags) -> Value {
        if code == Code::BuildVector {
            return self.before().emit(code, ty, operands);
        }
        let indices = operands
            .get(2)
            .filter(|_| code == Code::Shuffle)
            .and_then(|&last| self.evolution.function.constant_lanes(last));
        let key = indices.map(|indices| (operands[0], operands[1], indices));
        if let Some(&known) = key.as_ref().and_then(|key| self.shuffles.get(key)) {
            return known;
        }
        let value = self.aside().emit(code, ty, operands);
        self.evolution.function[value].location =
            self.evolution.function[self.vector.replaced.last().copied().unwrap_or(value)].location;
        self.shuffles.extend(key.map(|key| (key, value)));
        self.vector.work.push(value);
        value
    }
}
