//! The System V calling convention, section 3.2.3 of its x86-64 supplement.

use smallvec::{SmallVec, smallvec};
use xgcc_gimple::{Extension, Kind, Module, Outline, Passing, Shape, ShapeField, Signature, Type};
use xgcc_rtl::{CallLayout, Isa, Mode, Part, Place, Placement, Reg, mode_of};

use crate::description::{AX, CX, DI, DX, R8, R9, SI, ST0, ST1};
use crate::registers::sse;
use crate::vector::avx;

pub const INTEGER_ARGUMENTS: [Reg; 6] = [DI, SI, DX, CX, R8, R9];
pub const SSE_ARGUMENT_COUNT: u32 = 8;

/// The class of an eightbyte.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    None,
    Integer,
    Sse,
    SseUp,
    X87,
    X87Up,
    Memory,
}

/// Which registers a piece takes; the first two index [`CallLayout::registers_used`].
#[derive(Clone, Copy, PartialEq)]
pub enum Bank {
    Integer,
    Sse,
    X87,
}

#[derive(Clone, Copy)]
pub struct Piece {
    pub bank: Bank,
    pub offset: u32,
    pub size: u32,
    pub mode: Mode,
}

/// How a value travels if there are registers for it.
pub struct Classified {
    pub size: u32,
    pub align: u32,
    /// None for the class MEMORY.
    pub pieces: Option<SmallVec<[Piece; 2]>>,
}

pub fn lay_out_call(signature: &Signature, module: &Module, isa: Isa) -> CallLayout {
    let mut layout = CallLayout::default();
    place_result(&mut layout, signature.result, module, isa);
    for (number, &(passing, ty)) in (0..).zip(&signature.parameters) {
        // The area for variable arguments has no room for wide vectors.
        let isa = if signature.named.is_some_and(|named| number >= named) { Isa::empty() } else { isa };
        let placement = place_argument(&mut layout, passing, &classify(passing, ty, module, isa));
        layout.arguments.push(placement);
    }
    layout.variadic_count = signature.named.map(|_| (AX, layout.registers_used[Bank::Sse as usize].into()));
    layout
}

fn place_result(layout: &mut CallLayout, (passing, ty): (Passing, Type), module: &Module, isa: Isa) {
    if matches!(passing, Passing::Scalar(_)) && ty.is_void() {
        return;
    }
    let Some(pieces) = classify(passing, ty, module, isa).pieces else {
        let pointer = Piece { bank: Bank::Integer, offset: 0, size: 8, mode: Mode::DI };
        layout.result = Placement { parts: smallvec![pointer.at(Place::Register(DI))], by_reference: true };
        (layout.returned_pointer, layout.registers_used[Bank::Integer as usize]) = (Some(AX), 1);
        return;
    };
    let mut registers = [[AX, DX], [sse(0), sse(1)], [ST0, ST1]].map(IntoIterator::into_iter);
    let part = |piece: &Piece| {
        piece.at(Place::Register(registers[piece.bank as usize].next().expect("a value has at most two pieces")))
    };
    layout.result.parts = pieces.iter().map(part).collect();
}

