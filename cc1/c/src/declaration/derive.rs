//! Makes the type that specifiers and a declarator describe (6.7.6), from the outside of the declarator inwards.

use smallvec::SmallVec;

use super::declarator::{ArrayDeclarator, Declarator, Derivation};
use super::parameters::Parameters;
use super::specifiers::Specifiers;
use crate::attribute::{Attributes, ParsedAttribute};
use crate::keyword::StorageClass;
use crate::prelude::*;

/// Where a declarator stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    Ordinary,
    FunctionDefinition,
    Parameter,
    Member,
    TypeName,
}

/// What one declarator declares.
pub(super) struct Declared {
    pub name: Option<Symbol>,
    pub location: Location,
    pub ty: Type,
    /// Those of the specifiers and of the declarator.
    pub attributes: Attributes,
    /// From `_Alignas`.
    pub alignment: Option<u32>,
    pub assembler_name: Option<Symbol>,
    /// An initializer or a body follows.
    pub is_definition: bool,
    /// The length of a parameter that was an array before it was adjusted.
    pub array_length: Option<ArrayLength>,
    /// Of a function.
    pub parameters: List<Decl>,
}

impl Parser<'_> {
    pub(super) fn derive(&mut self, specifiers: &Specifiers, declarator: Declarator, site: Site) -> Declared {
        let is_function = declarator.parameters().is_some();
        let parameters =
            declarator.parameters().filter(|list| list.has_prototype).map_or(List::EMPTY, |list| list.decls);
        let Declarator { name, location, derivations, mut attributes } = declarator;
        attributes.extend_from_slice(&specifiers.attributes);
        let is_definition = site == Site::FunctionDefinition;
        let mut declared = Declared {
            name,
            location,
            ty: specifiers.ty,
            attributes,
            alignment: None,
            assembler_name: None,
            is_definition,
            array_length: None,
            parameters,
        };
        if !specifiers.has_type && is_definition {
            self.removed_in_c99(Warning::ImplicitInt, location, "return type defaults to 'int'");
        } else if !specifiers.has_type {
            self.removed_in_c99(
                Warning::ImplicitInt,
                location,
                format!("type defaults to 'int' in {}", self.describe(&declared, "declaration of")),
            );
        }
        if !specifiers.qualifiers.is_empty() {
            if specifiers.qualifiers.intersects(self.types().qualifiers(specifiers.ty)) {
                self.feature_of(Standard::C99, location, "duplicate type qualifiers");
            }
            declared.ty = self.checked_qualified(specifiers.ty, specifiers.qualifiers, location);
        }
        let outermost = derivations.iter().position(|derivation| !derivation.is_attributes());
        let mut pointer_qualifiers = Qualifiers::empty();
        for (position, derivation) in derivations.iter().enumerate().rev() {
            let is_outermost = Some(position) == outermost;
            if let Derivation::Array(array) = derivation {
                // 6.7.6.2p1
                if (array.is_static || !array.qualifiers.is_empty()) && !(is_outermost && site == Site::Parameter) {
                    self.error(location, "static or type qualifiers in non-parameter array declarator");
                }
                pointer_qualifiers = if is_outermost { array.qualifiers } else { pointer_qualifiers };
            }
            declared.ty = self.derive_once(&mut declared, derivation, site, is_outermost);
        }
        if site == Site::Parameter {
            self.adjust_parameter(&mut declared, pointer_qualifiers);
        }
        declared.ty = self.retyped_by(declared.ty, &declared.attributes);
        if specifiers.has_alignas {
            declared.alignment = self.checked_alignas(specifiers, &declared, site);
        }
        if specifiers.is_inline || specifiers.is_noreturn {
            self.check_function_specifiers(specifiers, &declared, site, is_function);
        }
        declared
    }

    fn derive_once(
        &mut self,
        declared: &mut Declared,
        derivation: &Derivation,
        site: Site,
        is_outermost: bool,
    ) -> Type {
        match derivation {
            Derivation::GnuAttributes(attributes) => {
                let is_for_type = |parsed: &ParsedAttribute| {
                    matches!(
                        parsed.attribute,
                        Attribute::Aligned
                            | Attribute::GcRef
                            | Attribute::MayAlias
                            | Attribute::Mode
                            | Attribute::VectorSize
                    )
                };
                let (for_type, for_entity): (Attributes, Attributes) =
                    attributes.iter().copied().partition(is_for_type);
                declared.attributes.extend(for_entity);
                self.with_type_attributes(declared.ty, &for_type)
            }
            Derivation::StandardAttributes(attributes) => self.with_type_attributes(declared.ty, attributes),
            Derivation::Function(parameters) => {
                self.derive_function(declared, parameters, is_outermost && site == Site::FunctionDefinition)
            }
            _ if declared.ty == Type::ERROR => Type::ERROR,
            Derivation::Array(array) => self.derive_array(declared, array, site),
            Derivation::Pointer(qualifiers) => {
                let pointer = self.unit.types.pointer_to(declared.ty);
                self.checked_qualified(pointer, *qualifiers, declared.location)
            }
        }
    }

    /// `declaration of 'x'`, or `type name` where there is no name.
    fn describe(&self, declared: &Declared, prefix: &str) -> String {
        declared.name.map_or_else(|| "type name".to_owned(), |name| format!("{prefix} {}", self.quoted(name)))
    }

    /// Adds qualifiers to a type, within the constraints of 6.7.3.
    #[inline]
    pub(super) fn checked_qualified(&mut self, ty: Type, mut qualifiers: Qualifiers, location: Location) -> Type {
        if qualifiers.is_empty() || ty == Type::ERROR {
            return ty;
        }
        let types = self.types();
        if qualifiers.contains(Qualifiers::ATOMIC) && (types.is_array(ty) || types.is_function(ty)) {
            self.error(
                location,
                format!("'_Atomic'-qualified {} type", if types.is_array(ty) { "array" } else { "function" }),
            );
            qualifiers -= Qualifiers::ATOMIC;
        }
        if qualifiers.contains(Qualifiers::RESTRICT)
            && types.pointee(self.innermost_element(ty)).is_none_or(|pointee| types.is_function(pointee))
        {
            self.error(location, "invalid use of 'restrict'");
            qualifiers -= Qualifiers::RESTRICT;
        }
        if types.is_function(ty) && !qualifiers.is_empty() {
            self.pedantic(location, "ISO C forbids qualified function types");
            return ty;
        }
        self.unit.types.qualified(ty, qualifiers)
    }

    /// The type at the bottom of any arrays.
    pub(crate) fn innermost_element(&self, mut ty: Type) -> Type {
        while let TypeKind::Array { element, .. } = self.types().kind(ty) {
            ty = element;
        }
        ty
    }

    /// 6.7.6.2
    fn derive_array(&mut self, declared: &Declared, array: &ArrayDeclarator, site: Site) -> Type {
        let (element, location) = (declared.ty, declared.location);
        if !self.is_valid_element(declared) {
            return Type::ERROR;
        }
        self.recent.has_unspecified_length |= array.is_unspecified;
        let Some(length) = array.length else {
            return self
                .unit
                .types
                .array_of(element, if array.is_unspecified { ArrayLength::Unspecified } else { ArrayLength::Unknown });
        };
        let what = |parser: &Self| {
            declared.name.map_or_else(|| "unnamed array".to_owned(), |name| format!("array {}", parser.quoted(name)))
        };
        if !self.types().is_integral(length.ty) {
            if !length.is_error() {
                self.error(location, format!("size of {} has non-integer type", what(self)));
            }
            return Type::ERROR;
        }
        let value = self.unit.integer_value(length.expr);
        if value.is_some_and(|value| value < 0 && self.types().is_signed(length.ty)) {
            self.error(location, format!("size of {} is negative", what(self)));
            return Type::ERROR;
        } else if value == Some(0) {
            self.pedantic(location, format!("ISO C forbids zero-size {}", what(self)));
        }
        let count = value.filter(|_| self.is_constant_length(length, declared, site));
        let length = match (count, self.types().size(element)) {
            (_, Size::Unspecified) => ArrayLength::Unspecified,
            (Some(count), Size::Constant(size)) => {
                if !self.fits(
                    (count as u128).saturating_mul(size.max(1).into()) as i128,
                    false,
                    self.types().difference_type,
                ) {
                    self.error(location, format!("size of {} is too large", what(self)));
                    return Type::ERROR;
                }
                ArrayLength::Constant(count as u64)
            }
            _ if self.scopes.is_file_scope() && site != Site::TypeName => {
                self.error(
                    location,
                    format!("variably modified {} at file scope", self.quoted_or_unnamed(declared.name)),
                );
                return Type::ERROR;
            }
            _ => {
                if count.is_none() {
                    self.c99_feature_under(
                        Warning::Vla,
                        location,
                        &format!("ISO C90 forbids variable length {}", what(self)),
                    );
                }
                self.variable_length(element, length, array.location)
            }
        };
        self.unit.types.array_of(element, length)
    }

    /// 6.7.6.2p1
    fn is_valid_element(&self, declared: &Declared) -> bool {
        let (element, location, types) = (declared.ty, declared.location, self.types());
        if types.is_void(element) || types.is_function(element) {
            let of = if types.is_void(element) { "voids" } else { "functions" };
            self.error(location, format!("{} as array of {of}", self.describe(declared, "declaration of")));
        } else if !types.is_complete(element) {
            self.error(location, format!("array type has incomplete element type {}", self.quoted_type(element)));
        } else if types.constant_size(element).is_some_and(|size| size % u64::from(types.alignment(element)) != 0) {
            self.error(location, "alignment of array elements is greater than element size");
        } else {
            if self.is_pedantic() && self.notes_on_tag(element).has_flexible_array {
                self.pedantic(location, "invalid use of structure with flexible array member");
            }
            return true;
        }
        false
    }

    /// Whether a length whose value is known counts as constant. One that is not an integer constant expression
    /// does only where nothing variable could stand.
    fn is_constant_length(&self, length: Operand, declared: &Declared, site: Site) -> bool {
        if length.constancy == Constancy::Integer {
            return true;
        }
        if self.scopes.is_file_scope() && site != Site::TypeName {
            self.pedwarn(
                declared.location,
                format!("variably modified {} at file scope", self.quoted_or_unnamed(declared.name)),
            );
            return true;
        }
        if site == Site::Member {
            self.pedantic(declared.location, "a member of a structure or union cannot have a variably modified type");
        }
        site == Site::Member
    }

    /// Makes the temporaries for a length that is computed at run time, and leaves their assignments pending.
    fn variable_length(&mut self, element: Type, length: Operand, location: Location) -> ArrayLength {
        let size_type = self.types().size_type;
        let [count, size] = [(); 2].map(|()| self.temporary(size_type, location));
        let [count_place, size_place] = [count, size].map(|decl| self.unit.reference(decl, location));
        let length = self.unit.convert(length.expr, size_type);
        let element_size = self.unit.size_of(element, location);
        let bytes = self.unit.binary(BinaryOp::Multiply, count_place, element_size, size_type, location);
        let assignments =
            [self.unit.assign(count_place, length, location), self.unit.assign(size_place, bytes, location)];
        self.pending_sizes.extend(assignments);
        ArrayLength::Variable { count, size }
    }

    /// 6.7.6.3
    fn derive_function(&mut self, declared: &Declared, parameters: &Parameters, is_definition: bool) -> Type {
        let (mut result, location) = (declared.ty, declared.location);
        if self.types().is_function(result) || self.types().is_array(result) {
            let returning = if self.types().is_array(result) { "an array" } else { "a function" };
            self.error(
                location,
                format!("{} as function returning {returning}", self.describe(declared, "declaration of")),
            );
            result = Type::INT;
        }
        // 6.9.1p3
        if is_definition && self.types().is_void(result) && !self.types().qualifiers(result).is_empty() {
            self.pedantic(location, "function definition has qualified void return type");
        }
        if self.types().qualifiers(result).intersects(Qualifiers::CONST | Qualifiers::VOLATILE) {
            self.warn(Warning::IgnoredQualifiers, location, "type qualifiers ignored on function return type");
        }
        if !parameters.has_prototype {
            if !is_definition {
                self.warn(Warning::StrictPrototypes, location, "function declaration isn't a prototype");
            }
            if !parameters.decls.is_empty() && !is_definition {
                self.pedwarn(location, "parameter names (without types) in function declaration");
            }
            return self.unit.types.function_without_prototype(result);
        }
        let types: SmallVec<[Type; 8]> = self.unit[parameters.decls].iter().map(|&decl| self.unit[decl].ty).collect();
        if !is_definition && let Some(position) = types.iter().position(|&ty| self.types().is_void(ty)) {
            let parameter = self.unit[parameters.decls][position];
            self.warning(
                self.unit[parameter].location,
                format!("parameter {} ({}) has void type", position + 1, self.quoted_decl(parameter)),
            );
        }
        self.unit.types.function(result, &types, parameters.is_variadic)
    }

    /// 6.7.6.3p7 and p8
    fn adjust_parameter(&mut self, declared: &mut Declared, qualifiers: Qualifiers) {
        let pointee = match self.types().kind(declared.ty) {
            TypeKind::Array { element, length } => {
                declared.array_length = Some(length);
                element
            }
            TypeKind::Function(_) => declared.ty,
            _ => return,
        };

        let pointer = self.unit.types.pointer_to(pointee);
        declared.ty = self.unit.types.qualified(pointer, qualifiers);
    }

    /// 6.7.5p2 and p4
    fn checked_alignas(&self, specifiers: &Specifiers, declared: &Declared, site: Site) -> Option<u32> {
        let what = match specifiers.storage {
            Some(StorageClass::Typedef) => "typedef",
            _ if site == Site::Parameter => "parameter",
            Some(StorageClass::Register) => "'register' object",
            _ if self.types().is_function(declared.ty) => "function",
            _ if specifiers.alignment.is_some_and(|alignment| alignment < self.types().alignment(declared.ty)) => {
                let name = self.quoted_or_unnamed(declared.name);
                self.error(declared.location, format!("'_Alignas' specifiers cannot reduce alignment of {name}"));
                return None;
            }
            _ => return specifiers.alignment,
        };
        self.error(
            declared.location,
            format!("alignment specified for {what} {}", self.quoted_or_unnamed(declared.name)),
        );
        None
    }

    /// 6.7.4p2 and p4
    fn check_function_specifiers(&self, specifiers: &Specifiers, declared: &Declared, site: Site, is_function: bool) {
        let what = match site {
            _ if specifiers.storage == Some(StorageClass::Typedef) => "typedef",
            Site::Parameter => "parameter",
            _ if !is_function && !self.types().is_function(declared.ty) => "variable",
            _ if self.is_main(declared.name) && specifiers.storage != Some(StorageClass::Static) => "function",
            _ => return,
        };
        let specifier = if specifiers.is_inline { "inline" } else { "_Noreturn" };
        self.pedwarn(
            declared.location,
            format!("{what} {} declared '{specifier}'", self.quoted_or_unnamed(declared.name)),
        );
    }

    /// Whether `name` is that of the function where a hosted program starts.
    pub(crate) fn is_main(&self, name: Option<Symbol>) -> bool {
        self.unit.options.hosted && name.is_some_and(|name| self.unit.names.bytes(name) == b"main")
    }
}
