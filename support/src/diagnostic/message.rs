//! A diagnostic that the options have let through, and its encoding for the next stage.

use super::warnings::Verdict;
use super::{Diagnostic, Warning, table};
use crate::Location;
use crate::binary::{Reader, Writer};

/// A diagnostic that is going to be shown.
#[derive(Clone, Debug)]
pub struct Message {
    pub(super) diagnostic: Diagnostic,
    pub(super) verdict: Verdict,
}

impl Message {
    /// The option that controls it, as it is written after the message.
    pub(super) fn option(&self) -> Option<String> {
        match (self.diagnostic.option, self.verdict) {
            (Warning::Default, Verdict::Promoted) => Some("-Werror".to_owned()),
            (Warning::Default, _) => None,
            (option, Verdict::Promoted) => Some(format!("-Werror={}", option.tag())),
            (option, _) => Some(format!("-W{}", option.tag())),
        }
    }

    /// Saves a message of the preprocessor, which has no spans and no fixes, for [`Message::read`].
    pub fn write(&self, writer: &mut Writer) {
        writer.word(self.verdict as u32);
        writer.word(self.diagnostic.option as u32);
        writer.count(self.diagnostic.notes.len());
        for part in std::iter::once(&self.diagnostic).chain(&self.diagnostic.notes) {
            writer.word(part.location.to_bits());
            writer.string(part.message.as_bytes());
        }
    }

    /// Restores a message.
    pub fn read(reader: &mut Reader) -> Option<Message> {
        let verdict = *Verdict::ALL.get(reader.word()? as usize)?;
        let (option, note_count) = (*table::ALL.get(reader.word()? as usize)?, reader.word()?);
        let mut part =
            || Some(Diagnostic::note(Location::from_bits(reader.word()?), String::from_utf8_lossy(reader.string()?)));
        let mut diagnostic = part()?.with_option(option);
        diagnostic.notes = (0..note_count).map(|_| part()).collect::<Option<_>>()?;
        Some(Message { diagnostic, verdict })
    }
}
