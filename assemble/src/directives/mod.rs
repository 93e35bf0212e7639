//! The directives that all CPUs share: the list here, and one module for each family.

mod aliases;
mod conditionals;
mod data;
mod macros;
mod sections;
mod symbols;

pub(crate) use aliases::RegisterAliases;
pub(crate) use conditionals::Conditionals;
pub(crate) use macros::Macros;
use object::elf;
use rustc_apfloat::ieee::{Double, Half, Single, X87DoubleExtended};

use crate::assembler::Assembler;
use crate::cursor::Cursor;
use crate::message::{Result, show};
use crate::symbol::Binding;

impl Assembler<'_> {
    /// Carries out the directive `name`, whose operands are at `cursor`.
    pub fn directive(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        match name {
            [b'.', b'c', b'f', b'i', b'_', rest @ ..] => self.frame_directive(rest, cursor),
            b".byte" | b".dc.b" => self.integers(1, cursor),
            b".short" | b".value" | b".hword" | b".2byte" | b".dc.w" | b".dc" => self.integers(2, cursor),
            b".long" | b".int" | b".4byte" | b".dc.l" => self.integers(4, cursor),
            b".quad" | b".8byte" | b".dc.a" => self.integers(8, cursor),
            b".word" => self.integers(self.cpu.description().word_size, cursor),
            b".octa" => self.wide_integers(cursor),
            b".hfloat" | b".float16" => self.floats::<Half>(cursor),
            b".float" | b".single" | b".dc.s" => self.floats::<Single>(cursor),
            b".double" | b".dc.d" => self.floats::<Double>(cursor),
            b".tfloat" | b".dc.x" => self.floats::<X87DoubleExtended>(cursor),
            b".uleb128" | b".sleb128" => self.leb128_numbers(name == b".sleb128", cursor),
            b".ascii" | b".asciz" | b".string" | b".string8" => self.strings(name != b".ascii", cursor),
            b".string16" => self.wide_strings(2, cursor),
            b".string32" => self.wide_strings(4, cursor),
            b".string64" => self.wide_strings(8, cursor),
            b".nops" => self.no_operations(cursor),
            b".nop" => self.cpu.instruction(self, b"nop", cursor),
            b".zero" | b".skip" | b".space" | b".ds.b" | b".dcb.b" => self.space(cursor),
            b".fill" => self.fill(cursor),
            b".org" => self.move_origin(cursor),
            b".incbin" => self.include_binary(cursor),
            b".p2align" | b".balign" => self.align_directive(name == b".p2align", cursor),
            b".align" => self.align_directive(self.cpu.description().aligns_by_power, cursor),
            b".text" | b".data" | b".bss" => self.standard_section(&show(name), cursor),
            b".section" | b".pushsection" => self.section_directive(name == b".pushsection", cursor),
            b".popsection" => self.pop_section(),
            b".previous" => self.previous_section(),
            b".subsection" => self.subsection(self.sections.selection.current, cursor),
            b".ident" => self.ident(cursor),
            b".globl" | b".global" => self.bind(Binding::Global, cursor),
            b".local" => self.bind(Binding::Local, cursor),
            b".weak" => self.bind(Binding::Weak, cursor),
            b".extern" => self.for_each_symbol(cursor, |_| {}),
            b".hidden" => self.for_each_symbol(cursor, |symbol| symbol.visibility = elf::STV_HIDDEN),
            b".protected" => self.for_each_symbol(cursor, |symbol| symbol.visibility = elf::STV_PROTECTED),
            b".internal" => self.for_each_symbol(cursor, |symbol| symbol.visibility = elf::STV_INTERNAL),
            b".type" => self.symbol_type(cursor),
            b".size" => self.symbol_size(cursor),
            b".set" | b".equ" => self.set(true, cursor),
            b".equiv" | b".eqv" => self.set(false, cursor),
            b".unreq" => cursor.name().map(|name| self.register_aliases.remove(name)),
            b".comm" | b".lcomm" | b".largecomm" | b".tls_common" => self.common(name, cursor),
            b".weakref" => self.weak_reference(cursor),
            b".symver" => self.symbol_version(cursor),
            b".file" => self.file_directive(cursor),
            b".loc" => self.location_directive(cursor),
            b".error" => Err(show(&cursor.string()?).into_owned().into()),
            b".err" | b".abort" => Err(format!("{} encountered", show(name)).into()),
            b".print" => cursor.string().map(|text| println!("{}", show(&text))),
            // These are about listings and stabs, of which there are none.
            b".list" | b".nolist" | b".eject" | b".title" | b".sbttl" | b".psize" | b".func" | b".endfunc" => {
                cursor.rest_of_statement();
                Ok(())
            }
            b".warning" => cursor.string().map(|text| self.warn(&show(&text))),
            _ => self.control_directive(name, cursor),
        }
    }

    /// The directives that decide what is read, and those that belong to the CPU.
    fn control_directive(&mut self, name: &[u8], cursor: &mut Cursor) -> Result {
        let outcome = self.conditional_directive(name, cursor).or_else(|| self.macro_directive(name, cursor));
        match outcome.or_else(|| self.cpu.directive(self, name, cursor)) {
            Some(outcome) => outcome,
            None if name.iter().any(u8::is_ascii_uppercase) => self.directive(&name.to_ascii_lowercase(), cursor),
            None => Err(format!("unknown pseudo-op: `{}'", show(name)).into()),
        }
    }

    /// Applies `item` to each element of a list with commas, which may be empty.
    #[inline]
    pub fn list<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        mut item: impl FnMut(&mut Self, &mut Cursor<'t>) -> Result,
    ) -> Result {
        while !cursor.at_end_of_statement() {
            item(self, cursor)?;
            if !cursor.accept(b',') {
                break;
            }
        }
        Ok(())
    }
}
