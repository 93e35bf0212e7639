//! Follows each byte of an integer back through shifts, masks and extensions to where it comes from.

use smallvec::SmallVec;
use xgcc_gimple::BinaryOperation::*;
use xgcc_gimple::Signedness::Unsigned;
use xgcc_gimple::*;
use xgcc_support::ByteOrder;

use crate::Context;
use crate::fold::{Folder, Node};

/// How many statements one search may pass.
const BUDGET: u32 = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Byte {
    Constant(u8),
    /// The byte of this significance in a value.
    Of(Value, u8),
}

/// The least significant first.
pub type Bytes = SmallVec<[Byte; 8]>;

const ZERO: Byte = Byte::Constant(0);

pub fn is_tracked(ty: Type) -> bool {
    ty.kind == Kind::Integer && !ty.is_vector() && ty.bytes() <= 8
}

pub fn bytes_of(function: &Function, value: Value) -> Bytes {
    trace(function, value, &mut { BUDGET })
}

fn trace(function: &Function, value: Value, budget: &mut u32) -> Bytes {
    let whole = || (0..function[value].ty.bytes() as u8).map(|number| Byte::Of(value, number)).collect();
    take_apart(function, value, budget).unwrap_or_else(whole)
}

fn take_apart(function: &Function, value: Value, budget: &mut u32) -> Option<Bytes> {
    *budget = budget.checked_sub(1)?;
    let size = function[value].ty.bytes() as usize;
    let mut inner = |operand: Value| is_tracked(function[operand].ty).then(|| trace(function, operand, budget));
    let mut bytes = match Node::of(function, value) {
        Node::Constant(bits) => bits.to_le_bytes()[..size].iter().map(|&byte| Byte::Constant(byte)).collect(),
        Node::Convert(Conversion::Extend(Unsigned) | Conversion::Truncate, operand) => inner(operand)?,
        Node::Unary(UnaryOperation::ByteSwap, operand) => inner(operand)?.into_iter().rev().collect(),
        Node::Immediate(And, operand, mask) => {
            let masked = inner(operand)?.into_iter().zip(mask.to_le_bytes());
            masked
                .map(|(byte, mask)| {
                    [(0, ZERO), (0xff, byte)].into_iter().find(|pair| pair.0 == mask).map(|pair| pair.1)
                })
                .collect::<Option<_>>()?
        }
        Node::Immediate(operation, operand, count) if count % 8 == 0 && count < 8 * size as u128 => {
            shifted(operation, inner(operand)?, value, count as usize / 8)?
        }
        Node::Binary(Or | Xor | Add, left, right) => {
            let pairs = inner(left)?.into_iter().zip(inner(right)?);
            pairs
                .map(|(left, right)| if left == ZERO { Some(right) } else { (right == ZERO).then_some(left) })
                .collect::<Option<_>>()?
        }
        _ => return None,
    };
    bytes.resize(size, ZERO);
    Some(bytes)
}

fn shifted(operation: BinaryOperation, mut bytes: Bytes, result: Value, count: usize) -> Option<Bytes> {
    let size = bytes.len();
    match operation {
        RotateLeft => bytes.rotate_right(count),
        RotateRight => bytes.rotate_left(count),
        ShiftLeft => bytes.insert_many(0, std::iter::repeat_n(ZERO, count)),
        ShiftRight(Unsigned) => drop(bytes.drain(..count)),
        ShiftRight(_) => {
            bytes.drain(..count);
            bytes.extend((size - count..size).map(|number| Byte::Of(result, number as u8)));
        }
        _ => return None,
    }
    Some(bytes)
}

/// Bytes that lie side by side in one place, in one order or the other.
pub struct Run {
    place: Place,
    size: u32,
    is_swapped: bool,
}

enum Place {
    /// In a value, from the byte of this significance up.
    Value(Value, u8),
    /// In memory, from the base of this load and as it is where that stands.
    Memory { beside: Value, access: Access },
}

