//! The syntax of declarators (6.7.6) and abstract declarators (6.7.7). The module `derive` makes types of them.

use smallvec::SmallVec;

use super::parameters::Parameters;
use crate::attribute::Attributes;
use crate::prelude::*;
use crate::scope::ScopeKind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Required,
    Optional,
    Forbidden,
}

#[derive(Default)]
pub(super) struct Declarator {
    pub name: Option<Symbol>,
    pub location: Location,
    /// From the name outwards: `*a[3]` is an array, of pointers.
    pub derivations: SmallVec<[Derivation; 2]>,
    /// Those that appertain to the declared entity.
    pub attributes: Attributes,
}

pub(super) enum Derivation {
    Pointer(Qualifiers),
    Array(ArrayDeclarator),
    Function(Parameters),
    /// GNU attributes within the declarator. Those that do not make sense on a type move to the entity.
    GnuAttributes(Attributes),
    StandardAttributes(Attributes),
}

#[derive(Clone, Copy)]
pub(super) struct ArrayDeclarator {
    pub length: Option<Operand>,
    pub location: Location,
    pub qualifiers: Qualifiers,
    pub is_static: bool,
    /// `[*]`
    pub is_unspecified: bool,
}

impl Derivation {
    pub(super) fn is_attributes(&self) -> bool {
        matches!(self, Derivation::GnuAttributes(_) | Derivation::StandardAttributes(_))
    }
}

impl Declarator {
    /// The parameters, if this declares a function.
    pub(super) fn parameters(&self) -> Option<&Parameters> {
        match self.derivations.iter().find(|derivation| !derivation.is_attributes())? {
            Derivation::Function(parameters) => Some(parameters),
            _ => None,
        }
    }
}

impl Parser<'_> {
    /// declarator: (`*` type-qualifier*)* direct-declarator
    ///
    /// A typedef name can be redeclared only if the specifiers have given a type.
    pub(super) fn declarator(&mut self, declarator: &mut Declarator, naming: Naming, has_type: bool) -> Parsed<()> {
        if !self.eat(TokenKind::Star) {
            return self.direct_declarator(declarator, naming, has_type);
        }
        let standard_attributes = self.standard_attributes()?;
        let mut gnu_attributes = Attributes::new();
        let qualifiers = self.type_qualifier_list(&mut gnu_attributes)?;
        self.nested(|parser| parser.declarator(declarator, naming, has_type))?;
        if !gnu_attributes.is_empty() {
            declarator.derivations.push(Derivation::GnuAttributes(gnu_attributes));
        }
        if !standard_attributes.is_empty() {
            declarator.derivations.push(Derivation::StandardAttributes(standard_attributes));
        }
        declarator.derivations.push(Derivation::Pointer(qualifiers));
        Ok(())
    }

    /// type-qualifier-list: (type-qualifier | gnu-attributes)*
    fn type_qualifier_list(&mut self, attributes: &mut Attributes) -> Parsed<Qualifiers> {
        let mut qualifiers = Qualifiers::empty();
        loop {
            match self.keyword {
                Some(Keyword::Qualifier(qualifier)) => self.type_qualifier(qualifier, &mut qualifiers),
                Some(Keyword::Attribute) => self.gnu_attributes(attributes)?,
                _ => return Ok(qualifiers),
            }
        }
    }

    /// direct-declarator: (identifier | `(` declarator `)`) (array-declarator | function-declarator)*
    fn direct_declarator(&mut self, declarator: &mut Declarator, naming: Naming, has_type: bool) -> Parsed<()> {
        if naming != Naming::Forbidden
            && self.at_identifier()
            && (has_type || !self.scopes.is_typedef(self.token.spelling))
        {
            declarator.name = Some(self.token.spelling);
            declarator.location = self.advance();
            if self.at_standard_attributes() {
                declarator.attributes.extend(self.standard_attributes()?);
            }
        } else if self.eat(TokenKind::LeftParen) {
            self.nested(|parser| parser.parenthesized_declarator(declarator, naming, has_type))?;
        } else if naming == Naming::Required {
            return Err(self.expected("identifier or '('"));
        }
        loop {
            let derivation = match self.token.kind {
                TokenKind::LeftBracket if !self.at_standard_attributes() => Derivation::Array(self.array_declarator()?),
                TokenKind::LeftParen => {
                    self.advance();
                    let may_list_identifiers = declarator.name.is_some();
                    Derivation::Function(
                        self.nested(|parser| parser.parameters(may_list_identifiers, Attributes::new()))?,
                    )
                }
                _ => return Ok(()),
            };
            if self.at_standard_attributes() {
                declarator.derivations.push(Derivation::StandardAttributes(self.standard_attributes()?));
            }
            declarator.derivations.push(derivation);
        }
    }

    /// What follows a `(` at the start of a direct declarator. Where the name may be missing, it can be the
    /// parameters of a function (6.7.6.3p11).
    fn parenthesized_declarator(&mut self, declarator: &mut Declarator, naming: Naming, has_type: bool) -> Parsed<()> {
        let mut attributes = Attributes::new();
        self.gnu_attributes(&mut attributes)?;
        let starts_parameters = matches!(self.token.kind, TokenKind::RightParen | TokenKind::Ellipsis)
            || self.keyword.is_some_and(Keyword::starts_specifiers)
            || self.starts_type_name(self.token)
            || self.at_standard_attributes();
        if naming != Naming::Required && starts_parameters {
            let parameters = self.parameters(false, attributes)?;
            let attributes = self.standard_attributes()?;
            declarator
                .derivations
                .extend([Derivation::StandardAttributes(attributes), Derivation::Function(parameters)]);
            return Ok(());
        }
        self.declarator(declarator, naming, has_type)?;
        if !attributes.is_empty() {
            declarator.derivations.push(Derivation::GnuAttributes(attributes));
        }
        self.expect(TokenKind::RightParen).map(drop)
    }

    /// array-declarator: `[` `static`? type-qualifier-list `static`? (assignment-expression | `*`)? `]`
    fn array_declarator(&mut self) -> Parsed<ArrayDeclarator> {
        let location = self.advance();
        let static_keyword = Keyword::Storage(crate::keyword::StorageClass::Static);
        let mut is_static = self.eat_keyword(static_keyword);
        let mut attributes = Attributes::new();
        let qualifiers = self.type_qualifier_list(&mut attributes)?;
        self.ignore_attributes(&attributes);
        is_static = is_static || self.eat_keyword(static_keyword);
        if is_static || !qualifiers.is_empty() {
            self.feature_of(Standard::C99, location, "'static' or type qualifiers in parameter array declarators");
        }
        let mut array = ArrayDeclarator { length: None, location, qualifiers, is_static, is_unspecified: false };
        if !is_static && self.at(TokenKind::Star) && self.peek(1).kind == TokenKind::RightBracket {
            self.advance();
            self.feature_of(Standard::C99, location, "'[*]' array declarators");
            array.is_unspecified = self.scopes.kind() == ScopeKind::Prototype;
            // 6.7.6.2p4
            if !array.is_unspecified {
                self.error(location, "'[*]' not allowed in other than function prototype scope");
                array.length = Some(self.integer_constant(1, Type::INT, location));
            }
        } else if is_static || !self.at(TokenKind::RightBracket) {
            let length = self.wanting_constant(self.scopes.is_file_scope(), Self::assignment_expression)?;
            array.length = Some(self.value(length));
        }
        self.expect(TokenKind::RightBracket)?;
        Ok(array)
    }
}
