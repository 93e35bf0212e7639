//! The syntax of attributes, both GNU's and the standard's (C23 6.7.13). The submodules give them meaning.

mod on_decls;
mod on_types;
mod query;

pub(crate) use on_decls::optimization_flags;

use crate::prelude::*;

/// An attribute that is in the table and has a fitting number of arguments.
#[derive(Clone, Copy)]
pub(crate) struct ParsedAttribute {
    pub attribute: Attribute,
    pub location: Location,
    /// One of the standard's own, whose misuse violates a constraint.
    pub is_standard: bool,
    /// Positions in [`Parser::attribute_arguments`].
    arguments: (u32, u32),
}

pub(crate) type Attributes = Vec<ParsedAttribute>;

#[derive(Clone, Copy)]
pub(crate) enum Argument {
    /// A bare word, as in `mode(SI)`.
    Word(Symbol),
    Value(Operand),
}

/// Finds an attribute in a list.
pub(crate) fn find(attributes: &[ParsedAttribute], wanted: Attribute) -> Option<&ParsedAttribute> {
    attributes.iter().find(|parsed| parsed.attribute == wanted)
}

/// The attributes of a list, as a set.
pub(crate) fn set_of(attributes: &[ParsedAttribute]) -> u128 {
    attributes.iter().fold(0, |set, parsed| set | parsed.attribute.bit())
}

