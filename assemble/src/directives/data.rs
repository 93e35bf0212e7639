//! Directives that put data or padding into the current section.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustc_apfloat::Float;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::expression::integer;
use crate::fixup::FixupKind;
use crate::layout::{LARGEST_SECTION, leb128_size, padding, write_leb128};
use crate::message::{Result, show};
use crate::section::FragmentKind;
use crate::value::Value;

/// Longer runs of one byte are not stored until the object is written, and in `.bss` never.
const LONGEST_STORED_RUN: u64 = 4096;

impl Assembler<'_> {
    pub fn integers(&mut self, size: u8, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            this.expression(cursor).map(|value| this.emit_field(value, FixupKind::data(size)))
        })
    }

    /// `.octa`
    pub(super) fn wide_integers(&mut self, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            let mut ahead = *cursor;
            let number = match integer(ahead.word()) {
                Ok(number) if number > i64::MAX as u128 => {
                    *cursor = ahead;
                    number
                }
                _ => this.number(cursor)? as u128,
            };
            this.sections.current().bytes.extend(number.to_le_bytes());
            Ok(())
        })
    }

    pub(super) fn floats<Format: Float>(&mut self, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            cursor.peek();
            let text = show(cursor.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte)));
            let digits = ["0f", "0d", "0r"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(&text);
            let number = digits.to_ascii_lowercase().replace("nan", "NaN").parse::<Format>();
            let bits = number.map_err(|_| format!("bad floating-point number `{text}'"))?.to_bits();
            this.sections.current().bytes.extend(&bits.to_le_bytes()[..Format::BITS / 8]);
            Ok(())
        })
    }

    pub(super) fn leb128_numbers(&mut self, is_signed: bool, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            let value = this.expression(cursor)?;
            match value.as_number() {
                Some(number) => this.emit_leb128(number, is_signed),
                None => this.sections.add_fragment(FragmentKind::Leb128 { value, is_signed }, this.line),
            }
            Ok(())
        })
    }

    pub fn emit_leb128(&mut self, number: i64, is_signed: bool) {
        write_leb128(number, is_signed, leb128_size(number, is_signed), &mut self.sections.current().bytes);
    }

    pub(super) fn strings(&mut self, is_terminated: bool, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            let bytes = &mut this.sections.current().bytes;
            cursor.append_string(bytes)?;
            while cursor.peek() == b'"' {
                cursor.append_string(bytes)?;
            }
            bytes.extend(is_terminated.then_some(0));
            Ok(())
        })
    }

    /// `.string16` and its kin, which widen each byte to `size`.
    pub(super) fn wide_strings(&mut self, size: usize, cursor: &mut Cursor) -> Result {
        self.list(cursor, |this, cursor| {
            for character in cursor.string()?.into_iter().chain([0]) {
                this.sections.current().bytes.extend(&u64::from(character).to_le_bytes()[..size]);
            }
            Ok(())
        })
    }

    /// `.nops size`
    pub(super) fn no_operations(&mut self, cursor: &mut Cursor) -> Result {
        let size = u16::try_from(self.number(cursor)?).map_err(|_| "the size is negative or above 65535")?;
        self.cpu.write_padding(size.into(), &mut self.sections.current().bytes);
        Ok(())
    }

    /// `.space count [, fill]`
    pub(super) fn space(&mut self, cursor: &mut Cursor) -> Result {
        let count = self.expression(cursor)?;
        let fill = self.optional_number(cursor)?.unwrap_or(0);
        self.emit_run(count, fill as u8);
        Ok(())
    }

    pub(super) fn emit_run(&mut self, count: Value, fill: u8) {
        match count.as_number().map(u64::try_from) {
            Some(Err(_)) => self.warn("repeat count is negative, ignored"),
            Some(Ok(count)) if count <= LONGEST_STORED_RUN => {
                let bytes = &mut self.sections.current().bytes;
                bytes.resize(bytes.len() + count as usize, fill);
            }
            _ => self.sections.add_fragment(FragmentKind::Space { count, fill }, self.line),
        }
    }

    /// `.fill count [, size [, value]]`
    pub(super) fn fill(&mut self, cursor: &mut Cursor) -> Result {
        let count = self.expression(cursor)?;
        let size = self.optional_number(cursor)?.unwrap_or(1).clamp(0, 8) as usize;
        let pattern = u64::from(self.optional_number(cursor)?.unwrap_or(0) as u32).to_le_bytes();
        if size == 1 {
            self.emit_run(count, pattern[0]);
            return Ok(());
        }
        let count = count.as_number().ok_or("expression is not a constant")?.max(0) as u64;
        let bytes = &mut self.sections.current().bytes;
        if count.saturating_mul(size as u64).saturating_add(bytes.len() as u64) > LARGEST_SECTION {
            return Err("section is larger than 2 GiB".into());
        }
        bytes.extend(pattern[..size].repeat(count as usize));
        Ok(())
    }

    /// `.org offset [, fill]`
    pub(super) fn move_origin(&mut self, cursor: &mut Cursor) -> Result {
        let offset = self.expression(cursor)?;
        let fill = self.optional_number(cursor)?.unwrap_or(0) as u8;
        self.sections.add_fragment(FragmentKind::Origin { offset, fill }, self.line);
        Ok(())
    }

    /// `.balign bytes [, fill [, limit]]`, or `.p2align` with a power of two.
    pub(super) fn align_directive(&mut self, is_power: bool, cursor: &mut Cursor) -> Result {
        let amount = self.number(cursor)?;
        let boundary =
            if is_power { 1u64.unbounded_shl(amount.try_into().unwrap_or(64)) } else { amount.max(1) as u64 };
        let fill = self.optional_number(cursor)?.map(|fill| fill as u8);
        let limit = self.optional_number(cursor)?.filter(|&limit| limit > 0).map_or(u64::MAX, |limit| limit as u64);
        self.align(boundary, fill, limit)
    }

    pub fn align(&mut self, boundary: u64, fill: Option<u8>, limit: u64) -> Result {
        if !boundary.is_power_of_two() || boundary > LARGEST_SECTION {
            return Err("alignment is not a power of 2 up to 2 GiB".into());
        }
        let single_nop = self.cpu.description().single_byte_nop;
        let section = self.sections.current();
        section.alignment = section.alignment.max(boundary);
        let fill = if section.is_code() { fill.filter(|&fill| Some(fill) != single_nop) } else { fill.or(Some(0)) };
        if fill.is_none() && self.cpu.defer_alignment(self, boundary) {
            return Ok(());
        }
        let section = self.sections.current();
        match fill {
            // Padding at once keeps the distances between labels known, for `.if` and the like.
            Some(fill) if section.fragments.is_empty() && section.key.subsection == 0 => {
                let count = padding(section.bytes.len() as u64, boundary, limit);
                self.emit_run(Value::number(count as i64), fill);
            }
            _ => self.sections.add_fragment(FragmentKind::Align { boundary, limit, fill }, self.line),
        }
        Ok(())
    }

    /// `.incbin "file" [, skip [, count]]`
    pub(super) fn include_binary(&mut self, cursor: &mut Cursor) -> Result {
        let (_, data) = self.read_named_file(cursor)?;
        let skip = self.optional_number(cursor)?.unwrap_or(0) as usize;
        let count = self.optional_number(cursor)?;
        let part = data.get(skip..).and_then(|rest| count.map_or(Some(rest), |count| rest.get(..count as usize)));
        self.sections.current().bytes.extend_from_slice(part.ok_or("skip or count is beyond the end of the file")?);
        Ok(())
    }

    /// Finds the file whose quoted name comes next, and reads it.
    pub(super) fn read_named_file(&self, cursor: &mut Cursor) -> Result<(PathBuf, Vec<u8>)> {
        let name = cursor.string()?;
        let directories =
            [Path::new("")].into_iter().chain(self.options.include_directories.iter().map(PathBuf::as_path));
        let path = directories.map(|directory| directory.join(OsStr::from_bytes(&name))).find(|path| path.is_file());
        let path = path.ok_or_else(|| format!("file not found: {}", show(&name)))?;
        let data = std::fs::read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        Ok((path, data))
    }
}
