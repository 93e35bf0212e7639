//! The section of macros (DWARF 5, 6.3), for `-g3`. With DWARF 4 it is the GNU extension of the same form.

use gimli::SectionId;
use gimli::constants::*;
use xgcc_rtl::Text;
use xgcc_support::Location;

use crate::Subject;
use crate::sections::{Start, start_section};

/// The flag of the header that says that the offset of the line table follows.
const HAS_LINE_TABLE: u32 = 2;

pub fn print(text: &mut Text, subject: &Subject) {
    let (lines, sources) = (subject.lines, subject.lines.sources);
    start_section(text, SectionId::DebugMacro);
    text.directive(".short", u32::from(subject.options.version))
        .put("\n")
        .directive(".byte", HAS_LINE_TABLE)
        .end_line();
    text.directive(".long", Start(SectionId::DebugLine)).end_line();
    let line_of = |location: Location| lines.row(location).map_or(0, |row| row.1);
    // The `#include`s that are open, each with the number of its file. The main file has none.
    let mut open = Vec::<(Location, u32)>::new();
    let mut enter = |text: &mut Text, wanted: &[(Location, u32)]| {
        let common = open.iter().zip(wanted).take_while(|(a, b)| a == b).count();
        open.drain(common..).for_each(|_| operation(text, DW_MACRO_end_file).end_line());
        for &(directive, file) in &wanted[common..] {
            operation(text, DW_MACRO_start_file).put(",").put(line_of(directive)).put(",").put(file).end_line();
            open.push((directive, file));
        }
    };
    let main = (Location::UNKNOWN, 1);
    for event in subject.macros {
        let mark = sources.line_mark(event.location);
        let marks = std::iter::successors(mark, |mark| sources.line_mark(mark.included_from));
        let is_file =
            |mark: &&xgcc_support::source_map::LineMark| !mark.name.as_os_str().as_encoded_bytes().starts_with(b"<");
        let included =
            marks.filter(is_file).filter(|mark| mark.included_from.is_known() || lines.number_of(&mark.name) != 1);
        let mut chain: Vec<_> =
            included.map(|mark| (mark.included_from, lines.number_of(&mark.name))).chain([main]).collect();
        chain.reverse();
        enter(text, &chain);
        // What is predefined has line 0.
        let line = mark.filter(is_file).map_or(0, |_| line_of(event.location));
        operation(text, if event.is_definition { DW_MACRO_define } else { DW_MACRO_undef })
            .put(",")
            .put(line)
            .end_line();
        text.put("\t.string\t").quoted(&event.text).end_line();
    }
    enter(text, &[main]);
    enter(text, &[]);
    text.put("\t.byte\t0\n");
}

fn operation(text: &mut Text, code: DwMacro) -> &mut Text {
    text.directive(".uleb128", u32::from(code.0))
}
