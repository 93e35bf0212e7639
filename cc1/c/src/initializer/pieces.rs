//! The parts of an object that an initializer has covered so far, kept disjoint and sorted.
//!
//! Initializers nearly always ascend, so most stores come last, where neighbouring numbers merge into one run of
//! bytes. A store further back first cuts away what it overrides (6.7.9p19).

use std::collections::BTreeMap;

use super::cursor::Slot;
use crate::prelude::*;

/// Zeros are written to bridge a gap of up to this many bytes between two runs.
const BRIDGED_GAP: u64 = 32;

#[derive(Default)]
pub(super) struct Pieces {
    /// By first bit, and then by whether it has any: an empty structure shares its start with what follows.
    entries: BTreeMap<(u128, bool), Entry>,
    bytes: Vec<u8>,
    /// The values that later initializers have overridden.
    pub overridden: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// In bits.
    start: u128,
    end: u128,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    /// From this position in [`Pieces::bytes`].
    Bytes(usize),
    Piece(Piece),
}

fn bits(bytes: u64) -> u128 {
    u128::from(bytes) * 8
}

impl Entry {
    fn byte_count(&self) -> usize {
        ((self.end - self.start) / 8) as usize
    }
}

impl Pieces {
    /// Stores a value of the slot's type. Returns whether it went in as bytes.
    pub(super) fn store(&mut self, unit: &Unit, slot: Slot, value: Expr, prefers_bytes: bool) -> bool {
        let Slot { offset, is_reversed, .. } = slot;
        let (mut start, mut length) = (bits(offset), bits(unit.types.constant_size(slot.ty).unwrap_or(0)));
        let first_byte = self.bytes.len();
        let value = match slot.bit_field.and_then(|field| Some((field, unit[field].bit_field?))) {
            Some((field, BitField { first_bit, width })) => {
                (start, length) = (start + bits(unit[field].offset) + u128::from(first_bit), width.into());
                PieceValue::BitField { field, value }
            }
            None if prefers_bytes && unit.encode_number(value, is_reversed, &mut self.bytes) => {
                self.insert_bytes(offset, first_byte);
                return true;
            }
            None if is_reversed => PieceValue::Reversed(value),
            None => PieceValue::Value(value),
        };
        self.insert(Entry { start, end: start + length, content: Content::Piece(Piece { offset, value }) });
        false
    }

    pub(super) fn store_bytes(&mut self, offset: u64, bytes: &[u8]) {
        let first_byte = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        if !bytes.is_empty() {
            self.insert_bytes(offset, first_byte);
        }
    }

    /// Places the bytes from position `first_byte` on, which have just been appended.
    fn insert_bytes(&mut self, offset: u64, first_byte: usize) {
        let (start, count) = (bits(offset), self.bytes.len() - first_byte);
        let end = start + bits(count as u64);
        if let Some(last) = self.entries.values_mut().next_back()
            && matches!(last.content, Content::Bytes(position) if position + last.byte_count() == first_byte)
            && (last.end..=last.end + bits(BRIDGED_GAP)).contains(&start)
        {
            if start > last.end {
                self.bytes.splice(first_byte..first_byte, std::iter::repeat_n(0, ((start - last.end) / 8) as usize));
            }
            last.end = end;
            return;
        }
        self.insert(Entry { start, end, content: Content::Bytes(first_byte) });
    }

    fn insert(&mut self, entry: Entry) {
        self.cut(entry.start, entry.end);
        self.entries.insert((entry.start, entry.end > entry.start), entry);
    }

    /// Makes `size` bytes zero again.
    pub(super) fn clear(&mut self, offset: u64, size: u64) {
        if size > 0 {
            self.cut(bits(offset), bits(offset) + bits(size));
        }
    }

    /// Removes what lies between two bits. Runs of bytes are trimmed; any other value goes whole.
    fn cut(&mut self, start: u128, end: u128) {
        let (low, high) = (start / 8 * 8, end.next_multiple_of(8));
        while let Some((&key, &entry)) =
            self.entries.range(..(end, false)).next_back().filter(|found| found.1.end > start)
        {
            self.entries.remove(&key);
            let position = match entry.content {
                Content::Bytes(position) => position,
                Content::Piece(piece) => {
                    self.overridden.push(piece);
                    continue;
                }
            };
            if entry.start < low {
                self.entries.insert((entry.start, true), Entry { end: low, ..entry });
            }
            if entry.end > high {
                let content = Content::Bytes(position + ((high - entry.start) / 8) as usize);
                self.entries.insert((high, true), Entry { start: high, end: entry.end, content });
            }
        }
    }

    /// Stores all that `model` has, `distance` bytes further back.
    pub(super) fn copy_from(&mut self, model: &Pieces, distance: u64) {
        for entry in model.entries.values() {
            let start = entry.start.saturating_sub(bits(distance));
            match entry.content {
                Content::Bytes(position) => {
                    self.store_bytes((start / 8) as u64, &model.bytes[position..][..entry.byte_count()])
                }
                Content::Piece(piece) => {
                    let content = Content::Piece(Piece { offset: piece.offset.saturating_sub(distance), ..piece });
                    self.insert(Entry { start, end: start + (entry.end - entry.start), content });
                }
            }
        }
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.entries.values_mut().filter_map(|entry| match &mut entry.content {
            Content::Piece(Piece {
                value: PieceValue::Value(value) | PieceValue::Reversed(value) | PieceValue::BitField { value, .. },
                ..
            }) => Some(value),
            _ => None,
        })
    }

    /// The offset at which the last piece ends.
    pub(super) fn extent(&self) -> u128 {
        self.entries.values().next_back().map_or(0, |last| last.end.div_ceil(8))
    }

    pub(super) fn byte_count(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// How many entries there are, apart from a lone run of bytes, which merges with its neighbours.
    pub(super) fn value_count(&self) -> u64 {
        match self.entries.first_key_value() {
            Some((_, Entry { content: Content::Bytes(_), .. })) if self.entries.len() == 1 => 0,
            _ => self.entries.len() as u64,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether there is nothing but bytes that are zero.
    pub(super) fn is_zero(&self) -> bool {
        self.entries.values().all(|entry| matches!(entry.content, Content::Bytes(_)))
            && self.bytes.iter().all(|&byte| byte == 0)
    }

    pub(super) fn finish(&self, unit: &mut Unit) -> List<Piece> {
        let piece = |entry: &Entry| match entry.content {
            Content::Piece(piece) => piece,
            Content::Bytes(position) => {
                let bytes = unit.lists.bytes.add(&self.bytes[position..][..entry.byte_count()]);
                Piece { offset: (entry.start / 8) as u64, value: PieceValue::Bytes(bytes) }
            }
        };
        let pieces: Vec<Piece> = self.entries.values().map(piece).collect();
        unit.lists.pieces.add(&pieces)
    }
}
