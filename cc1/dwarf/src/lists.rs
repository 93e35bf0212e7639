//! Range lists and location lists (DWARF 5, 2.17.3 and 2.6.2), and the table of the unit's addresses (6.1.2).

use std::ops::Range;

use gimli::{SectionId, constants as dw};
use xgcc_rtl::debug::{Description, Position, PositionLabel};
use xgcc_rtl::{Piece, Text, data_directive};

use crate::Subject;
use crate::expression::Expression;
use crate::sections::{Start, put_bytes, start_section};

/// The label of a list.
#[derive(Clone, Copy)]
pub struct List(u32);

pub struct Lists<'a> {
    subject: &'a Subject<'a>,
    form: Form,
    /// The directive for an address.
    address: &'static str,
    ranges: Text,
    locations: Text,
    count: u32,
}

/// How an entry gives its range.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// DWARF 4 has just two addresses.
    Bare,
    /// Where the linker shortens code, no offset of variable length can be written.
    Addresses,
    /// From the start of the function.
    Offsets,
}

/// The codes of a base address, of a pair of offsets and of a pair of addresses.
type Codes = [u8; 3];
const RANGE_CODES: Codes = [dw::DW_RLE_base_address.0, dw::DW_RLE_offset_pair.0, dw::DW_RLE_start_end.0];
const LOCATION_CODES: Codes = [dw::DW_LLE_base_address.0, dw::DW_LLE_offset_pair.0, dw::DW_LLE_start_end.0];

/// One list as it is written.
struct Writer<'a> {
    text: &'a mut Text,
    form: Form,
    address: &'static str,
    codes: Codes,
    base: PositionLabel,
}

impl Piece for List {
    fn append_to(self, text: &mut Vec<u8>) {
        ".Ldlist".append_to(text);
        self.0.append_to(text);
    }
}

impl<'a> Lists<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        let form = match subject.options.version {
            ..5 => Form::Bare,
            _ if subject.back_end.target.syntax().linker_relaxes => Form::Addresses,
            _ => Form::Offsets,
        };
        let address = data_directive(subject.back_end.word.bytes());
        Lists { subject, form, address, ranges: Text::default(), locations: Text::default(), count: 0 }
    }

    /// All the code, if there is any.
    pub fn add_unit_ranges(&mut self) -> Option<List> {
        let (stretches, list) = (self.stretches_of_code(), self.next_list());
        let (form, base) =
            (if self.form == Form::Bare { Form::Bare } else { Form::Addresses }, stretches.first()?.start);
        let mut writer =
            Writer { text: &mut self.ranges, form, address: self.address, codes: RANGE_CODES, base }.start(list);
        stretches.into_iter().for_each(|stretch| writer.range(stretch));
        writer.end();
        Some(list)
    }

    pub fn add_ranges(&mut self, function: &Description, ranges: &[Range<Position>]) -> List {
        let (list, base) = (self.next_list(), labels(function, &function.code).start);
        let writer =
            Writer { text: &mut self.ranges, form: self.form, address: self.address, codes: RANGE_CODES, base };
        let mut writer = writer.start(list);
        ranges.iter().for_each(|range| writer.range(labels(function, range)));
        writer.end();
        list
    }

    pub fn add_locations(
        &mut self,
        function: &Description,
        entries: impl Iterator<Item = (Range<Position>, Expression)>,
    ) -> List {
        let (list, base) = (self.next_list(), labels(function, &function.code).start);
        let writer =
            Writer { text: &mut self.locations, form: self.form, address: self.address, codes: LOCATION_CODES, base };
        let mut writer = writer.start(list);
        for (range, expression) in entries {
            writer.range(labels(function, &range));
            writer.expression(&expression, self.subject);
        }
        writer.end();
        list
    }

    pub fn print(&mut self, text: &mut Text) {
        let word = self.subject.back_end.word.bytes();
        let sections = [
            (std::mem::take(&mut self.ranges), SectionId::DebugRanges, SectionId::DebugRngLists),
            (std::mem::take(&mut self.locations), SectionId::DebugLoc, SectionId::DebugLocLists),
        ];
        for (lists, old, new) in sections {
            match &lists.into_bytes()[..] {
                [] => {}
                lists if self.form == Form::Bare => {
                    start_section(text, old);
                    text.put(lists);
                }
                // The version, the sizes of an address and of a segment, and no table of offsets.
                lists => with_length(text, new, |text| {
                    _ = text.put("\t.short\t5\n\t.byte\t").put(word).put(", 0\n\t.long\t0\n").put(lists)
                }),
            }
        }
        with_length(text, SectionId::DebugAranges, |text| {
            text.put("\t.short\t2\n").directive(".long", Start(SectionId::DebugInfo)).end_line();
            text.directive(".byte", word).put(", 0, 0, 0, 0, 0\n");
            for Range { start, end } in self.stretches_of_code() {
                text.directive(self.address, start).put(", ").put(end).put("-").put(start).end_line();
            }
            text.directive(self.address, "0, 0\n");
        });
    }

    fn next_list(&mut self) -> List {
        self.count += 1;
        List(self.count)
    }

    /// Functions that follow each other in a section make one stretch.
    fn stretches_of_code(&self) -> Vec<Range<PositionLabel>> {
        let back_end = self.subject.back_end;
        let section = |function: &Description| &back_end.module.symbols[function.symbol].section;
        let runs =
            self.subject.functions.chunk_by(|a, b| section(a) == section(b) && !back_end.options.function_sections);
        let whole = |function: &Description| labels(function, &function.code);
        runs.map(|run| whole(&run[0]).start..whole(&run[run.len() - 1]).end).collect()
    }
}

