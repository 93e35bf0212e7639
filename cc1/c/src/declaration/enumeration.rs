//! Enumeration specifiers (6.7.2.2), with the fixed underlying types of C23.

use super::SpecifierSet;
use super::specifiers::{Specifiers, TagUse};
use super::tag::TagHead;
use crate::attribute::{Attributes, ParsedAttribute, find, set_of};
use crate::prelude::*;
use crate::recovery::BRACES;
use crate::scope::Meaning;

/// An enumerator while its list is being read.
#[derive(Clone, Copy)]
struct Member {
    name: Symbol,
    location: Location,
    value: i128,
    ty: Type,
}

impl Parser<'_> {
    /// enum-specifier: `enum` identifier? (`:` specifier-qualifier-list)? (`{` enumerator-list `,`? `}`)?
    pub(super) fn enum_specifier(&mut self, specifiers: &mut Specifiers) -> Parsed<Type> {
        let mut head = self.tag_head(Keyword::Enum)?;
        let fixed = if self.at(TokenKind::Colon) && self.starts_type_name(self.peek(1)) {
            Some(self.enum_type_specifier()?)
        } else {
            None
        };
        if !self.at(TokenKind::LeftBrace) {
            return self.enum_without_list(&head, fixed, specifiers);
        }
        let ty = self.begin_tag_definition(&head, specifiers);
        let TypeKind::Enum(id) = self.types().kind(ty) else { unreachable!("the tag's kind has been checked") };
        self.fix_underlying_type(id, fixed, head.location);
        let mut members = Vec::new();
        self.bracketed(BRACES, |parser| parser.enumerator_list(id, &mut members))?;
        self.gnu_attributes(&mut head.attributes)?;
        if fixed.is_none() {
            self.choose_underlying_type(id, &members, &head.attributes);
        }
        let enumerators: Vec<_> = members
            .iter()
            .map(|member| Enumerator { name: member.name, value: Bits::new(member.value as u128) })
            .collect();
        self.unit[id].enumerators = self.unit.lists.enumerators.add(&enumerators);
        self.unit[id].location = head.location;
        self.end_tag_definition(ty, &head);
        Ok(ty)
    }

    /// enum-type-specifier: `:` specifier-qualifier-list
    fn enum_type_specifier(&mut self) -> Parsed<Type> {
        let location = self.advance();
        self.feature_of(Standard::C23, location, "specifying 'enum' underlying types");
        let ty = self.declaration_specifiers(SpecifierSet::TypeName, Attributes::new())?.ty;
        // C23 6.7.3.3p5
        match self.types().kind(ty) {
            TypeKind::Bool => return Ok(Type::BOOL),
            TypeKind::Integer { rank, .. } if rank != IntegerRank::BitInt => return Ok(self.types().main(ty)),
            TypeKind::Error => {}
            _ => self.error(location, "invalid 'enum' underlying type"),
        }
        Ok(Type::INT)
    }

    fn enum_without_list(&mut self, head: &TagHead, fixed: Option<Type>, specifiers: &mut Specifiers) -> Parsed<Type> {
        let (Some(_), Some(tag)) = (fixed, head.tag) else {
            let ty = self.refer_to_tag(head, specifiers)?;
            // 6.7.2.3p3
            if !self.types().is_complete(ty) {
                self.pedantic(head.location, "ISO C forbids forward references to 'enum' types");
            }
            return Ok(ty);
        };
        if !self.at(TokenKind::Semicolon) {
            self.error(head.location, "'enum' underlying type may not be specified here");
        }
        specifiers.tag_use = TagUse::Declaration;
        let known = self.scopes.lookup_tag(tag, true).filter(|&ty| self.check_kind_of_tag(head, ty));
        let ty = known.unwrap_or_else(|| self.declare_tag(head));
        if let TypeKind::Enum(id) = self.types().kind(ty) {
            self.fix_underlying_type(id, fixed, head.location);
        }
        Ok(ty)
    }

    fn fix_underlying_type(&mut self, id: Enum, fixed: Option<Type>, location: Location) {
        let data = self.unit[id];
        if self.types().is_complete(data.ty) && fixed != data.has_fixed_type.then_some(data.underlying) {
            self.conflict(location, "'enum' underlying type incompatible with previous declaration", data.location);
        }
        self.unit[id].has_fixed_type = fixed.is_some();
        if let Some(underlying) = fixed {
            self.unit.types.complete_enum(id, underlying);
        }
    }

    /// enumerator-list: enumerator (`,` enumerator)*
    fn enumerator_list(&mut self, id: Enum, members: &mut Vec<Member>) -> Parsed<()> {
        if self.at(TokenKind::RightBrace) {
            self.error(self.token.location, "empty enum is invalid");
            return Ok(());
        }
        loop {
            members.push(self.enumerator(id, members.last().copied())?);
            let comma = self.token.location;
            if !self.eat(TokenKind::Comma) {
                return if self.at(TokenKind::RightBrace) { Ok(()) } else { Err(self.expected("',' or '}'")) };
            }
            if self.at(TokenKind::RightBrace) {
                self.feature_of(Standard::C99, comma, "a comma at the end of an enumerator list");
                return Ok(());
            }
        }
    }

    /// enumerator: identifier attributes (`=` constant-expression)?
    fn enumerator(&mut self, id: Enum, previous: Option<Member>) -> Parsed<Member> {
        let (name, location) = self.identifier()?;
        let mut attributes = self.standard_attributes()?;
        self.gnu_attributes(&mut attributes)?;
        let mut member = Member { name, location, value: 0, ty: Type::INT };
        let mut value_location = location;
        if self.eat(TokenKind::Equal) {
            value_location = self.token.location;
            let operand = self.constant_expression()?;
            if let Some(value) = self.require_integer_constant(operand, location, "enumerator value") {
                (member.value, member.ty) = (value, self.promoted(operand.ty));
            }
        } else if let Some(previous) = previous {
            (member.value, member.ty) = self.successor(id, previous, location);
        }
        let (data, is_signed) = (self.unit[id], self.types().is_signed(member.ty));
        if data.has_fixed_type {
            if !self.fits(member.value, is_signed, data.underlying) {
                self.error(location, "enumerator value outside the range of underlying type");
            }
            member.ty = data.ty;
        } else if self.fits(member.value, is_signed, Type::INT) {
            member.ty = Type::INT;
        } else if !self.is_since(Standard::C23) {
            // 6.7.2.2p2
            self.pedantic(value_location, "ISO C restricts enumerator values to range of 'int'");
        }
        self.declare_enumerator(id, member, &attributes);
        Ok(member)
    }

    fn successor(&self, id: Enum, previous: Member, location: Location) -> (i128, Type) {
        let value = previous.value.wrapping_add(1);
        let is_signed = self.types().is_signed(previous.ty);
        if self.fits(value, is_signed, previous.ty) {
            return (value, previous.ty);
        }
        // C23 6.7.3.3p12
        let wider = self.types().integer_of_size(8, is_signed).filter(|&wider| self.fits(value, is_signed, wider));
        match wider.filter(|_| self.is_since(Standard::C23) && !self.unit[id].has_fixed_type) {
            Some(wider) => (value, wider),
            None => {
                self.error(location, "overflow in enumeration values");
                (0, Type::INT)
            }
        }
    }

    fn declare_enumerator(&mut self, id: Enum, member: Member, attributes: &[ParsedAttribute]) {
        let is_repeated = |meaning| {
            !self.deferred.redefined_tags.is_empty()
                && matches!(meaning, Meaning::Enumerator(value, ..) if value.signed() == member.value)
        };
        if let Some(previous) = self.scopes.declared_here(member.name).filter(|previous| !is_repeated(previous.meaning))
        {
            let name = self.quoted(member.name);
            let message = match previous.meaning {
                Meaning::Enumerator(..) => format!("redeclaration of enumerator {name}"),
                _ => format!("{name} redeclared as different kind of symbol"),
            };
            self.conflict(member.location, message, previous.location);
        }
        attributes
            .iter()
            .filter(|parsed| !self.applies_to_any(Type::INT, parsed))
            .for_each(|parsed| self.ignore_attribute(parsed));
        if !attributes.is_empty() {
            self.deferred.member_attributes.insert(member.location, set_of(attributes));
        }
        if let Some(deprecation) = self.availability(attributes) {
            self.deferred.deprecated_members.insert(member.location, deprecation);
        }
        self.scopes.bind(
            member.name,
            Meaning::Enumerator(Bits::new(member.value as u128), member.ty, id),
            member.location,
        );
    }

    fn holds_all(&self, ty: Type, members: &[Member]) -> bool {
        members.iter().all(|member| self.fits(member.value, self.types().is_signed(member.ty), ty))
    }

    /// The type is unsigned unless a value is negative, and no narrower than `int` unless it is packed.
    fn choose_underlying_type(&mut self, id: Enum, members: &[Member], attributes: &[ParsedAttribute]) {
        let is_signed = members.iter().any(|member| member.value < 0 && self.types().is_signed(member.ty));
        let is_packed = self.unit.options.short_enums || find(attributes, Attribute::Packed).is_some();
        let least_size = if is_packed { 1 } else { self.unit.target.int.size.into() };
        let candidates = [1, 2, 4, 8].into_iter().filter(|&size| size >= least_size);
        let fitting = candidates
            .filter_map(|size| self.types().integer_of_size(size, is_signed))
            .find(|&ty| self.holds_all(ty, members));
        if fitting.is_none() {
            self.pedwarn(self.unit[id].location, "enumeration values exceed range of largest integer");
        }
        let underlying = self.retyped_by(fitting.unwrap_or(Type::LONG_LONG), attributes);
        if fitting.is_some() && self.types().is_integral(underlying) && !self.holds_all(underlying, members) {
            self.error(self.unit[id].location, "specified mode too small for enumerated values");
        }
        self.unit.types.complete_enum(id, if self.types().is_integral(underlying) { underlying } else { Type::INT });
        // Enumerators that `int` cannot hold now get the enumeration's type; in C23 they take the others along.
        let retypes_all = self.is_since(Standard::C23) && members.iter().any(|member| member.ty != Type::INT);
        for member in members.iter().filter(|member| retypes_all || member.ty != Type::INT) {
            self.scopes.bind(
                member.name,
                Meaning::Enumerator(Bits::new(member.value as u128), self.unit[id].ty, id),
                member.location,
            );
        }
    }
}
