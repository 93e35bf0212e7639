//! The attributes that make or change a type.

use xgcc_support::{ByteOrder, FloatFormat};

use super::{Argument, ParsedAttribute, find};
use crate::prelude::*;

/// The greatest alignment that an ELF object can ask for.
const MAX_ALIGNMENT: i128 = 1 << 28;

impl Parser<'_> {
    /// Applies `mode`, `vector_size` and the like, which replace the type of whatever is declared.
    pub(crate) fn retyped_by(&mut self, mut ty: Type, attributes: &[ParsedAttribute]) -> Type {
        for attribute in attributes {
            match attribute.attribute {
                Attribute::Mode => ty = self.with_mode(ty, attribute),
                Attribute::VectorSize => ty = self.vectorized(ty, attribute),
                Attribute::GcRef => ty = self.as_reference(ty, attribute.location),
                Attribute::MsAbi if self.unit.target.has_microsoft_convention() => ty = self.called_as_on_windows(ty),
                Attribute::MsAbi => self.ignore_attribute(attribute),
                _ => {}
            }
        }
        ty
    }

    /// Changes the convention of the function type at the bottom of any pointers and arrays.
    fn called_as_on_windows(&mut self, ty: Type) -> Type {
        let kind = match self.types().kind(ty) {
            TypeKind::Pointer(pointee) => TypeKind::Pointer(self.called_as_on_windows(pointee)),
            TypeKind::Array { element, length } => {
                TypeKind::Array { element: self.called_as_on_windows(element), length }
            }
            _ => return self.unit.types.with_convention(ty, Convention::Microsoft),
        };
        let changed = self.unit.types.of_kind(kind);
        self.unit.types.qualified(changed, self.types().qualifiers(ty))
    }

    /// Applies the attributes that make a variant of the type of a typedef, a type name or a declarator.
    pub(crate) fn varied_by(&mut self, ty: Type, attributes: &[ParsedAttribute]) -> Type {
        if attributes.is_empty() || ty == Type::ERROR {
            return ty;
        }
        let mut spelling = *self.types().spelling(ty);
        spelling.alignment = self.requested_alignment(attributes).or(spelling.alignment);
        spelling.may_alias |= find(attributes, Attribute::MayAlias).is_some();
        if let Some(attribute) = find(attributes, Attribute::TransparentUnion) {
            self.make_transparent(ty, attribute);
        }
        self.unit.types.intern(spelling)
    }

    /// Applies `[[attributes]]` that appertain to a type. None of the standard's own can.
    pub(crate) fn with_type_attributes(&mut self, ty: Type, attributes: &[ParsedAttribute]) -> Type {
        attributes.iter().filter(|parsed| parsed.is_standard).for_each(|parsed| self.ignore_attribute(parsed));
        let ty = self.retyped_by(ty, attributes);
        self.varied_by(ty, attributes)
    }

    /// The greatest alignment that `aligned` attributes ask for.
    pub(crate) fn requested_alignment(&self, attributes: &[ParsedAttribute]) -> Option<u32> {
        let requests = attributes.iter().filter(|parsed| parsed.attribute == Attribute::Aligned);
        requests
            .filter_map(|parsed| match self.arguments_of(parsed) {
                [] => Some(self.unit.target.biggest_alignment),
                _ => self.checked_alignment(self.integer_argument(parsed, 0)?, parsed.location),
            })
            .max()
    }

    /// 6.7.5p3. Zero asks for nothing.
    pub(crate) fn checked_alignment(&self, value: i128, location: Location) -> Option<u32> {
        match value {
            0 => {}
            _ if value < 0 || value.count_ones() != 1 => {
                self.error(location, format!("requested alignment '{value}' is not a positive power of 2"));
            }
            1..=MAX_ALIGNMENT => return Some(value as u32),
            _ => self.error(location, format!("requested alignment '{value}' exceeds maximum {MAX_ALIGNMENT}")),
        }
        None
    }

    /// What the attributes of a record's definition, and the pragmas in force, ask of its layout.
    pub(crate) fn record_request(&mut self, record: Record, attributes: &[ParsedAttribute]) -> RecordRequest {
        let has = |attribute| find(attributes, attribute).is_some();
        let mut order = self.pragmas.storage_order;
        if let Some(attribute) = find(attributes, Attribute::ScalarStorageOrder) {
            match self.string_argument(attribute, 0).map(|text| self.unit.names.bytes(text)) {
                Some(b"big-endian") => order = Some(ByteOrder::Big),
                Some(b"little-endian") => order = Some(ByteOrder::Little),
                _ => self.error(
                    attribute.location,
                    "attribute 'scalar_storage_order' argument must be one of 'big-endian' or 'little-endian'",
                ),
            }
        }
        self.unit[record].has_reverse_order = order.is_some_and(|order| order != self.unit.target.byte_order);
        self.unit[record].may_alias = has(Attribute::MayAlias);
        RecordRequest {
            is_packed: has(Attribute::Packed),
            alignment: self.requested_alignment(attributes),
            field_alignment_limit: self.pragmas.pack,
            is_microsoft: has(Attribute::MsStruct) || (self.pragmas.microsoft_layout && !has(Attribute::GccStruct)),
        }
    }

    pub(crate) fn make_transparent(&mut self, ty: Type, attribute: &ParsedAttribute) {
        let Some(union) = self.types().record(ty).filter(|&record| self.unit[record].is_union) else {
            return self.ignore_attribute(attribute);
        };
        let first = self.unit[union].fields().next().map(|field| self.unit[field].ty);
        if first.is_some_and(|first| self.types().size(first) == self.types().size(ty) && !self.types().is_real(first))
        {
            self.unit[union].is_transparent = true;
        } else {
            self.warning(attribute.location, "union cannot be made transparent");
        }
    }

    fn with_mode(&mut self, ty: Type, attribute: &ParsedAttribute) -> Type {
        let [Argument::Word(word)] = *self.arguments_of(attribute) else {
            self.ignore_attribute(attribute);
            return ty;
        };
        let mode = String::from_utf8_lossy(Attribute::plain_name(self.unit.names.bytes(word))).into_owned();
        let Some(moded) = self.type_of_mode(&mode, self.types().is_signed(self.real_part_type(ty))) else {
            self.error(attribute.location, format!("unknown machine mode '{mode}'"));
            return ty;
        };
        let types = self.types();
        if types.is_pointer(ty) && types.size(moded) == types.size(ty) {
            return ty;
        }
        let scalar = if types.is_vector(moded) { types.element(moded).unwrap_or(moded) } else { moded };
        let class = |ty| (types.is_integral(ty), types.is_real(ty), types.is_complex(ty));
        if class(scalar) != class(ty) && ty != Type::ERROR {
            self.error(attribute.location, format!("mode '{mode}' applied to inappropriate type"));
            return ty;
        }
        self.unit.types.qualified(moded, self.types().qualifiers(ty))
    }

    /// The type that has one of GCC's machine modes.
    fn type_of_mode(&mut self, mode: &str, is_signed: bool) -> Option<Type> {
        if let Some(rest) = mode.strip_prefix('V') {
            let (lanes, element) = rest.split_at(rest.find(|character: char| !character.is_ascii_digit())?);
            let lanes = lanes.parse().ok().filter(|lanes: &u32| lanes.is_power_of_two())?;
            let element = self.type_of_mode(element, is_signed)?;
            return Some(self.unit.types.of_kind(TypeKind::Vector { element, lanes }));
        }
        let long_double_format = self.unit.target.long_double_format;
        let size = match mode {
            "QI" | "byte" => 1,
            "HI" => 2,
            "SI" => 4,
            "DI" => 8,
            "TI" => 16,
            "word" | "pointer" | "unwind_word" | "libgcc_cmp_return" | "libgcc_shift_count" => {
                self.unit.target.pointer.size
            }
            "HF" => return Some(Type::FLOAT16),
            "SF" => return Some(Type::FLOAT),
            "DF" => return Some(Type::DOUBLE),
            "XF" => return (long_double_format == FloatFormat::X87Extended).then_some(Type::LONG_DOUBLE),
            "TF" => {
                return Some(if long_double_format == FloatFormat::Quad { Type::LONG_DOUBLE } else { Type::FLOAT128 });
            }
            "HC" | "SC" | "DC" | "XC" | "TC" | "CQI" | "CHI" | "CSI" | "CDI" | "CTI" => {
                let part = mode.strip_prefix('C').map_or_else(|| mode.replace('C', "F"), str::to_owned);
                let part = self.type_of_mode(&part, is_signed)?;
                return Some(self.unit.types.of_kind(TypeKind::Complex(part)));
            }
            _ => return None,
        };
        self.types().integer_of_size(size.into(), is_signed)
    }

    /// Makes a vector of the type at the bottom of any pointers, arrays and functions.
    fn vectorized(&mut self, ty: Type, attribute: &ParsedAttribute) -> Type {
        let kind = match self.types().kind(ty) {
            TypeKind::Error => return ty,
            TypeKind::Pointer(pointee) => TypeKind::Pointer(self.vectorized(pointee, attribute)),
            TypeKind::Array { element, length: ArrayLength::Unknown } => {
                TypeKind::Array { element: self.vectorized(element, attribute), length: ArrayLength::Unknown }
            }
            TypeKind::Array { element, length: length @ ArrayLength::Constant(_) } => {
                TypeKind::Array { element: self.vectorized(element, attribute), length }
            }
            TypeKind::Function(signature) => {
                TypeKind::Function(Signature { result: self.vectorized(signature.result, attribute), ..signature })
            }
            _ => match self.lane_count(ty, attribute) {
                Ok(lanes) => TypeKind::Vector { element: self.types().main(ty), lanes },
                Err(message) => {
                    self.error(attribute.location, message);
                    return Type::ERROR;
                }
            },
        };
        let vectorized = self.unit.types.of_kind(kind);
        self.unit.types.qualified(vectorized, self.types().qualifiers(ty))
    }

    fn lane_count(&self, element: Type, attribute: &ParsedAttribute) -> Result<u32, String> {
        let types = self.types();
        let is_number = (types.is_integral(element) && types.main(element) != Type::BOOL) || types.is_real(element);
        let element_size = types
            .constant_size(element)
            .filter(|_| is_number && !types.is_wide(element))
            .ok_or("invalid vector type for attribute 'vector_size'")?;
        let size = self.integer_argument(attribute, 0).unwrap_or(element_size.into());
        match size / i128::from(element_size) {
            _ if size <= 0 => Err("vector size is not positive".to_owned()),
            _ if size % i128::from(element_size) != 0 => {
                Err("vector size not an integral multiple of component size".to_owned())
            }
            lanes if lanes.count_ones() != 1 => Err(format!("number of vector components {lanes} not a power of two")),
            lanes if lanes > 1 << 20 => Err(format!("number of vector components {lanes} is too large")),
            lanes => Ok(lanes as u32),
        }
    }
}
