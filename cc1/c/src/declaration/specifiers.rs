//! Declaration specifiers (6.7.1 to 6.7.5).

use super::Traits;
use crate::attribute::{Attributes, find};
use crate::keyword::{StorageClass, TypeWord};
use crate::literal::BITINT_MAXWIDTH;
use crate::prelude::*;
use crate::scope::Meaning;

/// Which specifiers the grammar allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpecifierSet {
    All,
    /// All, in a place where an identifier can only be meant as a type.
    Parameter,
    /// No storage classes or function specifiers.
    Member,
    TypeName,
}

/// What a structure, union or enumeration specifier does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TagUse {
    None,
    /// Names a tag that is visible.
    Reference,
    /// Declares a tag, without contents.
    Declaration,
    Definition,
}

#[derive(Clone)]
pub(super) struct Specifiers {
    pub location: Location,
    /// Without `qualifiers`.
    pub ty: Type,
    pub qualifiers: Qualifiers,
    pub storage: Option<StorageClass>,
    pub alignment: Option<u32>,
    pub attributes: Attributes,
    /// `[[]]` comes before them, if only with nothing in it.
    pub has_leading_attributes: bool,
    pub tag_use: TagUse,
    /// Nothing was written, save perhaps attributes.
    pub is_empty: bool,
    /// If not, the type is `int` by default.
    pub has_type: bool,
    pub has_alignas: bool,
    pub is_explicitly_signed: bool,
    /// The type comes from the initializer.
    pub is_inferred: bool,
    pub is_thread_local: bool,
    pub is_constexpr: bool,
    pub is_inline: bool,
    pub is_noreturn: bool,
}

/// The type specifiers seen so far.
#[derive(Clone, Copy, Default)]
struct TypeWords {
    base: Option<Type>,
    /// The base is a typedef name, a tag or the like, and takes no modifiers.
    is_whole: bool,
    longs: u8,
    is_short: bool,
    sign: Option<bool>,
    is_complex: bool,
}

impl TypeWords {
    /// 6.7.2p2: whether some valid list includes these.
    fn can_combine(self) -> bool {
        let has_size = self.longs > 0 || self.is_short;
        match self.base {
            _ if self.longs > 2 || (self.longs > 0 && self.is_short) => false,
            Some(Type::ERROR) => true,
            Some(_) if self.is_whole => !has_size && self.sign.is_none() && !self.is_complex,
            None | Some(Type::INT) => true,
            Some(Type::VOID | Type::BOOL) => !has_size && self.sign.is_none() && !self.is_complex,
            Some(Type::DOUBLE) => self.longs < 2 && !self.is_short && self.sign.is_none(),
            Some(base) if (Type::FLOAT..=Type::FLOAT64X).contains(&base) => !has_size && self.sign.is_none(),
            Some(_) => !has_size,
        }
    }
}

