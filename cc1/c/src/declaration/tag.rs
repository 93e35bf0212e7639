//! Tags (6.7.2.3): what structure, union and enumeration specifiers have in common.

use super::specifiers::{Specifiers, TagUse};
use crate::attribute::{Attributes, ParsedAttribute, set_of};
use crate::prelude::*;
use crate::scope::{Meaning, ScopeKind};

/// The start of a specifier: its keyword, attributes and tag.
pub(super) struct TagHead {
    keyword: Keyword,
    pub tag: Option<Symbol>,
    pub location: Location,
    pub attributes: Attributes,
    has_standard_attributes: bool,
}

impl Parser<'_> {
    /// (`struct` | `union` | `enum`) attributes identifier?
    pub(super) fn tag_head(&mut self, keyword: Keyword) -> Parsed<TagHead> {
        self.advance();
        let has_standard_attributes = self.at_standard_attributes();
        let mut attributes = self.standard_attributes()?;
        self.gnu_attributes(&mut attributes)?;
        let location = self.token.location;
        let tag = if self.at_identifier() { Some(self.identifier()?.0) } else { None };
        Ok(TagHead { keyword, tag, location, attributes, has_standard_attributes })
    }

    /// The type that a specifier without braces names or declares.
    pub(super) fn refer_to_tag(&mut self, head: &TagHead, specifiers: &mut Specifiers) -> Parsed<Type> {
        let Some(tag) = head.tag else { return Err(self.expected("'{'")) };
        // 6.7.2.3p7: `struct tag;` hides the tag of an outer scope.
        let stands_alone = self.at(TokenKind::Semicolon) && specifiers.is_empty && head.keyword != Keyword::Enum;
        if !stands_alone && head.has_standard_attributes {
            self.pedwarn(head.location, "attributes on a structure, union or enumeration that is not being declared");
        }
        let visible = self.scopes.lookup_tag(tag, stands_alone);
        specifiers.tag_use = if visible.is_some() { TagUse::Reference } else { TagUse::Declaration };
        let known = visible.filter(|&ty| self.check_kind_of_tag(head, ty));
        let ty = known.unwrap_or_else(|| self.declare_tag(head));
        if stands_alone {
            self.note_tag_attributes(ty, &head.attributes);
        } else if self.deferred.has_deprecated_tags
            && let Some(deprecation) = self.notes_on_tag(ty).deprecation
        {
            self.report_deprecation(&self.quoted(tag), deprecation, head.location);
        }
        Ok(ty)
    }

    /// The incomplete type that a specifier is about to give contents.
    pub(super) fn begin_tag_definition(&mut self, head: &TagHead, specifiers: &mut Specifiers) -> Type {
        specifiers.tag_use = TagUse::Definition;
        let known =
            head.tag.and_then(|tag| self.scopes.lookup_tag(tag, true)).filter(|&ty| self.check_kind_of_tag(head, ty));
        // 6.7.2.3p1
        let incomplete = known.filter(|&ty| {
            let (has_contents, previous) = match self.types().kind(ty) {
                TypeKind::Enum(id) => (!self.unit[id].enumerators.is_empty(), self.unit[id].location),
                TypeKind::Record(record) => (self.types().is_complete(ty), self.unit[record].location),
                _ => (false, Location::UNKNOWN),
            };
            let is_nested = self.notes_on_tag(ty).is_being_defined;
            if has_contents && !is_nested && self.is_since(Standard::C23) {
                self.deferred.redefined_tags.push((ty, head.location));
            } else if has_contents || is_nested {
                let nested = if is_nested { "nested " } else { "" };
                self.conflict(head.location, format!("{nested}redefinition of {}", self.quoted_type(ty)), previous);
            }
            !has_contents && !is_nested
        });
        let ty = incomplete.unwrap_or_else(|| self.declare_tag(head));
        self.tag_notes.entry(ty).or_default().is_being_defined = true;
        ty
    }

    pub(super) fn end_tag_definition(&mut self, ty: Type, head: &TagHead) {
        let (attributes, location) = (&head.attributes, head.location);
        self.tag_notes.entry(ty).or_default().is_being_defined = false;
        self.note_tag_attributes(ty, attributes);
        // C23 6.7.3.4p1: a tag may be defined again, with the same contents.
        if let Some((earlier, location)) = self.deferred.redefined_tags.pop_if(|pending| pending.1 == location)
            && !self.are_similar(earlier, ty)
        {
            self.error(location, format!("redefinition of {} with other contents", self.quoted_type(ty)));
        }
    }

    fn note_tag_attributes(&mut self, ty: Type, attributes: &[ParsedAttribute]) {
        use Attribute::*;
        if attributes.is_empty() {
            return;
        }
        for parsed in attributes {
            let is_for_tags = matches!(
                parsed.attribute,
                Packed
                    | TransparentUnion
                    | ScalarStorageOrder
                    | MsStruct
                    | GccStruct
                    | DesignatedInit
                    | Visibility
                    | Used
            );
            if !is_for_tags && parsed.attribute != WarnUnusedResult && !self.applies_to_any(ty, parsed) {
                self.ignore_attribute(parsed);
            }
        }
        let deprecation = self.availability(attributes);
        self.deferred.has_designated_tags |= set_of(attributes) & DesignatedInit.bit() != 0;
        self.deferred.has_deprecated_tags |= deprecation.is_some();
        let notes = self.tag_notes.entry(ty).or_default();
        notes.deprecation = deprecation.or(notes.deprecation);
        notes.attributes |= set_of(attributes);
    }

    pub(super) fn declare_tag(&mut self, head: &TagHead) -> Type {
        let ty = if head.keyword == Keyword::Enum {
            let id = self.unit.types.declare_enum(head.tag, head.location);
            self.unit[id].ty
        } else {
            let record = self.unit.types.declare_record(head.tag, head.keyword == Keyword::Union, head.location);
            self.unit[record].ty
        };
        if let Some(tag) = head.tag {
            self.scopes.bind(tag, Meaning::Tag(ty), head.location);
        }
        // In C23 a definition there is compatible with the same one elsewhere.
        let is_usable = self.is_since(Standard::C23) && self.at(TokenKind::LeftBrace);
        if self.scopes.kind() == ScopeKind::Prototype && !is_usable {
            let message =
                "declared inside parameter list will not be visible outside of this definition or declaration";
            self.warning(head.location, format!("{} {message}", self.quoted_type(ty)));
        }
        ty
    }

    /// 6.7.2.3p2
    pub(super) fn check_kind_of_tag(&self, head: &TagHead, ty: Type) -> bool {
        let keyword = match self.types().record(ty) {
            Some(record) if self.unit[record].is_union => Keyword::Union,
            Some(_) => Keyword::Struct,
            None => Keyword::Enum,
        };
        if keyword != head.keyword {
            self.error(head.location, format!("{} defined as wrong kind of tag", self.quoted_or_unnamed(head.tag)));
        }
        keyword == head.keyword
    }
}
