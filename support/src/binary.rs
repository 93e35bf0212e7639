//! The little-endian encoding in which one stage hands its tables to the next.

/// Appends numbers and byte strings to a buffer.
#[derive(Default)]
pub struct Writer {
    /// Everything written so far.
    pub bytes: Vec<u8>,
}

impl Writer {
    /// Writes one number.
    pub fn word(&mut self, value: u32) {
        self.bytes.extend_from_slice(&value.to_le_bytes());
    }

    /// Writes the number of items that follow.
    pub fn count(&mut self, count: usize) {
        self.word(u32::try_from(count).expect("tables are indexed by 32 bits"));
    }

    /// Writes a byte string with its length.
    pub fn string(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.bytes.extend_from_slice(bytes);
    }

    /// Writes a list of records of `N` numbers each, with its length.
    pub fn records<const N: usize>(&mut self, records: impl ExactSizeIterator<Item = [u32; N]>) {
        self.count(records.len());
        self.bytes.reserve(records.len() * N * 4);
        for record in records {
            self.bytes.extend_from_slice(record.map(u32::to_le_bytes).as_flattened());
        }
    }
}

/// Reads what a [`Writer`] wrote. Each method gives `None` when the data ends too soon.
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Starts at the first of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Reader { rest: bytes }
    }

    /// Reads one number.
    pub fn word(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.take(4)?.try_into().ok()?))
    }

    /// Reads a byte string.
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.word()? as usize;
        self.take(length)
    }

    /// Reads a list of records of `N` numbers each.
    pub fn records<const N: usize>(&mut self) -> Option<impl ExactSizeIterator<Item = [u32; N]> + use<'a, N>> {
        let count = self.word()? as usize;
        let (words, _) = self.take(count * N * 4)?.as_chunks::<4>();
        Some(words.as_chunks::<N>().0.iter().map(|record| record.map(u32::from_le_bytes)))
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(length)?;
        self.rest = rest;
        Some(taken)
    }
}