fn place_argument(layout: &mut CallLayout, passing: Passing, value: &Classified) -> Placement {
    let used = &mut layout.registers_used;
    let limits = [INTEGER_ARGUMENTS.len() as u32, SSE_ARGUMENT_COUNT];
    let mut parts: SmallVec<[Part; 2]> = match value.registers_needed() {
        Some(needed) if (0..2).all(|bank| used[bank] + needed[bank] <= limits[bank]) => {
            let part = |piece: &Piece| {
                let number = used[piece.bank as usize] as usize;
                used[piece.bank as usize] += 1;
                piece.at(Place::Register(if piece.bank == Bank::Integer {
                    INTEGER_ARGUMENTS[number]
                } else {
                    sse(number)
                }))
            };
            value.pieces.iter().flatten().map(part).collect()
        }
        _ => {
            let start = layout.stack_bytes.next_multiple_of(value.align.max(8));
            layout.stack_bytes = start + value.size.next_multiple_of(8);
            layout.stack_alignment = layout.stack_alignment.max(value.align);
            match (passing, &value.pieces) {
                (Passing::Scalar(_), None) => smallvec![
                    Piece { bank: Bank::Sse, offset: 0, size: value.size, mode: Mode::V4DI }.at(Place::Stack(start))
                ],
                (Passing::Scalar(_), Some(pieces)) => {
                    pieces.iter().map(|piece| piece.at(Place::Stack(start + piece.offset))).collect()
                }
                _ => smallvec![
                    Piece { bank: Bank::Integer, offset: 0, size: value.size, mode: Mode::Void }
                        .at(Place::Stack(start))
                ],
            }
        }
    };
    // The ABI does not ask for it, but other compilers count on narrow integers being extended to 32 bits.
    if let (Passing::Scalar(extension), [part]) = (passing, &mut parts[..])
        && part.mode < Mode::SI
    {
        (part.mode, part.extension) = (Mode::SI, extension);
    }
    Placement { parts, by_reference: false }
}

pub fn classify(passing: Passing, ty: Type, module: &Module, isa: Isa) -> Classified {
    if let Passing::Aggregate(shape) = passing {
        let shape = &module.shapes[shape];
        let pieces =
            aggregate_pieces(shape).or_else(|| wide_piece(shape).filter(|_| avx(isa)).map(|piece| smallvec![piece]));
        return Classified { size: shape.size as u32, align: shape.align, pieces };
    }
    let (mode, size) = (mode_of(ty).expect("a scalar has a mode"), ty.bytes());
    let pieces = match mode {
        Mode::TI => {
            [0, 8].iter().map(|&offset| Piece { bank: Bank::Integer, offset, size: 8, mode: Mode::DI }).collect()
        }
        Mode::XF => smallvec![Piece { bank: Bank::X87, offset: 0, size, mode }],
        _ if mode.is_wide_vector() && !avx(isa) => return Classified { size, align: size, pieces: None },
        _ => {
            smallvec![Piece { bank: if mode.is_integer() { Bank::Integer } else { Bank::Sse }, offset: 0, size, mode }]
        }
    };
    Classified { size, align: size, pieces: Some(pieces) }
}

/// An aggregate of 32 bytes goes in a register if it is one wide vector, which only floating point overlaps.
fn wide_piece(shape: &Shape) -> Option<Piece> {
    let is_sse = |field: &ShapeField| {
        field.offset == 0
            && field.ty.kind != Kind::Extended
            && (field.ty.is_float() || field.ty.is_vector() && field.ty.bytes() >= 8)
    };
    let is_wide = shape.size == 32 && shape.fields.iter().any(|field| field.ty.bytes() == 32);
    (is_wide && shape.fields.iter().all(is_sse)).then_some(Piece {
        bank: Bank::Sse,
        offset: 0,
        size: 32,
        mode: Mode::V4DI,
    })
}

fn aggregate_pieces(shape: &Shape) -> Option<SmallVec<[Piece; 2]>> {
    let extended = |offset| Piece { bank: Bank::X87, offset, size: 16, mode: Mode::XF };
    if shape.is_complex && shape.fields.first().is_some_and(|field| field.ty.kind == Kind::Extended) {
        return Some(smallvec![extended(0), extended(16)]);
    }
    let found = eightbyte_classes(&shape.outline, 0)?;
    let classes = [0, 1].map(|position| found.get(position).copied().unwrap_or(Class::None));
    let mut pieces = SmallVec::new();
    for (class, offset) in classes.into_iter().zip([0, 8]) {
        let size = (shape.size as u32).saturating_sub(offset).min(8);
        pieces.push(match (class, classes) {
            (Class::None, _) | (Class::SseUp, [Class::Sse, _]) | (Class::X87Up, [Class::X87, _]) => continue,
            (Class::Integer, _) => {
                Piece { bank: Bank::Integer, offset, size, mode: Mode::integer(size.next_power_of_two()) }
            }
            (Class::Sse, [_, Class::SseUp]) => Piece { bank: Bank::Sse, offset, size: 16, mode: Mode::V2DI },
            (Class::Sse | Class::SseUp, _) => {
                Piece { bank: Bank::Sse, offset, size, mode: if size <= 4 { Mode::SF } else { Mode::DF } }
            }
            (Class::X87, [_, Class::X87Up]) => extended(0),
            (Class::X87 | Class::X87Up | Class::Memory, _) => return None,
        });
    }
    Some(pieces)
}

