//! The calling convention: section 6.8 of AAPCS64.

use smallvec::smallvec;
use xgcc_gimple::{Extension, Module, Outline, Passing, Shape, Signature, Type};
use xgcc_rtl::{CallLayout, Mode, Part, Place, Placement, Reg, mode_of};

use crate::description::{V0, X0, X8};

pub const ARGUMENT_REGISTERS: u32 = 8;
/// The places of the two banks in [`CallLayout::registers_used`].
pub const GENERAL: usize = 0;
pub const VECTOR: usize = 1;

/// How a value travels: in a run of registers of one bank, or else whole on the stack.
pub struct Classified {
    pub bank: usize,
    /// The mode of each register.
    pub mode: Mode,
    pub size: u32,
    /// It is aligned to 16 bytes: it starts at an even general register, or at such an address.
    pub is_aligned: bool,
    /// What travels is the address of a copy.
    pub by_reference: bool,
}

pub fn lay_out_call(signature: &Signature, module: &Module) -> CallLayout {
    let mut layout = CallLayout::default();
    let (passing, ty) = signature.result;
    if matches!(passing, Passing::Aggregate(_)) || !ty.is_void() {
        let result = classify(passing, ty, module);
        layout.result = result.in_registers(if result.by_reference { X8.number() as u32 } else { 0 });
    }
    for &(passing, ty) in &signature.parameters {
        let value = classify(passing, ty, module);
        let used = &mut layout.registers_used[value.bank];
        // As in GCC, a floating-point vector too small for a vector register takes no general one either.
        if matches!(passing, Passing::Aggregate(shape) if module.shapes[shape].is_real_vector) && value.size < 8 {
            *used = ARGUMENT_REGISTERS;
        }
        let first = if value.starts_at_even_register() { used.next_multiple_of(2) } else { *used };
        *used = (first + value.count()).min(ARGUMENT_REGISTERS);
        let placement = if first + value.count() <= ARGUMENT_REGISTERS {
            value.in_registers(first)
        } else {
            let start = layout.stack_bytes.next_multiple_of(if value.is_aligned { 16 } else { 8 });
            layout.stack_bytes = start + value.size.next_multiple_of(8);
            value.on_stack(start, passing)
        };
        layout.arguments.push(placement);
    }
    layout
}

pub fn classify(passing: Passing, ty: Type, module: &Module) -> Classified {
    let Passing::Aggregate(shape) = passing else {
        let (mode, size) = (mode_of(ty).expect("a scalar has a mode"), ty.bytes());
        let (bank, mode) = if mode.is_integer() { (GENERAL, mode.min(Mode::DI)) } else { (VECTOR, mode) };
        return Classified { bank, mode, size, is_aligned: size == 16, by_reference: false };
    };
    let shape = &module.shapes[shape];
    let (size, is_aligned) = (shape.size as u32, shape.member_align >= 16);
    match homogeneous_mode(shape) {
        Some(mode) => Classified { bank: VECTOR, mode, size, is_aligned, by_reference: false },
        None if shape.size > 16 => {
            Classified { bank: GENERAL, mode: Mode::DI, size: 8, is_aligned: false, by_reference: true }
        }
        None => Classified { bank: GENERAL, mode: Mode::DI, size, is_aligned, by_reference: false },
    }
}

/// The mode of the members of a homogeneous aggregate: up to four of one floating-point or short vector type, with no padding.
fn homogeneous_mode(shape: &Shape) -> Option<Mode> {
    let member_mode = |ty: Type| match ty.bytes() {
        8 if ty.is_vector() => Some(Mode::V2SI),
        16 if ty.is_vector() => Some(Mode::V4SI),
        _ => mode_of(ty).filter(|mode| mode.is_float()),
    };
    let mode = member_mode(shape.fields.first()?.ty)?;
    let size = mode.bytes();
    let is_covered = |offset| shape.fields.iter().any(|field| field.offset == offset);
    // As in GCC 12, even empty members spoil any aggregate but one around a single vector or complex number.
    let is_spoiled =
        has_foreign_member(&shape.outline) && !(shape.is_one_value && (mode.is_vector() || shape.fields.len() == 2));
    let is_homogeneous = shape.size <= u64::from(4 * size)
        && !is_spoiled
        && shape.fields.iter().all(|field| member_mode(field.ty) == Some(mode) && field.offset % size == 0)
        && (0..shape.size as u32).step_by(size as usize).all(is_covered);
    is_homogeneous.then_some(mode)
}

/// Whether it has an integer, or an array of no elements.
fn has_foreign_member(outline: &Outline) -> bool {
    match outline {
        Outline::Scalar(ty) => !ty.is_float() && !ty.is_vector(),
        Outline::Bits { .. } | Outline::Array { length: None | Some(0), .. } => true,
        Outline::Array { element, .. } => has_foreign_member(element),
        Outline::Record { members, .. } => members.iter().any(|(_, member)| has_foreign_member(member)),
    }
}

impl Classified {
    pub fn count(&self) -> u32 {
        self.size.div_ceil(self.mode.bytes())
    }

    pub fn starts_at_even_register(&self) -> bool {
        self.bank == GENERAL && self.is_aligned && self.count() == 2
    }

    fn in_registers(&self, first: u32) -> Placement {
        let start = if self.bank == GENERAL { X0 } else { V0 }.number() + first as usize;
        self.by_parts(|number| Place::Register(Reg::new(start + number as usize)))
    }

    fn on_stack(&self, start: u32, passing: Passing) -> Placement {
        if matches!(passing, Passing::Scalar(_)) || self.by_reference {
            return self.by_parts(|number| Place::Stack(start + number * 8));
        }
        let whole = Part {
            offset: 0,
            size: self.size,
            mode: Mode::Void,
            extension: Extension::None,
            place: Place::Stack(start),
        };
        Placement { parts: smallvec![whole], by_reference: false }
    }

    fn by_parts(&self, place: impl Fn(u32) -> Place) -> Placement {
        let part = |number: u32| {
            let offset = number * self.mode.bytes();
            let size = (self.size - offset).min(self.mode.bytes());
            let mode = if self.bank == GENERAL { Mode::integer(size.next_power_of_two()) } else { self.mode };
            Part { offset, size, mode, extension: Extension::None, place: place(number) }
        };
        Placement { parts: (0..self.count()).map(part).collect(), by_reference: self.by_reference }
    }
}
