//! The LP64D calling convention: the integer convention, and the hardware floating-point one on top of it.

use smallvec::{SmallVec, smallvec};
use xgcc_gimple::{Extension, Kind, Module, Passing, Shape, Signature, Type};
use xgcc_rtl::{Address, Anchor, CallLayout, Emitter, Mode, Operand, Part, Place, Placement, Reg, mode_of};

use crate::description::{A0, FA0};

const ARGUMENT_REGISTERS: u32 = 8;
/// The places of the two banks in [`CallLayout::registers_used`].
const GENERAL: usize = 0;
const FLOAT: usize = 1;

/// An offset, a size and a mode.
type Member = (u32, u32, Mode);

pub fn lay_out_call(signature: &Signature, module: &Module) -> CallLayout {
    let mut layout = CallLayout::default();
    if matches!(signature.result.0, Passing::Aggregate(_)) || !signature.result.1.is_void() {
        layout.result = place(&mut CallLayout::default(), signature.result, true, module);
        layout.registers_used[GENERAL] = if layout.result.by_reference { 1 } else { 0 };
    }
    for (number, &parameter) in (0..).zip(&signature.parameters) {
        let placement = place(&mut layout, parameter, signature.named.is_none_or(|named| number < named), module);
        layout.arguments.push(placement);
    }
    layout
}

fn place(layout: &mut CallLayout, (passing, ty): (Passing, Type), is_named: bool, module: &Module) -> Placement {
    let members = match passing {
        Passing::Aggregate(shape) => flatten(&module.shapes[shape]),
        Passing::Scalar(_) => float_mode(ty).map(|mode| smallvec![(0, ty.bytes(), mode)]),
    };
    let bank_of = |mode: Mode| if mode.is_float() { FLOAT } else { GENERAL };
    let fits = |members: &SmallVec<[Member; 2]>| {
        let needed = |bank| members.iter().filter(|member| bank_of(member.2) == bank).count() as u32;
        is_named
            && [GENERAL, FLOAT].into_iter().all(|bank| layout.registers_used[bank] + needed(bank) <= ARGUMENT_REGISTERS)
    };
    let Some(members) = members.filter(fits) else { return place_as_integers(layout, passing, ty, is_named, module) };
    let part = |&(offset, size, mode): &Member| Part {
        offset,
        size,
        mode,
        extension: Extension::None,
        place: Place::Register(next_register(layout, bank_of(mode))),
    };
    Placement { parts: members.iter().map(part).collect(), by_reference: false }
}

fn float_mode(ty: Type) -> Option<Mode> {
    mode_of(ty).filter(|mode| matches!(mode, Mode::SF | Mode::DF))
}

/// The members of a structure that has just one or two floats, or a float and an integer.
fn flatten(shape: &Shape) -> Option<SmallVec<[Member; 2]>> {
    let mut members = SmallVec::<[Member; 2]>::new();
    for field in &shape.fields {
        let (ty, size) = (field.ty, field.ty.bytes());
        match members.last_mut() {
            Some(last) if field.continues_bit_field => {
                *last = (last.0, last.1 + 1, Mode::integer((last.1 + 1).next_power_of_two()))
            }
            _ if ty.kind == Kind::Integer && !ty.is_vector() => members.push((field.offset, size, Mode::integer(size))),
            _ => members.push((field.offset, size, float_mode(ty)?)),
        }
    }
    // As in GCC 12, a union or an array of no elements stops the flattening of any structure that is more than one number.
    let is_one_number = shape.is_one_value && members.iter().all(|member| shape.align >= member.1);
    let is_flat = (is_one_number || !shape.has_union && !shape.has_empty_array)
        && members.len() <= 2
        && members.iter().all(|member| member.1 <= 8);
    (is_flat && members.iter().any(|member| member.2.is_float())).then_some(members)
}

/// The size and the alignment that a value has in the integer convention, and whether that is of its address.
fn integer_form(passing: Passing, ty: Type, module: &Module) -> (u32, u32, bool) {
    match passing {
        Passing::Scalar(_) => (ty.bytes(), ty.bytes(), false),
        Passing::Aggregate(shape) if module.shapes[shape].size > 16 => (8, 8, true),
        Passing::Aggregate(shape) => (module.shapes[shape].size as u32, module.shapes[shape].align.min(16), false),
    }
}

fn place_as_integers(
    layout: &mut CallLayout,
    passing: Passing,
    ty: Type,
    is_named: bool,
    module: &Module,
) -> Placement {
    let (size, align, by_reference) = integer_form(passing, ty, module);
    let used = &mut layout.registers_used[GENERAL];
    if align > 8 && size > 0 && !is_named {
        *used = used.next_multiple_of(2);
    }
    if align > 8 && size > 0 && *used == ARGUMENT_REGISTERS {
        layout.stack_bytes = layout.stack_bytes.next_multiple_of(16);
    }
    // An integer is widened to 32 bits by its own sign, and from there with the sign of those.
    let extension = match passing {
        Passing::Scalar(_) if ty == Type::I32 => Extension::Sign,
        Passing::Scalar(extension) => extension,
        Passing::Aggregate(_) => Extension::None,
    };
    let part = |offset: u32| {
        let size = (size - offset).min(8);
        let mode = Mode::integer(size.next_power_of_two());
        let (place, widened) = if layout.registers_used[GENERAL] < ARGUMENT_REGISTERS {
            (Place::Register(next_register(layout, GENERAL)), mode.max(Mode::SI))
        } else {
            layout.stack_bytes += 8;
            (Place::Stack(layout.stack_bytes - 8), Mode::DI)
        };
        Part { offset, size, mode: if extension == Extension::None { mode } else { widened }, extension, place }
    };
    Placement { parts: (0..size).step_by(8).map(part).collect(), by_reference }
}

fn next_register(layout: &mut CallLayout, bank: usize) -> Reg {
    layout.registers_used[bank] += 1;
    Reg::new([A0, FA0][bank].number() + layout.registers_used[bank] as usize - 1)
}

/// The unnamed registers are stored just below the arguments on the stack, so that all lie in one run. Gives its start.
pub fn save_variadic_registers(emitter: &mut Emitter, layout: &CallLayout) -> Address {
    let place_of = |number: u32| Address::of(Anchor::IncomingArguments).plus(-8 * (ARGUMENT_REGISTERS - number) as i32);
    let first = layout.registers_used[GENERAL];
    for number in first..ARGUMENT_REGISTERS {
        emitter.store(Mode::DI, place_of(number), Reg::new(A0.number() + number as usize).into());
    }
    emitter.body.frame.pretend_bytes = (8 * (ARGUMENT_REGISTERS - first)).next_multiple_of(16);
    place_of(first).plus(layout.stack_bytes as i32)
}

pub fn next_variadic_argument(emitter: &mut Emitter, list: Address, passing: Passing, ty: Type) -> Reg {
    let (size, align, by_reference) = integer_form(passing, ty, emitter.context.module);
    let address = emitter.take_from_argument_area(list, size, align);
    let address = emitter.force_reg(Mode::DI, address);
    if by_reference { emitter.force_reg(Mode::DI, Operand::Memory(Address::in_register(address))) } else { address }
}
