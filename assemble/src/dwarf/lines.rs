//! `.file` and `.loc`, and the `.debug_line` section made from them (DWARF 5, section 6.2).
//!
//! The table is encoded here rather than by `gimli`, which renumbers files: other sections use the source's numbers.

use std::collections::BTreeMap;

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::fixup::FixupKind;
use crate::layout::{leb128_size, write_leb128};
use crate::message::{Line, Result, show};
use crate::section::SectionId;
use crate::symbol::{Definition, SymbolId};
use crate::value::{Base, Value};

/// The special opcodes, from `OPCODE_BASE` on, advance the line by `LINE_BASE` and up to `LINE_RANGE` more.
const LINE_BASE: i64 = -5;
const LINE_RANGE: i64 = 14;
const OPCODE_BASE: i64 = 13;
const STANDARD_OPERAND_COUNTS: [u8; 12] = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];

const MOST_FILES: i64 = 1 << 20;

#[derive(Clone, Copy)]
struct Row {
    file: i64,
    line: i64,
    column: i64,
    discriminator: i64,
    is_statement: bool,
    /// An opcode that marks the row, such as the end of the prologue.
    mark: Option<gimli::DwLns>,
    /// The symbol that is to count the earlier rows at the same address.
    view: Option<SymbolId>,
    restarts_views: bool,
}

const INITIAL_ROW: Row = Row {
    file: 1,
    line: 1,
    column: 0,
    discriminator: 0,
    is_statement: true,
    mark: None,
    view: None,
    restarts_views: false,
};

#[derive(Default)]
pub(crate) struct LineTable {
    /// By number. If there is a file 0, the table is of version 5, and otherwise of version 4.
    files: Vec<Vec<u8>>,
    compilation_directory: Vec<u8>,
    rows: Vec<(SymbolId, Row)>,
    /// Under `-g`, each instruction.
    pub(super) source_rows: Vec<(SymbolId, Line)>,
}

impl Assembler<'_> {
    /// `.file "name"`, or `.file number ["directory"] "name" [md5 sum]`
    pub fn file_directive(&mut self, cursor: &mut Cursor) -> Result {
        if cursor.peek() == b'"' {
            self.source_name = Some(cursor.string()?);
            return Ok(());
        }
        let number = Some(self.number(cursor)?)
            .filter(|number| (0..MOST_FILES).contains(number))
            .ok_or("bad file number")? as usize;
        let (table, mut name) = (&mut self.line_table, cursor.string()?);
        if cursor.peek() == b'"' {
            let directory = std::mem::replace(&mut name, cursor.string()?);
            if number == 0 {
                table.compilation_directory = directory;
            } else if !name.starts_with(b"/") && !directory.is_empty() {
                name = [&directory[..], b"/", &name].concat();
            }
        }
        cursor.rest_of_statement();
        table.files.resize(table.files.len().max(number + 1), Vec::new());
        table.files[number] = name;
        Ok(())
    }

    /// `.loc file line [column] [options]`
    pub fn location_directive(&mut self, cursor: &mut Cursor) -> Result {
        let is_statement = self.line_table.rows.last().is_none_or(|(_, previous)| previous.is_statement);
        let mut row = Row { file: self.number(cursor)?, line: self.number(cursor)?, is_statement, ..INITIAL_ROW };
        if self.line_table.files.get(row.file as usize).is_none_or(Vec::is_empty) {
            return Err(format!("unassigned file number {}", row.file).into());
        }
        if cursor.peek().is_ascii_digit() {
            row.column = self.number(cursor)?;
        }
        while !cursor.at_end_of_statement() {
            match cursor.word() {
                b"is_stmt" => row.is_statement = self.number(cursor)? != 0,
                b"discriminator" => row.discriminator = self.number(cursor)?,
                b"basic_block" => row.mark = Some(gimli::DW_LNS_set_basic_block),
                b"prologue_end" => row.mark = Some(gimli::DW_LNS_set_prologue_end),
                b"epilogue_begin" => row.mark = Some(gimli::DW_LNS_set_epilogue_begin),
                b"view" if matches!(cursor.peek(), b'-' | b'0') => row.restarts_views = self.number(cursor)? == 0,
                b"view" => row.view = Some(self.symbols.named(cursor.name()?)),
                other => return Err(format!("unknown .loc option `{}'", show(other)).into()),
            }
        }
        let label = self.label_here();
        self.line_table.rows.push((label, row));
        Ok(())
    }

    pub fn write_line_table(&mut self) -> Result {
        let table = std::mem::take(&mut self.line_table);
        if table.files.is_empty() {
            return Ok(());
        }
        let mut sequences: BTreeMap<u32, Vec<(i64, SymbolId, Row)>> = BTreeMap::new();
        for &(label, row) in &table.rows {
            let address = self.locate(label)?;
            let Base::Section(section) = address.base else { unreachable!("a label lies in a section") };
            sequences.entry(section.0).or_default().push((address.offset, label, row));
        }
        self.sections.selection.current = self.sections.standard(".debug_line");
        let (start, end) =
            (self.symbols.anonymous(Definition::Undefined), self.symbols.anonymous(Definition::Undefined));
        self.emit_field(Value { subtracted: Some(start), ..Value::of(end) }, FixupKind::data(4));
        self.symbols.define(start, Definition::Label(self.sections.here()))?;
        self.emit_bytes(&table.header());
        for (section, mut rows) in sequences {
            rows.sort_by_key(|&(address, ..)| address);
            self.write_sequence(SectionId(section), &rows)?;
        }
        self.symbols.define(end, Definition::Label(self.sections.here()))
    }

    /// The rows of one section, each with its address and label.
    fn write_sequence(&mut self, section: SectionId, rows: &[(i64, SymbolId, Row)]) -> Result {
        let (mut reached, mut reached_label, _) = rows[0];
        self.set_address(reached_label);
        let (mut previous, mut views) = (INITIAL_ROW, 0);
        for &(address, label, row) in rows {
            if address != reached || row.restarts_views {
                views = 0;
            }
            if let Some(symbol) = row.view {
                self.symbols.define(symbol, Definition::Equated(Value::number(views)))?;
            }
            let step = self.known_step(reached_label, label, address - reached);
            self.write_row(&previous, &row, step);
            (previous, reached, reached_label, views) = (row, address, label, views + 1);
        }
        let end = self.symbols.anonymous(Definition::Label(self.sections.end_before_filling(section)));
        let step = self.known_step(reached_label, end, self.locate(end)?.offset - reached);
        self.emit_operation(gimli::DW_LNS_advance_pc, step);
        self.emit_bytes(&[0, 1, gimli::DW_LNE_end_sequence.0]);
        Ok(())
    }

    fn set_address(&mut self, label: SymbolId) {
        self.emit_bytes(&[0, 9, gimli::DW_LNE_set_address.0]);
        self.emit_field(Value::of(label), FixupKind::data(8));
    }

    /// The `distance` between two labels; or, if the linker may change it, zero after an operation that goes there.
    fn known_step(&mut self, from: SymbolId, to: SymbolId, distance: i64) -> i64 {
        if !self.may_shrink_between(from, to) {
            return distance;
        }
        if distance > i64::from(u16::MAX) {
            self.set_address(to);
        } else {
            self.emit_bytes(&[gimli::DW_LNS_fixed_advance_pc.0]);
            self.emit_field(Value { subtracted: Some(from), ..Value::of(to) }, FixupKind::data(2));
        }
        0
    }

    fn write_row(&mut self, previous: &Row, row: &Row, mut address_step: i64) {
        if row.file != previous.file {
            self.emit_operation(gimli::DW_LNS_set_file, row.file);
        }
        if row.column != previous.column {
            self.emit_operation(gimli::DW_LNS_set_column, row.column);
        }
        if row.discriminator != 0 {
            self.emit_bytes(&[0, 1 + leb128_size(row.discriminator, false) as u8, gimli::DW_LNE_set_discriminator.0]);
            self.emit_leb128(row.discriminator, false);
        }
        let negation = (row.is_statement != previous.is_statement).then_some(gimli::DW_LNS_negate_stmt);
        self.sections.current().bytes.extend(negation.into_iter().chain(row.mark).map(|opcode| opcode.0));
        let mut line_step = row.line.wrapping_sub(previous.line);
        if !(LINE_BASE..LINE_BASE + LINE_RANGE).contains(&line_step) {
            self.emit_operation(gimli::DW_LNS_advance_line, std::mem::take(&mut line_step));
        }
        let special = |address_step: i64| OPCODE_BASE + line_step - LINE_BASE + LINE_RANGE * address_step;
        if special(address_step) > 255 {
            self.emit_operation(gimli::DW_LNS_advance_pc, std::mem::take(&mut address_step));
        }
        self.emit_bytes(&[special(address_step) as u8]);
    }

    fn emit_operation(&mut self, opcode: gimli::DwLns, operand: i64) {
        self.emit_bytes(&[opcode.0]);
        self.emit_leb128(operand, opcode == gimli::DW_LNS_advance_line);
    }

    pub fn emit_bytes(&mut self, bytes: &[u8]) {
        self.sections.current().bytes.extend_from_slice(bytes);
    }
}

