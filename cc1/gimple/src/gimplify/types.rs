//! How values of the tree's types are held, and how they are passed.

use rustc_hash::FxHashSet;
use xgcc_support::FloatFormat;
use xgcc_support::deepen;
use xgcc_tree::{self as tree, Size, TypeKind};

use super::Gimplifier;
use crate::{Extension, Outline, Passing, Shape, ShapeField, ShapeId, Signedness, Type};

/// An aggregate with more parts than this has the outline of one record of scalars.
const MOST_OUTLINED_PARTS: u32 = 256;

/// How the gimplifier holds a value of some type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Representation {
    Void,
    /// One SSA value: a scalar, or a vector that has registers.
    Register(Type),
    /// Two SSA values of this type.
    Complex(Type),
    Memory,
}

impl Gimplifier<'_> {
    pub(super) fn representation(&self, ty: tree::Type) -> Representation {
        let types = &self.unit.types;
        Representation::Register(match types.kind(ty) {
            _ if types.is_wide(ty) => return Representation::Memory,
            TypeKind::Bool | TypeKind::Integer { .. } => Type::integer(self.size_of(ty) as u32),
            TypeKind::Pointer(_) | TypeKind::NullPointer => self.pointer_type,
            TypeKind::Enum(id) => return self.representation(types[id].underlying),
            TypeKind::Real { format, .. } => match format {
                FloatFormat::Half => Type::F16,
                FloatFormat::Single => Type::F32,
                FloatFormat::Double => Type::F64,
                FloatFormat::X87Extended => Type::F80,
                FloatFormat::Quad => Type::F128,
            },
            TypeKind::Complex(part) => return Representation::Complex(self.register_type(part)),
            TypeKind::Vector { .. } => match self.vector_type(ty) {
                Some(vector) if self.target.has_vector_type(vector) => vector,
                _ => return Representation::Memory,
            },
            TypeKind::Array { .. } | TypeKind::Record(_) | TypeKind::Function(_) => return Representation::Memory,
            TypeKind::Void | TypeKind::Error => return Representation::Void,
        })
    }

    /// The type of something that is known to be one SSA value.
    pub(super) fn register_type(&self, ty: tree::Type) -> Type {
        match self.representation(ty) {
            Representation::Register(ty) => ty,
            _ => unreachable!("a scalar is expected"),
        }
    }

    fn vector_type(&self, ty: tree::Type) -> Option<Type> {
        let TypeKind::Vector { element, lanes } = self.unit.types.kind(ty) else { return None };
        (self.size_of(ty) <= Shape::LARGEST_FLATTENED).then(|| self.register_type(element).vector(lanes))
    }

    /// The size of a type; 0 unless it is constant.
    pub(super) fn size_of(&self, ty: tree::Type) -> u64 {
        self.unit.types.constant_size(ty).unwrap_or(0)
    }

    pub(super) fn has_variable_size(&self, ty: tree::Type) -> bool {
        matches!(self.unit.types.size(ty), Size::Variable(_))
    }

    /// The sign of the arithmetic on a scalar, or on the lanes of a vector.
    pub(super) fn signedness(&self, ty: tree::Type) -> Signedness {
        let types = &self.unit.types;
        let ty = types.element(ty).unwrap_or(ty);
        if types.is_signed(ty) || types.is_real(ty) { Signedness::Signed } else { Signedness::Unsigned }
    }

    /// How an argument is passed. One of variable size goes as a pointer to a copy.
    pub(super) fn argument_passing(&mut self, ty: tree::Type) -> (Passing, Type) {
        match self.result_passing(ty) {
            _ if self.has_variable_size(ty) => (Passing::Scalar(Extension::None), self.pointer_type),
            (aggregate @ Passing::Aggregate(_), _) => (aggregate, self.pointer_type),
            scalar => scalar,
        }
    }

    pub(super) fn result_passing(&mut self, ty: tree::Type) -> (Passing, Type) {
        match self.representation(ty) {
            Representation::Void => (Passing::Scalar(Extension::None), Type::VOID),
            Representation::Register(register) if self.unit.types.is_integral(ty) => {
                let extension = if self.unit.types.is_signed(ty) { Extension::Sign } else { Extension::Zero };
                (Passing::Scalar(extension), register)
            }
            Representation::Register(register) => (Passing::Scalar(Extension::None), register),
            Representation::Complex(_) | Representation::Memory => (Passing::Aggregate(self.shape(ty)), Type::VOID),
        }
    }

    fn shape(&mut self, ty: tree::Type) -> ShapeId {
        let types = &self.unit.types;
        let ty = types.main(ty);
        if let Some(&shape) = self.shapes.get(&ty) {
            return shape;
        }
        // What has a variable size is returned in memory, as anything large is.
        let size = if self.has_variable_size(ty) { 2 * Shape::LARGEST_FLATTENED } else { self.size_of(ty) };
        let (align, is_complex) = (types.alignment(ty), types.is_complex(ty));
        let member_align = match types.kind(ty) {
            TypeKind::Record(record) => types[record].fields().map(|field| types[field].alignment).max().unwrap_or(1),
            _ => align,
        };
        let mut shape = Shape {
            size,
            align,
            member_align,
            fields: Vec::new(),
            is_complex,
            is_real_vector: matches!(types.kind(ty), TypeKind::Vector { element, .. } if types.is_real(element)),
            has_union: false,
            has_empty_array: false,
            outline: Outline::Record { members: Vec::new(), size },
            is_one_value: self.is_one_value(ty),
        };
        if size <= Shape::LARGEST_FLATTENED {
            self.flatten(ty, 0, &mut shape, &mut FxHashSet::default());
            let scalars = || shape.fields.iter().map(|field| (field.offset, Outline::Scalar(field.ty))).collect();
            let outline = self.outline(ty, &mut { MOST_OUTLINED_PARTS });
            shape.outline = outline.unwrap_or_else(|| Outline::Record { members: scalars(), size });
        }
        let id = self.program.module.shapes.push(shape);
        self.shapes.insert(ty, id);
        id
    }

    fn is_one_value(&self, ty: tree::Type) -> bool {
        let types = &self.unit.types;
        let fills = |part| self.size_of(part) == self.size_of(ty) && deepen(|| self.is_one_value(part));
        match types.kind(ty) {
            TypeKind::Array { element, .. } => fills(element),
            TypeKind::Record(record) => {
                let is_flexible = |member| types.size(member) == Size::Incomplete;
                let members = || types[record].fields().map(|field| types[field].ty);
                !types[record].is_union
                    && members().find(|&part| self.size_of(part) == self.size_of(ty)).is_some_and(fills)
                    && !members().any(is_flexible)
            }
            _ => true,
        }
    }

    /// Gives none once `budget` parts are used up.
    fn outline(&self, ty: tree::Type, budget: &mut u32) -> Option<Outline> {
        *budget = budget.checked_sub(1)?;
        let (types, size) = (&self.unit.types, self.size_of(ty));
        let run = |step: u64, part: Outline| (0..size).step_by(step as usize).map(move |at| (at as u32, part.clone()));
        let members = match types.kind(ty) {
            _ if size > Shape::LARGEST_FLATTENED => Vec::new(),
            TypeKind::Array { element, length } => {
                let length = if let tree::ArrayLength::Constant(length) = length { Some(length) } else { None };
                return Some(Outline::Array { element: self.outline(element, budget)?.into(), length, size });
            }
            TypeKind::Record(record) => {
                let mut members = Vec::new();
                for field in types[record].fields().map(|field| &types[field]) {
                    let member = match field.bit_field {
                        Some(bits) => bit_field_outline(field, bits, types[record].is_union),
                        None => Some(self.outline(field.ty, budget)?),
                    };
                    members.extend(member.map(|member| (field.offset as u32, member)));
                }
                members
            }
            TypeKind::Complex(part) => run(size / 2, self.outline(part, budget)?).collect(),
            _ if types.is_wide(ty) => run(8, Outline::Scalar(Type::I64)).collect(),
            _ => return Some(Outline::Scalar(self.vector_type(ty).unwrap_or_else(|| self.register_type(ty)))),
        };
        Some(Outline::Record { members, size })
    }

    /// Unions and empty structures can put one record at one offset any number of times; `seen` has those so far.
    fn flatten(&self, ty: tree::Type, offset: u32, shape: &mut Shape, seen: &mut FxHashSet<(tree::Record, u32)>) {
        let types = &self.unit.types;
        match types.kind(ty) {
            TypeKind::Array { .. } if self.size_of(ty) == 0 => shape.has_empty_array = true,
            TypeKind::Record(record) if !seen.insert((record, offset)) => {}
            TypeKind::Record(record) => {
                shape.has_union |= types[record].is_union;
                for field in types[record].fields().map(|field| &types[field]) {
                    let start = offset + field.offset as u32;
                    match field.bit_field {
                        None => deepen(|| self.flatten(field.ty, start, shape, seen)),
                        Some(bits) if bits.width == 0 => {}
                        Some(bits) => {
                            let bytes = (u32::from(bits.first_bit) + u32::from(bits.width)).div_ceil(8);
                            shape.fields.extend((start..start + bytes).map(|offset| ShapeField {
                                offset,
                                ty: Type::I8,
                                continues_bit_field: offset > start,
                            }));
                        }
                    }
                }
            }
            _ if types.is_wide(ty) => {
                let limbs = (offset..offset + self.size_of(ty) as u32).step_by(8);
                shape.fields.extend(limbs.map(|offset| ShapeField {
                    offset,
                    ty: Type::I64,
                    continues_bit_field: false,
                }));
            }
            TypeKind::Array { element, .. } | TypeKind::Complex(element) => {
                for position in (0..self.size_of(ty) as u32).step_by(self.size_of(element) as usize) {
                    self.flatten(element, offset + position, shape, seen);
                }
            }
            _ => shape.fields.push(ShapeField {
                offset,
                ty: self.vector_type(ty).unwrap_or_else(|| self.register_type(ty)),
                continues_bit_field: false,
            }),
        }
    }
}

/// Gives none for a bit-field that does not count.
fn bit_field_outline(field: &tree::FieldData, bits: tree::BitField, is_in_union: bool) -> Option<Outline> {
    let (first, width) = (u32::from(bits.first_bit), u32::from(bits.width));
    let bytes = width.div_ceil(8).next_power_of_two();
    let is_aligned = first == 0 && field.offset.is_multiple_of(bytes.into()) && field.alignment >= bytes;
    match is_in_union || width == 8 * bytes && is_aligned {
        true => Some(Outline::Scalar(Type::integer(bytes))),
        false => (width > 0).then_some(Outline::Bits { size: (first + width).div_ceil(8) }),
    }
}
