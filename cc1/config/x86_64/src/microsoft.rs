//! Microsoft's x64 calling convention, which the attribute `ms_abi` chooses.
//!
//! Every argument has one slot of eight bytes on the stack. The first four travel in registers instead, and the callee
//! may store them in their slots, so the variable arguments are one array.

use smallvec::smallvec;
use xgcc_gimple::{Extension, Module, Passing, Signature, Type};
use xgcc_rtl::{Address, Anchor, CallLayout, Emitter, Mode, Part, Place, Placement, Reg, RegSet, mode_of};

use crate::description::{AX, CX, DI, DX, R8, R9, SI};
use crate::registers::sse;

const INTEGER_ARGUMENTS: [Reg; 4] = [CX, DX, R8, R9];
const SLOT_BYTES: u32 = 8;

pub fn lay_out_call(signature: &Signature, module: &Module) -> CallLayout {
    let mut layout = CallLayout { convention: signature.convention, ..CallLayout::default() };
    layout.also_preserved = RegSet::range(sse(6), sse(15)).with(SI).with(DI);
    place_result(&mut layout, signature.result, module);
    let first = usize::from(layout.result.by_reference);
    for (number, &(passing, ty)) in signature.parameters.iter().enumerate() {
        let is_unnamed = signature.named.is_some_and(|named| number >= named as usize);
        layout.arguments.push(place_argument(first + number, slot_mode(passing, ty, module), is_unnamed));
    }
    let slots = (first + signature.parameters.len()) as u32;
    (layout.registers_used[0], layout.stack_bytes) = (slots, slots.max(INTEGER_ARGUMENTS.len() as u32) * SLOT_BYTES);
    layout
}

/// The mode in which a value fills a slot; none if it goes by reference.
fn slot_mode(passing: Passing, ty: Type, module: &Module) -> Option<Mode> {
    let size = if let Passing::Aggregate(shape) = passing { module.shapes[shape].size } else { ty.bytes().into() };
    let own = mode_of(ty).filter(|mode| matches!(mode, Mode::SF | Mode::DF));
    matches!(size, 1 | 2 | 4 | 8).then(|| own.unwrap_or(Mode::integer(size as u32)))
}

fn part(mode: Mode, place: Place) -> Part {
    Part { offset: 0, size: mode.bytes(), mode, extension: Extension::None, place }
}

fn place_argument(slot: usize, mode: Option<Mode>, is_unnamed: bool) -> Placement {
    let held = mode.unwrap_or(Mode::DI);
    let parts = match INTEGER_ARGUMENTS.get(slot).map(|&register| Place::Register(register)) {
        None => smallvec![part(held, Place::Stack(slot as u32 * SLOT_BYTES))],
        Some(general) if held.is_integer() => smallvec![part(held, general)],
        Some(general) if is_unnamed => {
            smallvec![part(held, Place::Register(sse(slot))), part(Mode::integer(held.bytes()), general)]
        }
        Some(_) => smallvec![part(held, Place::Register(sse(slot)))],
    };
    Placement { parts, by_reference: mode.is_none() }
}

fn place_result(layout: &mut CallLayout, (passing, ty): (Passing, Type), module: &Module) {
    let is_scalar = matches!(passing, Passing::Scalar(_));
    if is_scalar && ty.is_void() {
        return;
    }
    let wide = mode_of(ty).filter(|&mode| mode == Mode::TI || ty.is_vector() && ty.bytes() == 16);
    let (mode, register) = match (slot_mode(passing, ty, module), wide) {
        (Some(mode), _) => (mode, if mode.is_integer() { AX } else { sse(0) }),
        (None, Some(mode)) => (if mode == Mode::TI { Mode::V2DI } else { mode }, sse(0)),
        (None, None) => {
            (layout.result.by_reference, layout.returned_pointer) = (true, Some(AX));
            (Mode::DI, CX)
        }
    };
    layout.result.parts.push(part(mode, Place::Register(register)));
}

/// Stores the unnamed arguments that came in registers in their slots, and gives the address of the first.
pub fn save_registers(emitter: &mut Emitter, layout: &CallLayout) -> Address {
    let slot = |number: usize| Address::of(Anchor::IncomingArguments).plus(number as i32 * SLOT_BYTES as i32);
    let first = layout.registers_used[0] as usize;
    for (number, &register) in INTEGER_ARGUMENTS.iter().enumerate().skip(first) {
        emitter.store(Mode::DI, slot(number), register.into());
    }
    slot(first)
}