impl LineTable {
    pub(super) fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    /// Numbers the files from 1. With a directory, the table is of version 5.
    pub(super) fn set_files(&mut self, names: Vec<Vec<u8>>, directory: Option<Vec<u8>>) {
        self.files = vec![if directory.is_some() { names[0].clone() } else { Vec::new() }];
        self.files.extend(names);
        self.compilation_directory = directory.unwrap_or_default();
    }

    pub(super) fn add_row(&mut self, label: SymbolId, file: usize, line: u32) {
        self.rows.push((label, Row { file: file as i64, line: line.into(), ..INITIAL_ROW }));
    }

    /// The header after the unit's length. Names keep their directories, so the list of directories is minimal.
    fn header(&self) -> Vec<u8> {
        let is_version_5 = !self.files[0].is_empty();
        let name_of = |name: &'_ Vec<u8>| [if name.is_empty() { b"<unknown>" } else { &name[..] }, b"\0"].concat();
        let mut body = vec![1, 1, 1, LINE_BASE as u8, LINE_RANGE as u8, OPCODE_BASE as u8];
        body.extend(STANDARD_OPERAND_COUNTS);
        if is_version_5 {
            let (path, string) = (gimli::DW_LNCT_path.0 as u8, gimli::DW_FORM_string.0 as u8);
            body.extend([1, path, string, 1].iter().chain(&self.compilation_directory).chain(&[0, 1, path, string]));
            let count = self.files.len() as i64;
            write_leb128(count, false, leb128_size(count, false), &mut body);
            body.extend(self.files.iter().flat_map(name_of));
        } else {
            body.push(0);
            body.extend(self.files[1..].iter().flat_map(|name| name_of(name).into_iter().chain([0, 0, 0])));
            body.push(0);
        }
        let version: &[u8] = if is_version_5 { &[5, 0, 8, 0] } else { &[4, 0] };
        [version, &(body.len() as u32).to_le_bytes(), &body].concat()
    }
}