type Classes = SmallVec<[Class; 2]>;

/// The classes of the eightbytes that a part at this offset touches; none if it puts the whole in memory. As in GCC,
/// the first element of an array stands for all, even if there are none.
fn eightbyte_classes(outline: &Outline, offset: u32) -> Option<Classes> {
    let blank = |size: u64| {
        let count = size.saturating_add((offset % 8).into()).div_ceil(8);
        (count <= 2).then(|| Classes::from_elem(Class::None, count as usize))
    };
    let mut classes;
    match *outline {
        Outline::Scalar(ty) => return scalar_classes(ty).filter(|_| offset.is_multiple_of(ty.bytes())),
        Outline::Bits { size } => return Some(smallvec![Class::Integer; blank(size.into())?.len()]),
        Outline::Array { length: None, .. } => return Some(Classes::new()),
        Outline::Array { ref element, size, .. } => {
            classes = blank(size)?;
            if !classes.is_empty() {
                let first = eightbyte_classes(element, offset)?;
                classes.iter_mut().zip(first.iter().cycle()).for_each(|(class, &new)| *class = new);
            }
        }
        Outline::Record { ref members, size } => {
            classes = blank(size)?;
            for (start, member) in members.iter().filter(|_| size > 0 || !offset.is_multiple_of(8)) {
                let touched = classes.iter_mut().skip((offset % 8 + start) as usize / 8);
                touched.zip(eightbyte_classes(member, offset + start)?).for_each(|(old, new)| *old = old.merge(new));
            }
        }
    }
    let is_torn = matches!(classes[..], [first, Class::X87Up] if first != Class::X87);
    (!is_torn && !classes.contains(&Class::Memory)).then_some(classes)
}

fn scalar_classes(ty: Type) -> Option<Classes> {
    Some(match ty.bytes() {
        _ if ty.kind == Kind::Extended && !ty.is_vector() => smallvec![Class::X87, Class::X87Up],
        // A vector of one floating-point lane has no register.
        size if size > 16 || ty.is_vector() && ty.is_float() && ty.lanes() == 1 => return None,
        size if ty.is_integral() || ty.is_vector() && !ty.is_float() && size < 8 => {
            smallvec![Class::Integer; size.div_ceil(8) as usize]
        }
        16 => smallvec![Class::Sse, Class::SseUp],
        _ => smallvec![Class::Sse],
    })
}

impl Class {
    fn merge(self, other: Class) -> Class {
        match (self, other) {
            _ if self == other => self,
            (Class::None, class) | (class, Class::None) => class,
            (Class::Memory, _) | (_, Class::Memory) => Class::Memory,
            (Class::Integer, _) | (_, Class::Integer) => Class::Integer,
            (Class::X87 | Class::X87Up, _) | (_, Class::X87 | Class::X87Up) => Class::Memory,
            _ => Class::Sse,
        }
    }
}

impl Classified {
    /// How many integer and SSE registers it takes as an argument; none if it goes on the stack.
    pub fn registers_needed(&self) -> Option<[u32; 2]> {
        let pieces = self.pieces.as_ref().filter(|pieces| pieces.iter().all(|piece| piece.bank != Bank::X87))?;
        Some([Bank::Integer, Bank::Sse].map(|bank| pieces.iter().filter(|piece| piece.bank == bank).count() as u32))
    }
}

impl Piece {
    fn at(&self, place: Place) -> Part {
        Part { offset: self.offset, size: self.size, mode: self.mode, extension: Extension::None, place }
    }
}
