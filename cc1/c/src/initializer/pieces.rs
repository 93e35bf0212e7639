//! The parts of an object that an initializer has covered so far, kept disjoint and sorted.
//!
//! Initializers nearly always ascend, so storing is an append, and neighbouring numbers merge into one run of
//! bytes. A store further back first cuts away what it overrides (6.7.9p19).

use super::cursor::Slot;
use crate::prelude::*;

/// Zeros are written to bridge a gap of up to this many bytes between two runs.
const BRIDGED_GAP: u64 = 32;

#[derive(Default)]
pub(super) struct Pieces {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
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
        if let Some(last) = self.entries.last_mut()
            && matches!(last.content, Content::Bytes(position) if position + last.byte_count() == first_byte)
            && (last.end..=last.end + bits(BRIDGED_GAP)).contains(&start)
        {
            if start > last.end {
                self.bytes.splice(first_byte..first_byte, std::iter::repeat_n(0, ((start - last.end) / 8) as usize));
            }
            last.end = end;
            return;
        }
        // Within a run, the bytes are overwritten where they are.
        let position = self.entries.partition_point(|entry| entry.end <= start);
        match self.entries.get(position) {
            Some(&Entry { start: run_start, end: run_end, content: Content::Bytes(run) })
                if run_start <= start && end <= run_end =>
            {
                self.bytes.copy_within(first_byte.., run + ((start - run_start) / 8) as usize);
                self.bytes.truncate(first_byte);
            }
            _ => self.insert(Entry { start, end, content: Content::Bytes(first_byte) }),
        }
    }

    fn insert(&mut self, entry: Entry) {
        let position = self.cut(entry.start, entry.end);
        self.entries.insert(position, entry);
    }

    /// Makes `size` bytes zero again.
    pub(super) fn clear(&mut self, offset: u64, size: u64) {
        if size > 0 {
            self.cut(bits(offset), bits(offset) + bits(size));
        }
    }

    /// Removes what lies between two bits, and returns the position of the hole. Runs of bytes are trimmed;
    /// any other value goes whole.
    fn cut(&mut self, start: u128, end: u128) -> usize {
        if self.entries.last().is_none_or(|last| last.end <= start) {
            return self.entries.len();
        }
        let first = self.entries.partition_point(|entry| entry.end <= start);
        let count = self.entries[first..].partition_point(|entry| entry.start < end);
        let overlapped = &self.entries[first..first + count];
        let (low, high) = (start / 8 * 8, end.next_multiple_of(8));
        let before = overlapped.first().filter(|entry| entry.start < low && matches!(entry.content, Content::Bytes(_)));
        let before = before.map(|entry| Entry { end: low, ..*entry });
        let after = overlapped.last().and_then(|entry| match entry.content {
            Content::Bytes(position) if entry.end > high => Some(Entry {
                start: high,
                end: entry.end,
                content: Content::Bytes(position + ((high - entry.start) / 8) as usize),
            }),
            _ => None,
        });
        self.entries.splice(first..first + count, before.into_iter().chain(after));
        first + usize::from(before.is_some())
    }

    /// Stores all that `model` has, `distance` bytes further back.
    pub(super) fn copy_from(&mut self, model: &Pieces, distance: u64) {
        for entry in &model.entries {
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
        self.entries.iter_mut().filter_map(|entry| match &mut entry.content {
            Content::Piece(Piece {
                value: PieceValue::Value(value) | PieceValue::Reversed(value) | PieceValue::BitField { value, .. },
                ..
            }) => Some(value),
            _ => None,
        })
    }

    /// The offset at which the last piece ends.
    pub(super) fn extent(&self) -> u128 {
        self.entries.last().map_or(0, |last| last.end.div_ceil(8))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether there is nothing but bytes that are zero.
    pub(super) fn is_zero(&self) -> bool {
        self.entries.iter().all(|entry| matches!(entry.content, Content::Bytes(_)))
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
        let pieces: Vec<Piece> = self.entries.iter().map(piece).collect();
        unit.lists.pieces.add(&pieces)
    }
}
