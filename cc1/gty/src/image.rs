//! Values as bytes: fields in order, little-endian, with no padding. Only the build that wrote them can read them.

use crate::Gty;

/// Where saved bytes go.
pub trait Sink {
    fn put(&mut self, bytes: &[u8]);

    /// Adds room for `length` bytes, for the caller to fill.
    fn make_room(&mut self, length: usize) -> &mut [u8];
}

impl Sink for Vec<u8> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }

    fn make_room(&mut self, length: usize) -> &mut [u8] {
        let start = self.len();
        self.resize(start + length, 0);
        &mut self[start..]
    }
}

/// Room that has been made already. Where its size is a constant, the checks on it cost nothing.
impl Sink for &mut [u8] {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.make_room(bytes.len()).copy_from_slice(bytes);
    }

    #[inline]
    fn make_room(&mut self, length: usize) -> &mut [u8] {
        let (room, rest) = std::mem::take(self).split_at_mut(length);
        *self = rest;
        room
    }
}

/// The bytes that are still to be restored.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// The next `length` bytes, if there are so many.
    #[inline]
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    /// The contents of a saved `Vec<u8>`, without a copy.
    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = usize::restore(self)?;
        self.take(length)
    }

    /// An array whose first `length` elements were saved.
    pub fn array<T: Gty + Default, const N: usize>(&mut self, length: usize) -> Option<[T; N]> {
        let mut array = std::array::from_fn(|_| T::default());
        array.get_mut(..length)?.iter_mut().try_for_each(|item| item.restore_into(self))?;
        Some(array)
    }
}

/// The sum of the [`Gty::SAVED_SIZE`] of some fields.
pub const fn total_size(sizes: &[Option<usize>]) -> Option<usize> {
    match sizes {
        [] => Some(0),
        [Some(first), rest @ ..] if let Some(others) = total_size(rest) => Some(*first + others),
        _ => None,
    }
}

/// Saves one value.
pub fn to_bytes(value: &impl Gty) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.save(&mut bytes);
    bytes
}

/// The inverse of [`to_bytes`].
pub fn from_bytes<T: Gty>(bytes: &[u8]) -> Option<T> {
    let mut reader = Reader(bytes);
    T::restore(&mut reader).filter(|_| reader.0.is_empty())
}

/// A digest that tells apart contents which differ by accident.
pub fn checksum(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

/// Ends a file with its checksum. Restoring does not check that indices are in range, so a file needs one.
pub fn seal(bytes: &mut Vec<u8>) {
    checksum(bytes).save(bytes);
}

/// What was sealed, unless it has been cut short or damaged since.
pub fn unseal(bytes: &[u8]) -> Option<&[u8]> {
    let (contents, seal) = bytes.split_last_chunk()?;
    (checksum(contents) == u64::from_le_bytes(*seal)).then_some(contents)
}
