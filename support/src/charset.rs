//! Character sets other than UTF-8, for `-finput-charset=` and `-fexec-charset=`.

use encoding_rs::Encoding;

/// A character set that text can be converted from and to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Charset {
    #[default]
    Utf8,
    /// ISO 8859-1 proper, for which the web's tables have Windows' extension of it.
    Latin1,
    Other(&'static Encoding),
}

impl Charset {
    /// The character set that `iconv` knows by this name.
    pub fn named(name: &str) -> Option<Charset> {
        let simplified = name.to_ascii_lowercase().replace(['-', '_'], "");
        match simplified.as_str() {
            "utf8" | "ascii" | "usascii" => Some(Charset::Utf8),
            "iso88591" | "latin1" => Some(Charset::Latin1),
            "cp932" => Some(Charset::Other(encoding_rs::SHIFT_JIS)),
            "cp936" => Some(Charset::Other(encoding_rs::GBK)),
            "cp949" => Some(Charset::Other(encoding_rs::EUC_KR)),
            "cp950" => Some(Charset::Other(encoding_rs::BIG5)),
            _ => Encoding::for_label_no_replacement(name.as_bytes()).map(Charset::Other),
        }
    }

    /// The character set that a byte-order mark at the start of `text` announces.
    pub fn of_mark(text: &[u8]) -> Option<Charset> {
        let (encoding, _) = Encoding::for_bom(text)?;
        Some(if encoding == encoding_rs::UTF_8 { Charset::Utf8 } else { Charset::Other(encoding) })
    }

    /// Whether the basic characters of C are single bytes with ASCII's values, as a narrow string needs.
    pub fn extends_ascii(self) -> bool {
        !matches!(self, Charset::Other(encoding) if !encoding.is_ascii_compatible())
    }

    /// `text` in UTF-8, unless it is not valid in this character set.
    pub fn decode(self, text: &[u8]) -> Option<String> {
        match self {
            Charset::Utf8 => String::from_utf8(text.to_vec()).ok(),
            Charset::Latin1 => Some(text.iter().copied().map(char::from).collect()),
            Charset::Other(encoding) => {
                let (decoded, has_errors) = encoding.decode_with_bom_removal(text);
                (!has_errors).then(|| decoded.into_owned())
            }
        }
    }

    /// The bytes of a character, if the set has it.
    pub fn encode(self, character: char) -> Option<Vec<u8>> {
        let text = character.to_string();
        match self {
            Charset::Utf8 => Some(text.into_bytes()),
            Charset::Latin1 => Some(vec![u8::try_from(character).ok()?]),
            Charset::Other(encoding) => {
                let (bytes, _, has_errors) = encoding.encode(&text);
                (!has_errors).then(|| bytes.into_owned())
            }
        }
    }
}
