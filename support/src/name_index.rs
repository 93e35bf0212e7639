//! A hash index over a fixed list of names, built while the compiler itself is compiled.

/// Maps a name to its position in a list. `SLOTS` is a power of two well above the list's length.
pub struct NameIndex<const SLOTS: usize> {
    names: &'static [&'static str],
    /// Open addressing: one more than the position, or zero for a free slot.
    slots: [u16; SLOTS],
}

impl<const SLOTS: usize> NameIndex<SLOTS> {
    /// Indexes `names`.
    pub const fn new(names: &'static [&'static str]) -> Self {
        assert!(names.len() * 2 <= SLOTS);
        let mut slots = [0; SLOTS];
        let mut position = 0;
        while position < names.len() {
            let mut slot = hash(names[position].as_bytes()) % SLOTS;
            while slots[slot] != 0 {
                slot = (slot + 1) % SLOTS;
            }
            position += 1;
            slots[slot] = position as u16;
        }
        NameIndex { names, slots }
    }

    /// The position of `name` in the list.
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let mut slot = hash(name) % SLOTS;
        loop {
            let position = usize::from(self.slots[slot]).checked_sub(1)?;
            if self.names[position].as_bytes() == name {
                return Some(position);
            }
            slot = (slot + 1) % SLOTS;
        }
    }
}

/// FNV-1a.
const fn hash(bytes: &[u8]) -> usize {
    let mut hash: u32 = 0x811c_9dc5;
    let mut index = 0;
    while index < bytes.len() {
        hash = (hash ^ bytes[index] as u32).wrapping_mul(0x0100_0193);
        index += 1;
    }
    hash as usize
}
