//! Finds how each slot is used, and cuts the slots that nothing points to into pieces.
//!
//! Scalar accesses that overlap share a piece. If they differ in size, the piece is the largest of them and the
//! others are parts of it. The store of an integer constant does not count, since it can be cut anywhere.

use cranelift_entity::{EntityRef, SecondaryMap};
use xgcc_gimple::*;

use crate::Context;
use crate::fold::{Folder, Node};

/// A slot that would fall into more pieces stays whole.
const MOST_PIECES: usize = 32;
/// So does one with more bytes that are only copied around.
const MOST_UNTYPED_BYTES: u64 = 32;

#[derive(Clone, Copy, PartialEq)]
pub struct Piece {
    pub offset: u64,
    pub ty: Type,
}

impl Piece {
    pub fn end(self) -> u64 {
        self.offset + u64::from(self.ty.bytes())
    }
}

pub struct Survey {
    /// The loads and stores of slots, in reverse postorder.
    pub scalar_accesses: Vec<(Value, Slot)>,
    /// The copies, fills and constant stores that touch a slot.
    pub bulk_accesses: Vec<Value>,
    pub clobbers: Vec<(Value, Slot)>,
    /// The pieces of all candidates, each slot's in order.
    pub pieces: Vec<Piece>,
    /// Where each candidate's pieces are.
    spans: SecondaryMap<Slot, Option<(u32, u32)>>,
}

/// What the survey has seen so far.
#[derive(Default)]
struct Sightings {
    is_escaped: SecondaryMap<Slot, bool>,
    typed: Vec<(Slot, Piece)>,
    /// The offsets and sizes of bulk accesses.
    untyped: Vec<(Slot, (u64, u64))>,
}

pub fn slot_at(function: &Function, pointer: Value) -> Option<(Slot, i64)> {
    match function.as_address(pointer)? {
        Address { base: AddressBase::Slot(slot), offset } => Some((slot, offset)),
        _ => None,
    }
}

impl Survey {
    pub fn take(function: &mut Function, context: &Context, dominators: &Dominators) -> Survey {
        let mut survey = Survey {
            scalar_accesses: vec![],
            bulk_accesses: vec![],
            clobbers: vec![],
            pieces: vec![],
            spans: SecondaryMap::new(),
        };
        let mut seen = Sightings::default();
        for &block in dominators.reverse_postorder() {
            let mut cursor = function[block].first();
            while let Some(value) = cursor {
                let previous = function.previous(value);
                cursor = if expose_addresses(function, context, value) {
                    previous.map_or(function[block].first(), |previous| function.next(previous))
                } else {
                    survey.record(function, value, &mut seen);
                    function.next(value)
                };
            }
        }
        // A PHI may have come before the folding of its operand.
        for phi in function.blocks().flat_map(|block| function.phis(block)) {
            let slots =
                function.operands(phi).iter().filter_map(|&operand| slot_at(function, function.resolve(operand)));
            slots.for_each(|(slot, _)| seen.is_escaped[slot] = true);
        }
        let count = function.slots.len();
        let (typed, untyped) = (Groups::new(count, &seen.typed), Groups::new(count, &seen.untyped));
        for slot in (0..count).map(Slot::new).filter(|&slot| !seen.is_escaped[slot]) {
            let start = survey.pieces.len();
            match cut(&typed[slot], &untyped[slot], &mut survey.pieces) {
                Some(()) => survey.spans[slot] = Some((start as u32, survey.pieces.len() as u32)),
                None => survey.pieces.truncate(start),
            }
        }
        survey
    }

    fn record(&mut self, function: &Function, value: Value, seen: &mut Sightings) {
        let operands = function.operands(value);
        for (position, &operand) in operands.iter().enumerate() {
            let Some((slot, offset)) = slot_at(function, operand) else { continue };
            let (access, size, ty) = match (function[value].code, position) {
                (Code::Load(access), 0) => (access, None, function[value].ty),
                (Code::Store(access), 0) => (access, None, function[operands[1]].ty),
                (Code::CopyMemory(access) | Code::SetMemory(access), _) if is_splittable(function, value) => {
                    (access, function.as_integer(operands[2]), Type::VOID)
                }
                (Code::Clobber, _) => return self.clobbers.push((value, slot)),
                _ => {
                    seen.is_escaped[slot] = true;
                    continue;
                }
            };
            let (offset, size) =
                (offset.wrapping_add(access.offset.into()) as u64, size.map_or(ty.bytes().into(), |size| size as u64));
            seen.is_escaped[slot] |= access.is_volatile() || offset.saturating_add(size) > function.slots[slot].size;
            if ty.is_void() || (is_splittable(function, value) && size < function.slots[slot].size) {
                seen.untyped.push((slot, (offset, size)));
                self.bulk_accesses.extend(Some(value).filter(|value| self.bulk_accesses.last() != Some(value)));
            } else {
                seen.typed.push((slot, Piece { offset, ty }));
            }
            self.scalar_accesses.extend((!ty.is_void()).then_some((value, slot)));
        }
    }