impl Parser<'_> {
    /// gnu-attributes: (`__attribute__` `((` attribute-list `))`)*
    #[inline]
    pub(crate) fn gnu_attributes(&mut self, list: &mut Attributes) -> Parsed<()> {
        while self.at_keyword(Keyword::Attribute) {
            self.gnu_attribute_specifier(list)?;
        }
        Ok(())
    }

    fn gnu_attribute_specifier(&mut self, list: &mut Attributes) -> Parsed<()> {
        self.advance();
        self.expect(TokenKind::LeftParen)?;
        self.expect(TokenKind::LeftParen)?;
        loop {
            if self.at(TokenKind::Identifier) {
                let name = self.token.spelling;
                let location = self.advance();
                let attribute = Attribute::find(self.unit.names.bytes(name));
                list.extend(self.attribute(attribute, name, false, location)?);
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightParen)?;
        self.expect(TokenKind::RightParen).map(drop)
    }

    #[inline]
    pub(crate) fn at_standard_attributes(&self) -> bool {
        self.at(TokenKind::LeftBracket) && self.peek(1).kind == TokenKind::LeftBracket
    }

    /// Whether `[[]]` has just been read, at the start of a declaration or a statement.
    #[inline]
    pub(crate) fn follows_standard_attributes(&self) -> bool {
        self.position > 0 && self.tokens[self.position - 1].kind == TokenKind::RightBracket
    }

    /// attribute-specifier-sequence: (`[[` attribute-list `]]`)*
    #[inline]
    pub(crate) fn standard_attributes(&mut self) -> Parsed<Attributes> {
        let mut list = Attributes::new();
        while self.at_standard_attributes() {
            self.attribute_specifier(&mut list)?;
        }
        Ok(list)
    }

    fn attribute_specifier(&mut self, list: &mut Attributes) -> Parsed<()> {
        self.feature_of(Standard::C23, self.token.location, "'[[]]' attributes");
        self.advance();
        self.advance();
        loop {
            if self.at(TokenKind::Identifier) {
                list.extend(self.standard_attribute()?);
            }
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightBracket)?;
        self.expect(TokenKind::RightBracket).map(drop)
    }

    /// attribute: (identifier `::`)? identifier attribute-argument-clause?
    fn standard_attribute(&mut self) -> Parsed<Option<ParsedAttribute>> {
        let first = self.token.spelling;
        let location = self.advance();
        // Before C23 the strict dialects have no `::` token.
        let has_split_colons = self.at(TokenKind::Colon) && self.peek(1).kind == TokenKind::Colon;
        if !self.at(TokenKind::ColonColon) && !has_split_colons {
            let attribute = Attribute::find_standard(self.unit.names.bytes(first)).map(|(attribute, _)| attribute);
            return self.attribute(attribute, first, true, location);
        }
        self.eat(TokenKind::Colon);
        self.advance();
        if !self.at(TokenKind::Identifier) {
            return Err(self.expected("identifier"));
        }
        let name = self.token.spelling;
        self.advance();
        let is_gnu = Attribute::plain_name(self.unit.names.bytes(first)) == b"gnu";
        self.attribute(Attribute::find(self.unit.names.bytes(name)).filter(|_| is_gnu), name, false, location)
    }

    /// Reads the arguments of an attribute whose name has been read.
    fn attribute(
        &mut self,
        attribute: Option<Attribute>,
        name: Symbol,
        is_standard: bool,
        location: Location,
    ) -> Parsed<Option<ParsedAttribute>> {
        // The macro that spells an attribute is seldom what is wrong with it.
        let location = self.sources.expansion_point_near(location, &mut self.recent.expansion);
        let Some(attribute) = attribute else {
            let message = format!("{} attribute directive ignored", self.quoted(name));
            if is_standard {
                self.pedwarn_under(Warning::Attributes, location, message)
            } else {
                self.warn(Warning::Attributes, location, message)
            }
            if self.eat(TokenKind::LeftParen) {
                self.skip_balanced();
                self.expect(TokenKind::RightParen)?;
            }
            return Ok(None);
        };
        let mut arguments = smallvec::SmallVec::<[Argument; 4]>::new();
        if self.eat(TokenKind::LeftParen) {
            if is_standard && self.at(TokenKind::RightParen) {
                self.error(location, "parentheses must be omitted if attribute argument list is empty");
            }
            while !self.at(TokenKind::RightParen) && (arguments.is_empty() || self.eat(TokenKind::Comma)) {
                arguments.push(self.attribute_argument(attribute, arguments.is_empty(), is_standard)?);
            }
            self.expect(TokenKind::RightParen)?;
        }
        let takes_reason = is_standard && attribute == Attribute::WarnUnusedResult && arguments.len() == 1;
        if !attribute.argument_count().contains(&arguments.len()) && !takes_reason {
            self.error(location, format!("wrong number of arguments specified for {} attribute", self.quoted(name)));
            return Ok(None);
        }
        let start = self.attribute_arguments.len() as u32;
        self.attribute_arguments.extend_from_slice(&arguments);
        Ok(Some(ParsedAttribute {
            attribute,
            location,
            is_standard,
            arguments: (start, start + arguments.len() as u32),
        }))
    }

    fn attribute_argument(&mut self, attribute: Attribute, is_first: bool, is_standard: bool) -> Parsed<Argument> {
        let takes_word = is_first && matches!(attribute, Attribute::Mode | Attribute::Format | Attribute::Access);
        if takes_word && self.at_identifier() {
            return Ok(Argument::Word(self.identifier()?.0));
        }
        if is_standard && !self.at(TokenKind::String) {
            return Err(self.expected("string literal"));
        }
        let operand = self.wanting_constant(true, |parser| parser.unevaluated(Self::assignment_expression))?;
        Ok(Argument::Value(operand))
    }

    pub(crate) fn arguments_of(&self, attribute: &ParsedAttribute) -> &[Argument] {
        &self.attribute_arguments[attribute.arguments.0 as usize..attribute.arguments.1 as usize]
    }

    /// The argument at `position`, if there is one. It must be an integer constant.
    pub(crate) fn integer_argument(&self, attribute: &ParsedAttribute, position: usize) -> Option<i128> {
        let value = match *self.arguments_of(attribute).get(position)? {
            Argument::Value(operand) if operand.is_error() => return None,
            Argument::Value(operand) if self.types().is_integral(operand.ty) => self.unit.integer_value(operand.expr),
            _ => None,
        };
        if value.is_none() {
            self.error(
                attribute.location,
                format!("'{}' attribute argument is not an integer constant", attribute.attribute.name()),
            );
        }
        value
    }

    /// The argument at `position`, if there is one. It must be a string.
    fn string_argument(&mut self, attribute: &ParsedAttribute, position: usize) -> Option<Symbol> {
        let text = match *self.arguments_of(attribute).get(position)? {
            Argument::Value(operand) => self.literal_text(operand.expr).map(<[u8]>::to_vec),
            Argument::Word(_) => None,
        };
        if text.is_none() {
            self.error(
                attribute.location,
                format!("'{}' attribute argument is not a string", attribute.attribute.name()),
            );
        }
        Some(self.unit.names.intern(text?))
    }

    /// Reports an attribute that means nothing where it stands.
    pub(crate) fn ignore_attribute(&self, attribute: &ParsedAttribute) {
        let name = match attribute.attribute {
            Attribute::Unused if attribute.is_standard => "maybe_unused",
            Attribute::WarnUnusedResult if attribute.is_standard => "nodiscard",
            other => other.name(),
        };
        if attribute.is_standard {
            self.pedwarn_under(Warning::Attributes, attribute.location, format!("'{name}' attribute ignored"));
        } else {
            self.warn(Warning::Attributes, attribute.location, format!("'{name}' attribute ignored"));
        }
    }

    pub(crate) fn ignore_attributes(&self, attributes: &[ParsedAttribute]) {
        attributes.iter().for_each(|attribute| self.ignore_attribute(attribute));
    }

    /// What the attributes say about using the thing that they are on.
    pub(crate) fn availability(&mut self, attributes: &[ParsedAttribute]) -> Option<Deprecation> {
        let attribute = find(attributes, Attribute::Unavailable).or_else(|| find(attributes, Attribute::Deprecated))?;
        Some(Deprecation {
            is_error: attribute.attribute == Attribute::Unavailable,
            reason: self.string_argument(attribute, 0),
        })
    }

    /// Reports the use of something deprecated or unavailable.
    #[cold]
    pub(crate) fn report_deprecation(&self, what: &str, deprecation: Deprecation, location: Location) {
        let reason = deprecation.reason.map_or(String::new(), |reason| format!(": {}", self.unit.names.text(reason)));
        if deprecation.is_error {
            self.error(location, format!("{what} is unavailable{reason}"));
        } else {
            self.warn(Warning::DeprecatedDeclarations, location, format!("{what} is deprecated{reason}"));
        }
    }
}

/// From the attributes `deprecated` and `unavailable`.
#[derive(Clone, Copy, Gty)]
pub(crate) struct Deprecation {
    is_error: bool,
    reason: Option<Symbol>,
}
