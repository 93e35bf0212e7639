//! `__builtin_has_attribute (type-or-expression, attribute)`.

use super::ParsedAttribute;
use crate::prelude::*;

impl Parser<'_> {
    /// (type-name | assignment-expression) `,` attribute
    pub(crate) fn has_attribute(&mut self, location: Location) -> Parsed<Operand> {
        let (ty, place) = self.unevaluated(|parser| match parser.starts_type_name(parser.token) {
            true => Ok((parser.type_name()?.ty, None)),
            false => parser.assignment_expression().map(|operand| (operand.ty, Some(parser.unit[operand.expr].kind))),
        })?;
        self.expect(TokenKind::Comma)?;
        let name = self.token.spelling;
        let Some(attribute) = Attribute::find(self.unit.names.bytes(name)) else {
            return Err(self.expected("the name of an attribute"));
        };
        self.advance();
        let mut has = self.attributes_of(ty, place) & attribute.bit() != 0;
        if self.at(TokenKind::LeftParen)
            && let Some(parsed) = self.attribute(Some(attribute), name, false, location)?
        {
            has = has && self.has_arguments(&parsed, ty, place);
        }
        Ok(self.integer_constant(has.into(), Type::BOOL, location))
    }

    /// The set of attributes on an entity or a member, and on its type.
    pub(crate) fn attributes_of(&self, ty: Type, place: Option<ExprKind>) -> u128 {
        let own = match place {
            Some(ExprKind::Decl(decl)) => self.notes[decl].attributes,
            Some(ExprKind::Member { field, .. }) => {
                self.deferred.member_attributes.get(&self.unit[field].location).copied().unwrap_or(0)
            }
            _ => 0,
        };
        let of_typedef = self.types().spelling(ty).typedef.map_or(0, |typedef| self.notes[typedef].attributes);
        own | of_typedef | self.notes_on_tag(ty).attributes
    }

    fn has_arguments(&mut self, parsed: &ParsedAttribute, ty: Type, place: Option<ExprKind>) -> bool {
        let (alignment, known) = match place {
            Some(ExprKind::Decl(decl)) => (self.unit.alignment_of(decl), self.unit[decl].attributes),
            Some(ExprKind::Member { field, .. }) => (self.unit[field].alignment, List::EMPTY),
            _ => (self.types().alignment(ty), List::EMPTY),
        };
        match parsed.attribute {
            Attribute::Aligned => self.integer_argument(parsed, 0) == Some(alignment.into()),
            Attribute::VectorSize => self.integer_argument(parsed, 0) == self.types().constant_size(ty).map(i128::from),
            Attribute::Section => self
                .string_argument(parsed, 0)
                .is_some_and(|name| self.unit[known].contains(&DeclAttribute::Section(name))),
            other => {
                self.error(parsed.location, format!("comparing the arguments of '{}' is not supported", other.name()));
                false
            }
        }
    }
}