impl Parser<'_> {
    /// declaration-specifiers: (storage-class-specifier | type-specifier | type-qualifier | function-specifier
    ///     | alignment-specifier | gnu-attributes)+ attribute-specifier-sequence?
    pub(super) fn declaration_specifiers(&mut self, set: SpecifierSet, attributes: Attributes) -> Parsed<Specifiers> {
        let mut specifiers = Specifiers {
            location: self.token.location,
            ty: Type::INT,
            qualifiers: Qualifiers::empty(),
            storage: None,
            alignment: None,
            has_leading_attributes: self.follows_standard_attributes(),
            attributes,
            tag_use: TagUse::None,
            is_empty: true,
            has_type: false,
            has_alignas: false,
            is_explicitly_signed: false,
            is_inferred: false,
            is_thread_local: false,
            is_constexpr: false,
            is_inline: false,
            is_noreturn: false,
        };
        let mut words = TypeWords::default();
        while self.at(TokenKind::Identifier) {
            if self.at_keyword(Keyword::Attribute) {
                self.gnu_attributes(&mut specifiers.attributes)?;
            } else if self.declaration_specifier(&mut specifiers, &mut words, set)? {
                specifiers.is_empty = false;
            } else {
                break;
            }
        }
        specifiers.ty = self.specified_type(words, specifiers.location);
        specifiers.is_explicitly_signed |= words.sign == Some(true);
        if !specifiers.has_type && specifiers.storage == Some(StorageClass::Auto) && self.is_since(Standard::C23) {
            (specifiers.is_inferred, specifiers.has_type, specifiers.storage) = (true, true, None);
        }
        if specifiers.is_inferred && set != SpecifierSet::All {
            self.error(specifiers.location, "a type cannot be inferred here");
        }
        if self.at_standard_attributes() && !specifiers.is_empty {
            let attributes = self.standard_attributes()?;
            specifiers.ty = self.with_type_attributes(specifiers.ty, &attributes);
        }
        Ok(specifiers)
    }

    /// Reads one specifier, if one stands here.
    fn declaration_specifier(
        &mut self,
        specifiers: &mut Specifiers,
        words: &mut TypeWords,
        set: SpecifierSet,
    ) -> Parsed<bool> {
        let location = self.token.location;
        let whole = match self.keyword {
            None if specifiers.has_type => return Ok(false),
            None => match self.typedef_name(specifiers, set) {
                Some(ty) => ty,
                None => return Ok(false),
            },
            Some(Keyword::Type(word)) => {
                self.type_word(word, specifiers, words);
                return Ok(true);
            }
            Some(Keyword::Struct | Keyword::Union) => {
                self.nested(|parser| parser.struct_or_union_specifier(specifiers))?
            }
            Some(Keyword::Enum) => self.nested(|parser| parser.enum_specifier(specifiers))?,
            Some(Keyword::Typeof | Keyword::TypeofUnqualified) => self.nested(Self::typeof_specifier)?,
            Some(Keyword::Imaginary) => {
                self.error(location, "imaginary types are not supported");
                return Err(SyntaxError);
            }
            Some(Keyword::BitInt) => {
                let ty = self.bit_int_specifier()?;
                self.add_words(TypeWords { base: Some(ty), ..*words }, words.base.is_some(), words, location);
                specifiers.has_type = true;
                return Ok(true);
            }
            Some(Keyword::Qualifier(Qualifiers::ATOMIC)) if self.peek(1).kind == TokenKind::LeftParen => {
                self.nested(Self::atomic_type_specifier)?
            }
            Some(Keyword::Qualifier(qualifier)) => {
                self.type_qualifier(qualifier, &mut specifiers.qualifiers);
                return Ok(true);
            }
            Some(Keyword::Alignas) => {
                return self.nested(|parser| parser.alignment_specifier(specifiers)).map(|()| true);
            }
            Some(keyword)
                if keyword.starts_specifiers() && matches!(set, SpecifierSet::All | SpecifierSet::Parameter) =>
            {
                self.storage_or_function_specifier(keyword, specifiers);
                return Ok(true);
            }
            Some(_) => return Ok(false),
        };
        if specifiers.tag_use == TagUse::Definition {
            self.check_semicolon_after_braces();
        }
        self.add_words(
            TypeWords { base: Some(whole), is_whole: true, ..*words },
            words.base.is_some(),
            words,
            location,
        );
        specifiers.has_type = true;
        Ok(true)
    }

    /// Another type at the start of the line after a definition in braces means that the `;` was forgotten.
    fn check_semicolon_after_braces(&mut self) {
        let starts_type = matches!(
            self.keyword,
            Some(
                Keyword::Type(_)
                    | Keyword::Struct
                    | Keyword::Union
                    | Keyword::Enum
                    | Keyword::Storage(StorageClass::Typedef)
            )
        );
        if starts_type
            && self.token.flags.contains(xgcc_cpp::TokenFlags::LINE_START)
            && self.tokens[self.position - 1].kind == TokenKind::RightBrace
        {
            self.expected_end_of_declaration("';', identifier or '('");
            self.assume(TokenKind::Semicolon);
        }
    }

    /// Whether the current identifier is undeclared and can only be meant as a type.
    pub(super) fn at_unknown_type_name(&self) -> bool {
        if self.scopes.lookup(self.token.spelling).is_some() {
            return false;
        }
        let next = self.peek(1);
        let is_name = next.kind == TokenKind::Identifier
            && !matches!(self.keyword_of(next), Some(Keyword::Asm | Keyword::Attribute));
        is_name || next.kind == TokenKind::Star
    }

    /// typedef-name: identifier
    fn typedef_name(&mut self, specifiers: &mut Specifiers, set: SpecifierSet) -> Option<Type> {
        let name = self.token.spelling;
        if let Some(Meaning::Typedef(decl)) = self.scopes.lookup(name) {
            let location = self.advance();
            self.notes[decl].reads += 1;
            specifiers.is_explicitly_signed |= self.has_trait(decl, Traits::EXPLICITLY_SIGNED);
            if let Some(deprecation) = self.notes[decl].deprecation
                && find(&specifiers.attributes, Attribute::Deprecated).is_none()
            {
                self.report_deprecation(&self.quoted(name), deprecation, location);
            }
            return Some(self.unit[decl].ty);
        }
        let must_be_type = set == SpecifierSet::TypeName || (set == SpecifierSet::Parameter && specifiers.is_empty);
        if !must_be_type && !self.at_unknown_type_name() {
            return None;
        }
        let location = self.advance();
        self.report(self.unknown_type_name(name, location));
        Some(Type::ERROR)
    }

    fn type_word(&mut self, word: TypeWord, specifiers: &mut Specifiers, words: &mut TypeWords) {
        let location = self.token.location;
        if self.watch.features {
            self.check_type_word_is_standard(word, *words);
        }
        let mut more = *words;
        let is_repeated = match word {
            TypeWord::Base(Type::FLOAT16) if !self.unit.target.has_float16 => {
                self.error(location, "'_Float16' is not supported on this target");
                more.base.replace(Type::ERROR).is_some()
            }
            TypeWord::Base(base) => more.base.replace(base).is_some(),
            TypeWord::Short => std::mem::replace(&mut more.is_short, true),
            TypeWord::Signed | TypeWord::Unsigned => more.sign.replace(word == TypeWord::Signed).is_some(),
            TypeWord::Complex => std::mem::replace(&mut more.is_complex, true),
            TypeWord::Long => {
                more.longs += 1;
                false
            }
            TypeWord::Inferred => {
                (specifiers.is_inferred, more.is_whole) = (true, true);
                more.base.replace(Type::INT).is_some()
            }
            TypeWord::Decimal => {
                self.error(location, "decimal floating-point is not supported");
                more.base.replace(Type::ERROR).is_some()
            }
        };
        self.add_words(more, is_repeated, words, location);
        specifiers.has_type = true;
        self.advance();
    }

    fn check_type_word_is_standard(&self, word: TypeWord, words: TypeWords) {
        let location = self.token.location;
        match word {
            TypeWord::Long if words.longs == 1 => self.use_of_long_long(location),
            TypeWord::Complex => self.feature_of(Standard::C99, location, "complex types"),
            TypeWord::Base(Type::BOOL) => self.feature_of(Standard::C99, location, "boolean types"),
            TypeWord::Base(Type::INT128) => self.pedantic(location, "ISO C does not support '__int128' types"),
            TypeWord::Base(base) if base >= Type::FLOAT16 => {
                self.feature_of(Standard::C23, location, &format!("the {} type", self.quoted_type(base)))
            }
            _ => {}
        }
    }

    fn add_words(&self, more: TypeWords, is_repeated: bool, words: &mut TypeWords, location: Location) {
        if !is_repeated && more.can_combine() {
            *words = more;
        } else if is_repeated && more.base != words.base {
            self.error(location, "two or more data types in declaration specifiers");
        } else {
            self.error(location, "duplicate or conflicting type specifiers in declaration");
        }
    }

    #[inline]
    fn specified_type(&mut self, words: TypeWords, location: Location) -> Type {
        let mut ty = match (words.base, words.longs) {
            (Some(Type::DOUBLE), 1) => Type::LONG_DOUBLE,
            (None | Some(Type::INT), 1) => Type::LONG,
            (None | Some(Type::INT), 2) => Type::LONG_LONG,
            (None | Some(Type::INT), _) if words.is_short => Type::SHORT,
            (None, _) if words.is_complex && words.sign.is_none() => {
                self.pedantic(location, "ISO C does not support plain 'complex' meaning 'double complex'");
                Type::DOUBLE
            }
            (base, _) => base.unwrap_or(Type::INT),
        };
        if let Some(is_signed) = words.sign {
            ty = self.unit.types.with_sign(ty, is_signed);
        }
        if !words.is_whole
            && let TypeKind::Integer { bits: 1, is_signed: true, .. } = self.types().kind(ty)
        {
            self.error(location, "'signed _BitInt' argument must be at least 2");
        }
        if words.is_complex && self.types().is_wide(ty) {
            self.error(location, "a complex type of '_BitInt' wider than 128 bits is not supported");
        } else if words.is_complex && ty != Type::ERROR {
            if self.types().is_integral(ty) {
                self.pedantic(location, "ISO C does not support complex integer types");
            }
            ty = self.unit.types.of_kind(TypeKind::Complex(ty));
        }
        ty
    }

    /// type-qualifier: `const` | `restrict` | `volatile` | `_Atomic`
    pub(super) fn type_qualifier(&mut self, qualifier: Qualifiers, qualifiers: &mut Qualifiers) {
        let location = self.advance();
        if qualifier == Qualifiers::ATOMIC {
            self.feature_of(Standard::C11, location, "the '_Atomic' qualifier");
        }
        if qualifiers.contains(qualifier) {
            if !self.tokens[self.position - 2..self.position].iter().any(|token| token.location.is_from_macro())
                && self.is_since(Standard::C99)
            {
                self.warn(
                    Warning::DuplicateDeclSpecifier,
                    location,
                    format!("duplicate '{}' declaration specifier", qualifier.text()),
                );
            }
            self.feature_of(Standard::C99, location, "duplicate type qualifiers");
        }
        *qualifiers |= qualifier;
    }

    fn storage_or_function_specifier(&mut self, keyword: Keyword, specifiers: &mut Specifiers) {
        use StorageClass::*;
        let is_standard_spelling = !self.at_reserved_spelling();
        let (word, location) = (self.token.spelling, self.advance());
        if specifiers.has_type || !specifiers.qualifiers.is_empty() {
            self.warn(
                Warning::OldStyleDeclaration,
                location,
                format!("{} is not at beginning of declaration", self.quoted(word)),
            );
        }
        match keyword {
            Keyword::Inline => specifiers.is_inline = true,
            Keyword::Noreturn => {
                self.feature_of(Standard::C11, location, "'_Noreturn'");
                specifiers.is_noreturn = true;
            }
            Keyword::ThreadLocal if specifiers.is_thread_local => {
                self.error(location, "duplicate '_Thread_local' or '__thread'")
            }
            Keyword::ThreadLocal => {
                if is_standard_spelling {
                    self.feature_of(Standard::C11, location, "'_Thread_local'");
                }
                specifiers.is_thread_local = true;
            }
            Keyword::Constexpr if specifiers.is_constexpr => self.error(location, "duplicate 'constexpr'"),
            Keyword::Constexpr => specifiers.is_constexpr = true,
            Keyword::Storage(class) => match (specifiers.storage, class) {
                (None, _) => specifiers.storage = Some(class),
                // C23 6.7.1p2: beside another storage class, `auto` only asks for inference.
                (Some(Auto), other @ (Static | Extern | Register))
                | (Some(other @ (Static | Extern | Register)), Auto)
                    if self.is_since(Standard::C23) && !specifiers.has_type && !self.starts_type_name(self.token) =>
                {
                    (specifiers.storage, specifiers.is_inferred, specifiers.has_type) = (Some(other), true, true);
                }
                _ => self.error(location, "multiple storage classes in declaration specifiers"),
            },
            _ => {}
        }
        // 6.7.1p2
        if specifiers.is_thread_local && matches!(specifiers.storage, Some(Typedef | Auto | Register)) {
            self.error(location, "thread-local storage used with a storage class other than 'static' or 'extern'");
            specifiers.is_thread_local = false;
        }
        if specifiers.is_constexpr
            && (specifiers.is_thread_local || matches!(specifiers.storage, Some(Typedef | Extern)))
        {
            self.error(location, "'constexpr' used with 'typedef', 'extern' or 'thread_local'");
            specifiers.is_constexpr = false;
        }
    }

    /// alignment-specifier: `_Alignas` `(` (type-name | constant-expression) `)`
    fn alignment_specifier(&mut self, specifiers: &mut Specifiers) -> Parsed<()> {
        let location = self.advance();
        self.feature_of(Standard::C11, location, "'_Alignas'");
        let operand = self.parenthesized(|parser| {
            if !parser.starts_type_name(parser.token) {
                return parser.constant_expression();
            }
            let ty = parser.type_name()?.ty;
            Ok(parser.alignment_of_type(ty, true, location))
        })?;
        let value = self.require_integer_constant(operand, location, "requested alignment");
        specifiers.alignment =
            specifiers.alignment.max(value.and_then(|value| self.checked_alignment(value, location)));
        specifiers.has_alignas = true;
        Ok(())
    }

    /// atomic-type-specifier: `_Atomic` `(` type-name `)`
    fn atomic_type_specifier(&mut self) -> Parsed<Type> {
        let location = self.advance();
        self.feature_of(Standard::C11, location, "the '_Atomic' qualifier");
        let name = self.parenthesized(Self::type_name)?;
        self.pending_sizes.extend(name.sizes);
        // 6.7.2.4p3
        if !self.types().qualifiers(name.ty).is_empty() && !self.types().is_array(name.ty) {
            self.error(location, "'_Atomic' applied to a qualified type");
        }
        Ok(self.checked_qualified(name.ty, Qualifiers::ATOMIC, location))
    }

    /// typeof-specifier: (`typeof` | `typeof_unqual`) `(` (expression | type-name) `)`
    fn typeof_specifier(&mut self) -> Parsed<Type> {
        let keeps_qualifiers = self.at_keyword(Keyword::Typeof);
        self.advance();
        let ty = self.parenthesized(|parser| {
            if parser.starts_type_name(parser.token) {
                let name = parser.type_name()?;
                parser.pending_sizes.extend(name.sizes);
                return Ok(name.ty);
            }
            let operand = parser.unevaluated(Self::expression)?;
            if parser.bit_field_of(operand).is_some() {
                parser.error(operand.location, "'typeof' applied to a bit-field");
            }
            if parser.types().is_variably_modified(operand.ty) {
                let effects = parser.effects_of(operand);
                parser.pending_sizes.push(effects);
            }
            Ok(operand.ty)
        })?;
        Ok(if keeps_qualifiers { ty } else { self.unit.types.unqualified(ty) })
    }

    /// `_BitInt` `(` constant-expression `)`
    fn bit_int_specifier(&mut self) -> Parsed<Type> {
        let location = self.advance();
        self.feature_of(Standard::C23, location, "'_BitInt'");
        let width = self.parenthesized(Self::constant_expression)?;
        Ok(match self.require_integer_constant(width, location, "'_BitInt' argument") {
            Some(bits) if (1..=BITINT_MAXWIDTH.into()).contains(&bits) => self.unit.types.of_kind(TypeKind::Integer {
                rank: IntegerRank::BitInt,
                bits: bits as u32,
                is_signed: true,
            }),
            Some(bits) => {
                self.error(
                    location,
                    format!("'_BitInt' argument '{bits}' is not between 1 and 'BITINT_MAXWIDTH' '{BITINT_MAXWIDTH}'"),
                );
                Type::ERROR
            }
            None => Type::ERROR,
        })
    }
}