    pub fn is_candidate(&self, slot: Slot) -> bool {
        self.spans[slot].is_some()
    }

    /// The numbers of a slot's pieces; none for a slot that stays.
    pub fn pieces_of(&self, slot: Slot) -> std::ops::Range<usize> {
        self.spans[slot].map_or(0..0, |(start, end)| start as usize..end as usize)
    }
}

fn is_splittable(function: &Function, value: Value) -> bool {
    let is_constant = |position| function.as_integer(function.operand(value, position)).is_some();
    match function[value].code {
        Code::Store(_) => is_constant(1) && function[function.operand(value, 1)].ty == Type::I64,
        Code::CopyMemory(_) => is_constant(2),
        Code::SetMemory(_) => is_constant(1) && is_constant(2),
        _ => false,
    }
}

/// Folds what hides an access to a slot: a constant added to its address, or a call of `memcpy` and its kin.
fn expose_addresses(function: &mut Function, context: &Context, value: Value) -> bool {
    function.resolve_operands(value);
    let replacement = match function[value].code {
        Code::Call(_) => Folder::before(function, context, value).fold_call(),
        Code::Binary(BinaryOperation::PointerPlus)
            if matches!(Node::of(function, function.operand(value, 0)), Node::Address(_)) =>
        {
            let (base, step) = (function.operand(value, 0), function.as_integer(function.operand(value, 1)));
            step.map(|bytes| Builder::before(function, value).offset(base, bytes))
        }
        _ => None,
    };
    replacement.inspect(|&replacement| function.replace(value, replacement)).is_some()
}

/// Appends the pieces of one slot.
fn cut(typed: &[Piece], untyped: &[(u64, u64)], pieces: &mut Vec<Piece>) -> Option<()> {
    let start = pieces.len();
    if untyped.is_empty() && typed.iter().all(|&access| access == typed[0]) {
        pieces.extend(typed.first());
        return Some(());
    }
    let mut accesses = typed.to_vec();
    accesses.sort_by_key(|access| (access.offset, std::cmp::Reverse(access.ty.bytes())));
    for access in accesses {
        match pieces[start..].last() {
            Some(&piece) if access.offset < piece.end() => is_part(piece, access).then_some(())?,
            _ => pieces.push(access),
        }
    }
    let mut untyped_bytes = 0;
    for &(offset, size) in untyped {
        let parts: Vec<Piece> = parts_of_range(&pieces[start..], offset, size).take(MOST_PIECES + 1).collect();
        (parts.len() <= MOST_PIECES).then_some(())?;
        for part in parts {
            let position = start + pieces[start..].partition_point(|piece| piece.end() <= part.offset);
            match pieces.get(position) {
                Some(&piece) if piece.offset <= part.offset => is_part(piece, part).then_some(())?,
                _ => {
                    untyped_bytes += u64::from(part.ty.bytes());
                    (untyped_bytes <= MOST_UNTYPED_BYTES).then(|| pieces.insert(position, part))?;
                }
            }
        }
    }
    (pieces.len() - start <= MOST_PIECES).then_some(())
}

fn is_part(piece: Piece, access: Piece) -> bool {
    access.end() <= piece.end() && Folder::has_part(piece.ty, access.ty, (access.offset - piece.offset) as u32)
}

/// Covers a range with whole pieces where it can, and elsewhere with integers that cross no piece's boundary.
pub fn parts_of_range(pieces: &[Piece], mut offset: u64, size: u64) -> impl Iterator<Item = Piece> {
    let end = offset + size;
    std::iter::from_fn(move || {
        let next = pieces.get(pieces.partition_point(|piece| piece.end() <= offset));
        let limit = next.map_or(end, |piece| if piece.offset > offset { piece.offset } else { piece.end() }).min(end);
        let part = match next {
            _ if offset == end => return None,
            Some(&piece) if piece.offset == offset && piece.end() <= end => piece,
            _ => Piece { offset, ty: Type::integer(1 << (limit - offset).ilog2().min(offset.trailing_zeros()).min(3)) },
        };
        offset = part.end();
        Some(part)
    })
}
