//! Debug information about the assembly source itself, for `-g`: a row of the line table for each instruction, and a
//! unit that leads a debugger there. A source that numbers files of its own is taken to describe itself.

use std::fmt::Write;
use std::path::Path;

use gimli::constants::*;
use xgcc_support::RecordedPaths;

use crate::assembler::Assembler;
use crate::message::Result;
use crate::section::{Place, SectionId};
use crate::symbol::Definition;

/// What `-g` asks for.
#[derive(Clone, Debug)]
pub struct SourceLines {
    /// Of DWARF: 4 or 5.
    pub version: u16,
    pub paths: RecordedPaths,
}

impl Assembler<'_> {
    /// Notes that the current line's instruction comes next.
    pub fn describe_instruction(&mut self) {
        if !self.line_table.has_files() && self.sections.current().is_code() {
            let label = self.label_here();
            self.line_table.source_rows.push((label, self.line));
        }
    }

    /// Fills the line table, and writes the unit.
    pub fn describe_source(&mut self) -> Result {
        let rows = std::mem::take(&mut self.line_table.source_rows);
        let Some(request) =
            self.options.source_lines.as_ref().filter(|_| !rows.is_empty() && !self.line_table.has_files())
        else {
            return Ok(());
        };
        let (mut files, mut sections) = (Vec::new(), Vec::new());
        for (label, line) in rows {
            let number = files.iter().position(|&file| file == line.file).unwrap_or_else(|| {
                files.push(line.file);
                files.len() - 1
            });
            self.line_table.add_row(label, number + 1, line.number);
            let crate::value::Base::Section(section) = self.locate(label)?.base else { continue };
            if !sections.contains(&section) {
                sections.push(section);
            }
        }
        let names: Vec<_> =
            files.iter().map(|&file| request.paths.file(Path::new(self.messages.file_name(file)))).collect();
        let directory = request.paths.directory();
        for (number, &section) in sections.iter().enumerate() {
            self.mark_bounds(number, section)?;
        }
        self.read(unit_text(request.version, sections.len()).as_bytes(), false);
        let producer = concat!("xgcc-as ", env!("CARGO_PKG_VERSION")).as_bytes();
        [&names[0], &directory, producer].into_iter().for_each(|text| self.emit_bytes(&[text, b"\0"].concat()));
        self.read(b".Lunit.end:\n", false);
        self.line_table.set_files(names, (request.version >= 5).then_some(directory));
        Ok(())
    }

    fn mark_bounds(&mut self, number: usize, section: SectionId) -> Result {
        let bounds =
            [("start", Place { section, offset: 0, fragments: 0 }), ("end", self.sections.end_before_filling(section))];
        bounds.into_iter().try_for_each(|(name, place)| {
            let label = self.symbols.named(format!(".Lcode.{name}{number}").as_bytes());
            self.symbols.define(label, Definition::Label(place))
        })
    }
}

/// All but the strings that end the unit.
fn unit_text(version: u16, sections: usize) -> String {
    let each = |entry: &str| (0..sections).map(|number| entry.replace('#', &number.to_string())).collect::<String>();
    let mut text = ".section .debug_line\n.Lunit.lines:\n.section .debug_abbrev\n.Lunit.abbreviations:\n".to_owned();
    let attributes = [
        (DW_AT_stmt_list, DW_FORM_sec_offset),
        (DW_AT_ranges, DW_FORM_sec_offset),
        (DW_AT_low_pc, DW_FORM_addr),
        (DW_AT_language, DW_FORM_data2),
        (DW_AT_name, DW_FORM_string),
        (DW_AT_comp_dir, DW_FORM_string),
        (DW_AT_producer, DW_FORM_string),
    ];
    let attributes: String = attributes.iter().map(|(name, form)| format!("{},{},", name.0, form.0)).collect();
    let (ranges, header) = if version >= 5 {
        let entries = each(&format!(".byte {}\n.quad .Lcode.start#,.Lcode.end#\n", DW_RLE_start_end.0));
        let start = ".section .debug_rnglists\n.long .Lunit.ranges_end-.-4\n.short 5\n.byte 8,0\n.long 0\n";
        (
            format!("{start}.Lunit.ranges:\n{entries}.byte 0\n.Lunit.ranges_end:"),
            ".short 5\n.byte 1,8\n.long .Lunit.abbreviations",
        )
    } else {
        let entries = each(".quad .Lcode.start#,.Lcode.end#\n");
        (
            format!(".section .debug_ranges\n.Lunit.ranges:\n{entries}.quad 0,0"),
            ".short 4\n.long .Lunit.abbreviations\n.byte 8",
        )
    };
    let (addresses, tag, language) =
        (each(".quad .Lcode.start#,.Lcode.end#-.Lcode.start#\n"), DW_TAG_compile_unit.0, DW_LANG_Mips_Assembler.0);
    let length = 28 + 16 * sections;
    write!(
        text,
        ".uleb128 1,{tag},0,{attributes}0,0,0\n{ranges}\n\
         .section .debug_aranges\n.long {length}\n.short 2\n.long .Lunit.start\n.byte 8,0,0,0,0,0\n{addresses}.quad 0,0\n\
         .section .debug_info\n.Lunit.start:\n.long .Lunit.end-.Lunit.start-4\n{header}\n\
         .byte 1\n.long .Lunit.lines,.Lunit.ranges\n.quad 0\n.short {language}\n"
    )
    .expect("a string takes all text");
    text
}
