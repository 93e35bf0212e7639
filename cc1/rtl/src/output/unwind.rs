//! Call frame information, and the table of landing pads.
//!
//! The directives describe the code in the order in which it is printed, not that in which it runs. So the state that
//! they have reached is tracked, and at the start of each block brought to the state with or without the frame.

use std::sync::atomic::Ordering;

use super::{LocalLabel, Text, section};
use crate::{Body, Cfi, Context, Exit, Reg, RegSet};

/// `DW_EH_PE_pcrel | DW_EH_PE_sdata4`, and the same with `DW_EH_PE_indirect`.
const RELATIVE: u32 = 0x1b;
const RELATIVE_INDIRECT: u32 = 0x9b;
const PERSONALITY: &str = "__gcc_personality_v0";

pub struct Unwinder<'a> {
    body: &'a Body,
    context: &'a Context<'a>,
    has_landing_pads: bool,
    frame_address: (Reg, i32),
    saved: RegSet,
    is_signed: bool,
}

impl<'a> Unwinder<'a> {
    pub fn new(body: &'a Body, context: &'a Context) -> Self {
        let has_landing_pads = body.order.iter().any(|&block| body.blocks[block].exit == Exit::Throw);
        let frame_address = (context.registers.stack_pointer, context.registers.entry_cfa_offset);
        Unwinder { body, context, has_landing_pads, frame_address, saved: RegSet::EMPTY, is_signed: false }
    }

    fn is_wanted(&self) -> bool {
        self.context.options.unwind_tables || self.has_landing_pads || self.context.lines.is_some()
    }

    pub fn start(&self, text: &mut Text) {
        text.put(if self.is_wanted() { "\t.cfi_startproc\n" } else { "" });
        if self.has_landing_pads {
            self.context.needs_personality.store(true, Ordering::Relaxed);
            text.directive(".cfi_personality", RELATIVE_INDIRECT).put(",DW.ref.").put(PERSONALITY).end_line();
            text.directive(".cfi_lsda", RELATIVE).put(",").put(LocalLabel("LSDA", self.body.symbol, 0)).end_line();
            text.put(LocalLabel("FB", self.body.symbol, 0)).put(":\n");
        }
    }

    pub fn end(&self, text: &mut Text) {
        text.put(if self.is_wanted() { "\t.cfi_endproc\n" } else { "" });
    }

    pub fn enter_block(&mut self, text: &mut Text, has_frame: bool) {
        let registers = self.context.registers;
        let (mut frame_address, mut saved) = ((registers.stack_pointer, registers.entry_cfa_offset), RegSet::EMPTY);
        let mut is_signed = false;
        for &note in self.body.notes[..self.body.prologue_notes].iter().filter(|_| has_frame) {
            match note {
                Cfi::FrameAddress(register, offset) => frame_address = (register, offset),
                Cfi::Signed(now) => is_signed = now,
                Cfi::Saved(register, _) | Cfi::Restored(register) => {
                    saved.insert(register);
                    self.apply(text, note);
                }
            }
        }
        (self.saved - saved).iter().for_each(|register| self.apply(text, Cfi::Restored(register)));
        self.apply(text, Cfi::FrameAddress(frame_address.0, frame_address.1));
        self.apply(text, Cfi::Signed(is_signed));
    }

    /// Prints the directive for a note, unless it changes nothing.
    pub fn apply(&mut self, text: &mut Text, note: Cfi) {
        let number = self.context.registers.dwarf_number;
        match note {
            _ if !self.is_wanted() => {}
            Cfi::FrameAddress(register, offset) => match std::mem::replace(&mut self.frame_address, (register, offset))
            {
                old if old == (register, offset) => {}
                (old, _) if old == register => text.directive(".cfi_def_cfa_offset", offset).end_line(),
                _ => text.directive(".cfi_def_cfa", number(register)).put(", ").put(offset).end_line(),
            },
            Cfi::Saved(register, offset) if !self.saved.contains(register) => {
                self.saved.insert(register);
                text.directive(".cfi_offset", number(register)).put(", ").put(offset).end_line();
            }
            Cfi::Signed(now) if now != self.is_signed => {
                self.is_signed = now;
                text.put("\t.cfi_negate_ra_state\n");
            }
            Cfi::Saved(..) | Cfi::Signed(_) => {}
            Cfi::Restored(register) => {
                self.saved = self.saved.without(register);
                text.directive(".cfi_restore", number(register)).end_line();
            }
        }
    }

    /// The language-specific data of C: no types and no actions, only each call's landing pad.
    pub fn call_site_table(&self, text: &mut Text) {
        if !self.has_landing_pads {
            return;
        }
        let (body, label) = (self.body, |kind, number| LocalLabel(kind, self.body.symbol, number));
        let calls: Vec<_> = body.order.iter().filter(|&&block| body.blocks[block].exit == Exit::Throw).collect();
        section::switch_to_companion(
            text,
            ".gcc_except_table",
            &self.context.module.symbols[body.symbol],
            self.context,
        );
        // No base for landing pads, no table of types, and call sites in four-byte numbers.
        text.put(label("LSDA", 0)).put(":\n\t.byte\t255, 255, 3\n").directive(".uleb128", calls.len() * 13).end_line();
        for &block in calls {
            let (start, pad) = (label("EHB", block.as_u32()), body.blocks[block].successors[1].block);
            text.directive(".long", start).put("-").put(label("FB", 0)).end_line();
            text.directive(".long", label("EHE", block.as_u32())).put("-").put(start).end_line();
            text.directive(".long", label("", pad.as_u32())).put("-").put(label("FB", 0)).put("\n\t.byte\t0\n");
        }
    }
}

/// The word through which all units find the personality routine.
pub fn personality_reference(text: &mut Text, context: &Context) {
    let (name, bytes) = (format!("DW.ref.{PERSONALITY}"), context.word.bytes());
    text.put(&*format!(
        "\t.hidden\t{name}\n\t.weak\t{name}\n\t.section\t.data.rel.local.{name},\"awG\",@progbits,{name},comdat\n"
    ));
    section::align(text, bytes);
    text.put(&*format!("\t.type\t{name}, @object\n\t.size\t{name}, {bytes}\n{name}:\n"));
    text.directive(super::data_directive(bytes), PERSONALITY).end_line();
}
