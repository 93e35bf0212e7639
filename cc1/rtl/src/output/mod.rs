//! Final: writes assembly text.

mod collector;
mod data;
mod function;
mod section;
mod template;
mod unwind;

pub(crate) use collector::FrameTable;
pub use data::{output_file_start, output_module};
pub use function::{list_assembly, output_function};
pub use template::Printer;

/// Assembly text, built from strings, bytes and numbers with no formatting machinery.
#[derive(Default)]
pub struct Text(Vec<u8>);

/// What can be appended to a [`Text`].
pub trait Piece {
    fn append_to(self, text: &mut Vec<u8>);
}

impl Text {
    #[inline]
    pub fn put(&mut self, piece: impl Piece) -> &mut Text {
        piece.append_to(&mut self.0);
        self
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// Starts a line with a directive and its first argument.
    pub fn directive(&mut self, name: &str, argument: impl Piece) -> &mut Text {
        self.put("\t").put(name).put("\t").put(argument)
    }

    fn optional_line(&mut self, line: &str) {
        if !line.is_empty() {
            self.put("\t").put(line).end_line();
        }
    }

    pub fn end_line(&mut self) {
        self.0.push(b'\n');
    }

    /// The bytes as a string in double quotes.
    pub fn quoted(&mut self, bytes: &[u8]) -> &mut Text {
        self.0.push(b'"');
        for &byte in bytes {
            match byte {
                b'"' | b'\\' => self.0.extend([b'\\', byte]),
                b'\n' => self.0.extend(b"\\n"),
                b' '..=b'~' => self.0.push(byte),
                _ => self.0.extend([b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)]),
            }
        }
        self.put("\"")
    }
}

impl Piece for &str {
    #[inline]
    fn append_to(self, text: &mut Vec<u8>) {
        text.extend_from_slice(self.as_bytes());
    }
}

impl Piece for &[u8] {
    #[inline]
    fn append_to(self, text: &mut Vec<u8>) {
        text.extend_from_slice(self);
    }
}

macro_rules! number_pieces {
    ($($number:ty),*) => {$(
        impl Piece for $number {
            fn append_to(self, text: &mut Vec<u8>) {
                itoa::Buffer::new().format(self).append_to(text);
            }
        }
    )*};
}

number_pieces!(i32, i64, u32, u64, usize);

/// A label that is private to a function: `.L`, a letter for its kind, and the numbers of the function and the label.
#[derive(Clone, Copy)]
pub struct LocalLabel(pub &'static str, pub xgcc_gimple::SymbolId, pub u32);

impl Piece for LocalLabel {
    fn append_to(self, text: &mut Vec<u8>) {
        ".L".append_to(text);
        self.0.append_to(text);
        self.1.as_u32().append_to(text);
        text.push(b'_');
        self.2.append_to(text);
    }
}

/// The directive for a number of this many bytes.
pub fn data_directive(bytes: u32) -> &'static str {
    match bytes {
        1 => ".byte",
        2 => ".short",
        4 => ".long",
        _ => ".quad",
    }
}