pub fn labels(function: &Description, range: &Range<Position>) -> Range<PositionLabel> {
    PositionLabel(function.symbol, range.start)..PositionLabel(function.symbol, range.end)
}

/// Writes a section that starts with the length of its rest.
fn with_length(text: &mut Text, id: SectionId, contents: impl FnOnce(&mut Text)) {
    start_section(text, id);
    text.directive(".long", Start(id)).put("_end-").put(Start(id)).put("-4\n");
    contents(text);
    text.put(Start(id)).put("_end:\n");
}

impl Writer<'_> {
    fn start(self, list: List) -> Self {
        self.text.put(list).put(":\n");
        if self.form == Form::Offsets {
            self.text
                .directive(".byte", u32::from(self.codes[0]))
                .put("\n")
                .directive(self.address, self.base)
                .end_line();
        }
        self
    }

    fn range(&mut self, Range { start, end }: Range<PositionLabel>) {
        let (text, base) = (&mut *self.text, self.base);
        if self.form == Form::Offsets {
            text.directive(".uleb128", u32::from(self.codes[1])).put(",").put(start).put("-").put(base);
            return text.put(",").put(end).put("-").put(base).end_line();
        } else if self.form == Form::Addresses {
            text.directive(".byte", u32::from(self.codes[2])).end_line();
        }
        text.directive(self.address, start).put(",").put(end).end_line();
    }

    fn expression(&mut self, expression: &Expression, subject: &Subject) {
        let (bytes, word, mut done) = (&expression.bytes, subject.back_end.word.bytes() as usize, 0);
        self.text.directive(if self.form == Form::Bare { ".short" } else { ".uleb128" }, bytes.len()).end_line();
        for &(offset, symbol) in &expression.symbols {
            put_bytes(self.text, &bytes[done..offset]);
            self.text.directive(self.address, &*subject.back_end.module.symbols[symbol].name).end_line();
            done = offset + word;
        }
        put_bytes(self.text, &bytes[done..]);
    }

    fn end(self) {
        if self.form == Form::Bare {
            self.text.directive(self.address, "0,0\n")
        } else {
            self.text.put("\t.byte\t0\n")
        };
    }
}
