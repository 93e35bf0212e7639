//! Directives that choose the section.

use object::elf;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::section::{Attributes, SectionId, SectionKey};

const SHF_X86_64_LARGE: u32 = 1 << 28;

impl Assembler<'_> {
    /// `.text`, `.data` or `.bss`, with an optional subsection.
    pub(super) fn standard_section(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        let section = self.sections.standard(name);
        self.subsection(section, cursor)
    }

    pub(super) fn subsection(&mut self, section: SectionId, cursor: &mut Cursor) -> Result {
        let number = if cursor.at_end_of_statement() { 0 } else { self.number(cursor)? };
        let subsection = self.sections.subsection(section, number);
        self.sections.switch_to(subsection);
        Ok(())
    }

    /// `.section name [, subsection] [, "flags" [, @type [, details]]]`
    pub(super) fn section_directive(&mut self, saves_selection: bool, cursor: &mut Cursor) -> Result {
        let name = cursor.loose_name()?;
        if name.is_empty() || name.contains(&0) {
            return Err("bad section name".into());
        }
        let mut key = SectionKey { name: name.to_vec(), ..SectionKey::default() };
        let mut attributes = Attributes::implied_by(name);
        let (mut has_more, mut subsection) = (cursor.accept(b','), 0);
        if has_more && cursor.peek() != b'"' {
            subsection = self.number(cursor)?;
            has_more = cursor.accept(b',');
        }
        if has_more {
            let letters = cursor.quoted()?;
            attributes.flags |= section_flags(letters)?;
            if letters.contains(&b'?') {
                let current = self.sections.current();
                (key.group, attributes.is_comdat) = (current.key.group.clone(), current.attributes.is_comdat);
            }
            if cursor.accept(b',') {
                attributes.kind = self.section_type(cursor)?;
            }
            self.section_details(&mut key, &mut attributes, cursor)?;
            attributes.flags |= if key.group.is_some() { elf::SHF_GROUP } else { 0 };
        }
        if saves_selection {
            self.sections.stack.push(self.sections.selection);
        }
        let section = self.sections.find_or_add(key, attributes);
        let section = self.sections.subsection(section, subsection);
        self.sections.switch_to(section);
        Ok(())
    }

    pub(super) fn pop_section(&mut self) -> Result {
        self.sections.selection = self.sections.stack.pop().ok_or(".popsection without .pushsection")?;
        Ok(())
    }

    pub(super) fn previous_section(&mut self) -> Result {
        self.sections.switch_to(self.sections.selection.previous);
        Ok(())
    }

    /// `.ident "text"` adds a string to `.comment`.
    pub(super) fn ident(&mut self, cursor: &mut Cursor) -> Result {
        let text = cursor.string()?;
        let id = self.sections.standard(".comment");
        let comment = &mut self.sections[id];
        if comment.bytes.is_empty() {
            (comment.attributes.flags, comment.attributes.entry_size) = (elf::SHF_MERGE | elf::SHF_STRINGS, 1);
            comment.bytes.push(0);
        }
        comment.bytes.extend(text.into_iter().chain([0]));
        Ok(())
    }

    fn section_type(&mut self, cursor: &mut Cursor) -> Result<u32> {
        cursor.peek();
        cursor.take_while(|byte| matches!(byte, b'@' | b'%'));
        if cursor.current().is_ascii_digit() {
            return Ok(self.number(cursor)? as u32);
        }
        Ok(match cursor.name()? {
            b"progbits" => elf::SHT_PROGBITS,
            b"nobits" => elf::SHT_NOBITS,
            b"note" => elf::SHT_NOTE,
            b"init_array" => elf::SHT_INIT_ARRAY,
            b"fini_array" => elf::SHT_FINI_ARRAY,
            b"preinit_array" => elf::SHT_PREINIT_ARRAY,
            b"unwind" => elf::SHT_X86_64_UNWIND,
            other => return Err(format!("unknown section type `{}'", show(other)).into()),
        })
    }

    /// What the flags call for after the type: an entry size, a linked symbol, a group; then `comdat` and `unique, N`.
    fn section_details(&mut self, key: &mut SectionKey, attributes: &mut Attributes, cursor: &mut Cursor) -> Result {
        if attributes.flags & elf::SHF_MERGE != 0 {
            attributes.entry_size =
                self.optional_number(cursor)?.ok_or("a mergeable section needs an entry size")? as u64;
        }
        if attributes.flags & elf::SHF_LINK_ORDER != 0 {
            cursor.expect(b',')?;
            attributes.linked_to = Some(self.symbols.named(cursor.name()?));
        }
        if attributes.flags & elf::SHF_GROUP != 0 {
            cursor.expect(b',')?;
            key.group = Some(cursor.loose_name()?.to_vec());
        }
        while cursor.accept(b',') {
            match cursor.word() {
                b"comdat" => attributes.is_comdat = true,
                b"unique" => key.unique = self.optional_number(cursor)?,
                other => return Err(format!("unknown section attribute `{}'", show(other)).into()),
            }
        }
        Ok(())
    }
}

fn section_flags(letters: &[u8]) -> Result<u32> {
    letters.iter().try_fold(0, |flags, &letter| {
        Ok(flags
            | match letter {
                b'a' => elf::SHF_ALLOC,
                b'w' => elf::SHF_WRITE,
                b'x' => elf::SHF_EXECINSTR,
                b'M' => elf::SHF_MERGE,
                b'S' => elf::SHF_STRINGS,
                b'G' => elf::SHF_GROUP,
                b'T' => elf::SHF_TLS,
                b'e' => elf::SHF_EXCLUDE,
                b'o' => elf::SHF_LINK_ORDER,
                b'R' => elf::SHF_GNU_RETAIN,
                b'l' => SHF_X86_64_LARGE,
                b'?' => 0,
                _ => return Err(format!("unknown section flag `{}'", letter as char).into()),
            })
    })
}
