//! Structure and union specifiers (6.7.2.1).

use super::SpecifierSet;
use super::declarator::{Declarator, Naming};
use super::derive::{Declared, Site};
use super::specifiers::{Specifiers, TagUse};
use crate::attribute::{find, set_of};
use crate::prelude::*;

impl Parser<'_> {
    /// struct-or-union-specifier: (`struct` | `union`) identifier? (`{` member-declaration* `}`)?
    pub(super) fn struct_or_union_specifier(&mut self, specifiers: &mut Specifiers) -> Parsed<Type> {
        let mut head = self.tag_head(if self.at_keyword(Keyword::Union) { Keyword::Union } else { Keyword::Struct })?;
        if !self.at(TokenKind::LeftBrace) {
            return self.refer_to_tag(&head, specifiers);
        }
        let ty = self.begin_tag_definition(&head, specifiers);
        let record = self.types().record(ty).expect("the tag's kind has been checked");
        self.advance();
        let mut fields = Vec::new();
        while !self.at(TokenKind::RightBrace) && !self.at(TokenKind::EndOfFile) {
            let checkpoint = self.checkpoint();
            if self.member_declaration(&mut fields).is_err() {
                self.skip_member(&checkpoint);
            }
        }
        self.expect(TokenKind::RightBrace)?;
        self.gnu_attributes(&mut head.attributes)?;
        self.check_members(record, &mut fields, head.location);
        let request = self.record_request(record, &head.attributes);
        let holds_wide = |field: &FieldRequest| {
            std::iter::successors(Some(field.ty), |&ty| self.types().element(ty)).any(|ty| self.types().is_wide(ty))
        };
        if self.unit[record].has_reverse_order && fields.iter().any(holds_wide) {
            self.error(head.location, "'scalar_storage_order' is not supported for '_BitInt' wider than 128 bits");
        }
        self.unit[record].location = head.location;
        let sizes = self.unit.lay_out_record(record, request, &fields, self.current_function());
        self.pending_sizes.extend(sizes);
        self.check_distinct_names(record, record);
        if self
            .types()
            .constant_size(ty)
            .is_some_and(|size| !self.fits(size.into(), false, self.types().difference_type))
        {
            self.error(head.location, format!("type {} is too large", self.quoted_type(ty)));
        }
        if let Some(attribute) = find(&head.attributes, Attribute::TransparentUnion) {
            self.make_transparent(ty, attribute);
        }
        self.end_tag_definition(ty, &head);
        Ok(ty)
    }

    /// member-declaration: specifier-qualifier-list member-declarator-list? `;` | static_assert-declaration
    fn member_declaration(&mut self, fields: &mut Vec<FieldRequest>) -> Parsed<()> {
        match self.keyword {
            Some(Keyword::Extension) => return self.with_extensions(|parser| parser.member_declaration(fields)),
            Some(Keyword::StaticAssert) => return self.static_assert_declaration(),
            _ if self.at(TokenKind::Semicolon) => {
                self.pedantic(self.token.location, "extra semicolon in struct or union specified");
                return self.semicolon();
            }
            _ => {}
        }
        let attributes = self.standard_attributes()?;
        let specifiers = self.declaration_specifiers(SpecifierSet::Member, attributes)?;
        if specifiers.is_empty && specifiers.attributes.is_empty() {
            return Err(self.expected("specifier-qualifier-list"));
        }
        if self.at(TokenKind::Semicolon) || self.at(TokenKind::RightBrace) {
            fields.extend(self.anonymous_member(&specifiers));
        } else {
            fields.push(self.member_declarator(&specifiers)?);
            while self.eat(TokenKind::Comma) {
                fields.push(self.member_declarator(&specifiers)?);
            }
        }
        if self.at(TokenKind::RightBrace) {
            self.pedwarn(self.token.location, "no semicolon at end of struct or union");
            return Ok(());
        }
        if self.eat(TokenKind::Semicolon) {
            Ok(())
        } else {
            let error = self.expected_end_of_declaration("':', ',', ';', '}' or '__attribute__'");
            if self.at_declaration() { Ok(()) } else { Err(error) }
        }
    }

    /// 6.7.2.1p13
    fn anonymous_member(&mut self, specifiers: &Specifiers) -> Option<FieldRequest> {
        let location = self.token.location;
        let is_anonymous = self.types().record(specifiers.ty).is_some_and(|record| {
            self.unit.options.ms_extensions
                || (specifiers.tag_use == TagUse::Definition && self.unit[record].tag.is_none())
        });
        if !is_anonymous {
            self.pedwarn(location, "declaration does not declare anything");
            return None;
        }
        self.feature_of(Standard::C11, location, "unnamed structs/unions");
        let declared = self.derive(specifiers, Declarator { location, ..Declarator::default() }, Site::Member);
        Some(self.field(&declared, None))
    }

    /// member-declarator: (declarator | declarator? `:` constant-expression) gnu-attributes
    fn member_declarator(&mut self, specifiers: &Specifiers) -> Parsed<FieldRequest> {
        let mut declarator = Declarator { location: self.token.location, ..Declarator::default() };
        self.gnu_attributes(&mut declarator.attributes)?;
        if !self.at(TokenKind::Colon) {
            self.declarator(&mut declarator, Naming::Required, specifiers.has_type)?;
        }
        let width = if self.eat(TokenKind::Colon) { Some(self.constant_expression()?) } else { None };
        self.gnu_attributes(&mut declarator.attributes)?;
        let mut declared = self.derive(specifiers, declarator, Site::Member);
        let width = width.and_then(|width| self.bit_field_width(&declared, width));
        if width.is_some() && specifiers.has_alignas {
            self.error(
                declared.location,
                format!("alignment specified for bit-field {}", self.quoted_or_unnamed(declared.name)),
            );
        }
        let is_plain_integer =
            matches!(self.types().kind(declared.ty), TypeKind::Integer { .. }) && !specifiers.is_explicitly_signed;
        if width.is_some() && self.unit.options.unsigned_bitfields && is_plain_integer {
            let unsigned = self.unit.types.with_sign(declared.ty, false);
            declared.ty = self.unit.types.qualified(unsigned, self.types().qualifiers(declared.ty));
        }
        Ok(self.field(&declared, width))
    }

    /// 6.7.2.1p4 and p5
    fn bit_field_width(&mut self, declared: &Declared, width: Operand) -> Option<u8> {
        let (ty, location, name) = (declared.ty, declared.location, self.quoted_or_unnamed(declared.name));
        let value = self.require_integer_constant(width, location, &format!("bit-field {name} width"))?;
        let types = self.types();
        if let TypeKind::Enum(id) = types.kind(ty)
            && let Ok(bits @ 1..128) = u32::try_from(value)
        {
            let (shape, enumerators) =
                (IntegerShape { bits, is_signed: types.is_signed(ty) }, &self.unit[self.unit[id].enumerators]);
            if !types.is_complete(ty)
                || enumerators.iter().any(|each| !shape.contains(each.value.signed(), shape.is_signed))
            {
                self.warning(location, format!("{name} is narrower than values of its type"));
            }
        }
        let complaint = match types.integer_shape(ty).filter(|_| types.is_integral(ty)) {
            _ if ty == Type::ERROR || (types.is_integral(ty) && !types.is_complete(ty)) => return None,
            None if types.is_wide(ty) => "a bit-field of '_BitInt' wider than 128 bits is not supported".to_owned(),
            None => format!("bit-field {name} has invalid type"),
            _ if types.qualifiers(ty).contains(Qualifiers::ATOMIC) => format!("bit-field {name} has atomic type"),
            _ if value < 0 => format!("negative width in bit-field {name}"),
            _ if value == 0 && declared.name.is_some() => format!("zero width for bit-field {name}"),
            Some(shape) if value > shape.bits.into() => format!("width of {name} exceeds its type"),
            Some(_) => {
                if !matches!(types.main(ty), Type::INT | Type::UNSIGNED | Type::BOOL) && !self.is_since(Standard::C99) {
                    self.pedantic(location, format!("type of bit-field {name} is a GCC extension"));
                }
                return Some(value as u8);
            }
        };
        self.error(location, complaint);
        None
    }

    /// 6.7.2.1p3 and p9
    fn field(&mut self, declared: &Declared, width: Option<u8>) -> FieldRequest {
        let Declared { name, mut ty, location, ref attributes, .. } = *declared;
        if self.types().is_function(ty) {
            self.error(location, format!("field {} declared as a function", self.quoted_or_unnamed(name)));
            ty = Type::ERROR;
        } else if !self.types().is_complete(ty) && !self.types().is_array(ty) {
            self.error(location, format!("field {} has incomplete type", self.quoted_or_unnamed(name)));
            ty = Type::ERROR;
        } else if self.types().is_variably_modified(ty) {
            self.pedantic(location, "a member of a structure or union cannot have a variably modified type");
        }
        for parsed in attributes {
            if parsed.attribute != Attribute::Packed && !self.applies_to_any(ty, parsed) {
                self.ignore_attribute(parsed);
            }
        }
        if let Some(deprecation) = self.availability(attributes) {
            self.deferred.deprecated_members.insert(location, deprecation);
        }
        if !attributes.is_empty() {
            self.note_contract(None, location, ty, attributes);
            self.deferred.member_attributes.insert(location, set_of(attributes));
        }
        let alignment = declared.alignment.max(self.requested_alignment(attributes));
        FieldRequest { name, ty, location, width, alignment, is_packed: find(attributes, Attribute::Packed).is_some() }
    }

    /// 6.7.2.1p3, p8 and p18
    fn check_members(&mut self, record: Record, fields: &mut [FieldRequest], location: Location) {
        let RecordData { is_union, ty, .. } = self.unit[record];
        let (count, mut has_named, mut has_flexible_array) = (fields.len(), false, false);
        for (position, field) in fields.iter_mut().enumerate() {
            if !self.types().is_complete(field.ty) {
                self.feature_of(Standard::C99, field.location, "flexible array members");
                let misplacement = match () {
                    () if is_union => Some("in union"),
                    () if position + 1 < count => Some("not at end of struct"),
                    () if !has_named => Some("in a struct with no named members"),
                    () => None,
                };
                if let Some(misplacement) = misplacement {
                    self.error(field.location, format!("flexible array member {misplacement}"));
                    field.ty = Type::ERROR;
                }
                has_flexible_array = misplacement.is_none();
            } else if self.is_pedantic() && self.notes_on_tag(field.ty).has_flexible_array {
                has_flexible_array |= is_union;
                if !is_union {
                    self.pedantic(field.location, "invalid use of structure with flexible array member");
                }
            }
            has_named |= field.name.is_some() || field.width.is_none();
        }
        if !has_named {
            let (kind, named) = (if is_union { "union" } else { "struct" }, if count == 0 { "" } else { "named " });
            self.pedantic(location, format!("{kind} has no {named}members"));
        }
        self.tag_notes.entry(ty).or_default().has_flexible_array = has_flexible_array;
    }

    /// 6.7p3. The names of `part`, which is `whole` or an anonymous member of it, are stamped as they are seen.
    fn check_distinct_names(&mut self, whole: Record, part: Record) {
        for field in self.unit[part].fields() {
            let FieldData { name, ty, location, .. } = self.unit[field];
            match (name, self.types().record(ty)) {
                (Some(name), _) if self.scopes.stamp_member(name, whole) => {
                    self.error(location, format!("duplicate member {}", self.quoted(name)))
                }
                (None, Some(inner)) => self.check_distinct_names(whole, inner),
                _ => {}
            }
        }
    }
}
