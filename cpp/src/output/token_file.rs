//! The binary file between the preprocessor and the compiler: a signature, the interner, the source map, the
//! preprocessor's messages, the tokens.

use xgcc_support::binary::{Reader, Writer};
use xgcc_support::diagnostic::Message;
use xgcc_support::{Interner, Location, SourceMap, Symbol};

use crate::{Token, TokenFlags, TokenKind, TranslationUnit};

/// No C source starts like this.
pub(crate) const SIGNATURE: &[u8] = concat!("\x7fxgcc tokens ", env!("CARGO_PKG_VERSION"), "\n").as_bytes();

impl TranslationUnit {
    /// The contents of a token file.
    pub fn to_token_file(&self) -> Vec<u8> {
        let mut writer = Writer { bytes: SIGNATURE.to_vec() };
        self.interner.write(&mut writer);
        self.sources.write(&mut writer);
        writer.count(self.messages.len());
        self.messages.iter().for_each(|message| message.write(&mut writer));
        writer.records(self.tokens.iter().map(|token| {
            let kind_and_flags = token.kind as u32 | u32::from(token.flags.bits()) << 8;
            [kind_and_flags, token.spelling.index() as u32, token.location.to_bits()]
        }));
        writer.bytes
    }

    /// Decodes a token file, unless it is damaged.
    pub fn from_token_file(bytes: &[u8]) -> Option<TranslationUnit> {
        let mut reader = Reader::new(bytes.strip_prefix(SIGNATURE)?);
        let (interner, sources) = (Interner::read(&mut reader)?, SourceMap::read(&mut reader)?);
        let messages = (0..reader.word()?).map(|_| Message::read(&mut reader)).collect::<Option<_>>()?;
        let records = reader.records()?;
        let mut tokens = Vec::with_capacity(records.len());
        for [kind_and_flags, spelling, location] in records {
            tokens.push(Token {
                kind: *TokenKind::ALL.get(kind_and_flags as usize & 0xFF)?,
                flags: TokenFlags::from_bits_retain((kind_and_flags >> 8) as u8),
                spelling: Some(Symbol::from_index(spelling as usize))
                    .filter(|symbol| symbol.index() < interner.count())?,
                location: Location::from_bits(location),
            });
        }
        tokens.last()?.is_end().then_some(TranslationUnit { tokens, interner, sources, messages })
    }
}