impl Run {
    /// Finds 2, 4 or 8 bytes in one value, or in several loads, if the target can fetch them at once.
    pub fn find(function: &Function, context: &Context, bytes: &[Byte]) -> Option<Run> {
        let parts =
            bytes.iter().map(|&byte| if let Byte::Of(value, number) = byte { Some((value, number)) } else { None });
        let parts: SmallVec<[(Value, u8); 8]> = parts.collect::<Option<_>>()?;
        let size = parts.len() as u32;
        let run = if parts.iter().all(|part| part.0 == parts[0].0) {
            let (lowest, is_swapped) = order_of(parts.iter().map(|part| part.1.into()))?;
            Run { place: Place::Value(parts[0].0, lowest as u8), size, is_swapped }
        } else {
            Run::in_memory(function, context, &parts)?
        };
        let swap = Code::Unary(UnaryOperation::ByteSwap);
        (!run.is_swapped || context.target.has_instruction(swap, Type::integer(size.max(4)))).then_some(run)
    }

    fn in_memory(function: &Function, context: &Context, parts: &[(Value, u8)]) -> Option<Run> {
        let is_big_endian = context.options.byte_order == ByteOrder::Big;
        let access_of = |&(load, number): &(Value, u8)| {
            let Code::Load(access) = function[load].code else { return None };
            let offset = if is_big_endian { function[load].ty.bytes() - 1 - u32::from(number) } else { number.into() };
            let has_same_base = function.operand(load, 0) == function.operand(parts[0].0, 0);
            let (base, further) = match function.as_address(function.operand(load, 0)) {
                Some(own) => function
                    .as_address(function.operand(parts[0].0, 0))
                    .map(|first| (own.base == first.base, own.offset - first.offset))?,
                None => (has_same_base, 0),
            };
            let moved = access.moved(offset as i32);
            (base && !access.is_volatile() && further.abs() < 8)
                .then_some(Access { offset: moved.offset + further as i32, ..moved })
        };
        let accesses: SmallVec<[Access; 8]> = parts.iter().map(access_of).collect::<Option<_>>()?;
        let (_, is_descending) = order_of(accesses.iter().map(|access| access.offset))?;
        let lowest = accesses.iter().min_by_key(|access| access.offset)?;
        let access = Access { alias_set: AliasSet::ANY, ..*lowest };
        let size = parts.len() as u32;
        let place = Place::Memory { beside: parts[0].0, access };
        let run = Run { place, size, is_swapped: is_descending != is_big_endian };
        (is_quick(context, access, size) && are_together(function, parts)).then_some(run)
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(self.place, Place::Memory { .. })
    }

    pub fn is_swapped(&self) -> bool {
        self.is_swapped
    }

    /// The bytes as one integer, for use before `position`.
    pub fn emit(&self, function: &mut Function, context: &Context, position: Value) -> Value {
        let ty = Type::integer(self.size);
        let value = match self.place {
            Place::Memory { beside, access } => {
                let base = function.operand(beside, 0);
                Builder::before(function, beside).load(ty, base, access)
            }
            Place::Value(whole, lowest) => {
                let mut folder = Folder::before(function, context, position);
                let low = folder.binary_constant(ShiftRight(Unsigned), whole, 8 * u128::from(lowest));
                folder.resize(low, ty, Unsigned)
            }
        };
        let mut folder = Folder::before(function, context, position);
        if self.is_swapped { folder.unary(UnaryOperation::ByteSwap, value) } else { value }
    }
}

/// Whether an access of this size is no slower than an aligned one.
pub fn is_quick(context: &Context, access: Access, size: u32) -> bool {
    1u64 << access.align_log2 >= size.into() || context.target.has_quick_unaligned_access()
}

/// The lowest of 2, 4 or 8 consecutive numbers, and whether they descend.
fn order_of(numbers: impl Iterator<Item = i32>) -> Option<(i32, bool)> {
    let numbers: SmallVec<[i32; 8]> = numbers.collect();
    let steps_by =
        |step| matches!(numbers.len(), 2 | 4 | 8) && numbers.windows(2).all(|pair| pair[1] - pair[0] == step);
    if steps_by(1) { Some((numbers[0], false)) } else { steps_by(-1).then(|| (numbers[numbers.len() - 1], true)) }
}

/// Whether the loads are close to the first of them in one block, with no write between any two.
fn are_together(function: &Function, parts: &[(Value, u8)]) -> bool {
    let reach = |step: fn(&Function, Value) -> Option<Value>| {
        std::iter::successors(Some(parts[0].0), move |&value| step(function, value))
            .take(BUDGET as usize)
            .take_while(|&value| !function.may_write_memory(value))
    };
    parts.iter().all(|&(load, _)| reach(Function::next).chain(reach(Function::previous)).any(|value| value == load))
}
