//! Byte strings stored once and named by dense 32-bit indices.
//!
//! The strings lie end to end in one buffer. An open-addressing table with linear probing finds them; a slot holds
//! the hash beside the index, so a probe rarely touches the text of another string.

use std::borrow::Cow;
use std::hash::Hasher;

use xgcc_gty::Gty;

/// An interned byte string. Symbols are numbered densely from zero, so they can index side tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Gty)]
pub struct Symbol(u32);

impl Symbol {
    /// The empty string, which every interner holds.
    pub const EMPTY: Symbol = Symbol(0);

    /// The symbol's position in its interner.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`Symbol::index`].
    #[inline]
    pub const fn from_index(index: usize) -> Symbol {
        Symbol(index as u32)
    }
}

/// A slot of the hash table; it is free while it holds [`Symbol::EMPTY`].
#[derive(Clone, Copy, Default, Gty)]
struct Slot {
    hash: u32,
    symbol: Symbol,
}

/// The table of all symbols.
#[derive(Clone, Gty)]
pub struct Interner {
    text: Vec<u8>,
    /// Symbol `i` is `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<u32>,
    slots: Vec<Slot>,
}

impl Default for Interner {
    fn default() -> Self {
        Interner::with_capacity(128)
    }
}

impl Interner {
    /// An interner that holds only the empty string.
    pub fn new() -> Self {
        Self::default()
    }

    /// An interner that takes `symbols` strings without growing its table.
    pub fn with_capacity(symbols: usize) -> Self {
        let slots = vec![Slot::default(); (symbols * 2).max(4).next_power_of_two()];
        Interner { text: Vec::new(), bounds: vec![0, 0], slots }
    }

    /// The symbol for `text`, made if it is new.
    #[inline]
    pub fn intern(&mut self, text: impl AsRef<[u8]>) -> Symbol {
        let text = text.as_ref();
        let hash = hash_of(text);
        self.probe(text, hash).unwrap_or_else(|free_slot| self.insert(text, hash, free_slot))
    }

    /// The symbol for `text`, if there is one.
    pub fn find(&self, text: impl AsRef<[u8]>) -> Option<Symbol> {
        self.probe(text.as_ref(), hash_of(text.as_ref())).ok()
    }

    /// The bytes of `symbol`.
    #[inline]
    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.text[self.bounds[symbol.index()] as usize..self.bounds[symbol.index() + 1] as usize]
    }

    /// The text of `symbol` for a message; bytes that are not UTF-8 are replaced.
    pub fn text(&self, symbol: Symbol) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(symbol))
    }

    /// How many symbols there are: the size of a side table that covers them all.
    #[inline]
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The length of all strings together.
    #[inline]
    pub fn byte_count(&self) -> usize {
        self.text.len()
    }

    /// Finds `text`, or else the free slot where it belongs.
    #[inline]
    fn probe(&self, text: &[u8], hash: u32) -> Result<Symbol, usize> {
        if text.is_empty() {
            return Ok(Symbol::EMPTY);
        }
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.symbol == Symbol::EMPTY {
                return Err(index);
            }
            if slot.hash == hash && are_equal(self.bytes(slot.symbol), text) {
                return Ok(slot.symbol);
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, text: &[u8], hash: u32, free_slot: usize) -> Symbol {
        let symbol = Symbol::from_index(self.count());
        self.text.extend_from_slice(text);
        self.bounds.push(u32::try_from(self.text.len()).expect("interned text fits in 4 GiB"));
        self.slots[free_slot] = Slot { hash, symbol };
        if self.count() * 3 > self.slots.len() * 2 {
            self.grow();
        }
        symbol
    }

    fn grow(&mut self) {
        let mut slots = vec![Slot::default(); self.slots.len() * 2];
        let mask = slots.len() - 1;
        for slot in self.slots.iter().filter(|slot| slot.symbol != Symbol::EMPTY) {
            let mut index = slot.hash as usize & mask;
            while slots[index].symbol != Symbol::EMPTY {
                index = (index + 1) & mask;
            }
            slots[index] = *slot;
        }
        self.slots = slots;
    }
}

/// Most names are too short to repay a call of `memcmp`.
#[inline]
fn are_equal(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (text.first_chunk(), text.last_chunk())
    }
    left.len() == right.len()
        && match left.len() {
            4..8 => ends::<4>(left) == ends::<4>(right),
            8..=16 => ends::<8>(left) == ends::<8>(right),
            _ => left == right,
        }
}

#[inline]
fn hash_of(text: &[u8]) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(text);
    hasher.finish() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_survive_growth_and_saving() {
        let mut interner = Interner::new();
        let symbols: Vec<Symbol> = (0..5000).map(|number| interner.intern(format!("name{number}"))).collect();
        let mut restored: Interner = xgcc_gty::from_bytes(&xgcc_gty::to_bytes(&interner)).unwrap();
        assert_eq!(restored.intern("name4321"), symbols[4321]);
        assert_eq!(restored.bytes(symbols[7]), b"name7");
        assert_eq!(restored.intern(""), Symbol::EMPTY);
        assert_eq!(restored.find("absent"), None);
    }
}
