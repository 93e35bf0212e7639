//! `-Wformat`: finds the literals that a format argument can be, and checks each directive in them.

mod argument;
mod dialect;
mod directive;
mod output;

use std::ops::Range;

pub(super) use dialect::Dialect;
pub(super) use output::NamedArray;
use xgcc_support::{Diagnostic, Span};

use self::argument::Arguments;
use self::dialect::{Class, Conversion, Since};
use self::directive::Directive;
use crate::prelude::*;

/// The arguments of a `format` attribute, counted from 0.
#[derive(Clone, Copy, PartialEq, Eq, Gty)]
pub(super) struct FormatParameters {
    pub dialect: Dialect,
    pub string: usize,
    /// None where the values come in a `va_list`, or there are none.
    pub first: Option<usize>,
}

/// One literal, and the call that it is the format of.
struct Format<'a, 't> {
    parser: &'a Parser<'t>,
    dialect: Dialect,
    text: &'a [u8],
    /// The first token of the literal, and how far into it the text starts, if it is written at the call.
    location: Location,
    skipped: Option<usize>,
}

impl<'t> Parser<'t> {
    pub(super) fn check_format(&self, parameters: FormatParameters, arguments: &[Operand], location: Location) {
        let Some(string) = arguments.get(parameters.string) else { return };
        let values = parameters.first.map(|first| arguments.get(first..).unwrap_or_default());
        let values = values.filter(|values| !values.iter().any(|&value| self.is_argument_pack(value)));
        let (mut literals, mut is_unknown) = (Vec::new(), false);
        self.find_literals(string.expr, &mut literals, &mut is_unknown);
        if is_unknown && parameters.first.is_none() && parameters.dialect != Dialect::Strftime {
            self.suggest_format_attribute(parameters.dialect, location);
        }
        if !self.wants(Warning::Format) {
            return;
        }
        let outcomes: Vec<_> = literals
            .iter()
            .filter_map(|&literal| self.format_at(literal, parameters.dialect))
            .map(|format| (format.check(Arguments::new(values, parameters.first.unwrap_or(0))), format))
            .collect();
        // Of several formats, one may well use fewer arguments than another.
        if let Some((Some((option, complaint)), format)) = outcomes.first()
            && outcomes.iter().all(|outcome| outcome.0.is_some())
            && !is_unknown
        {
            self.warn_about(*option, format.location, *complaint);
        }
        match values {
            _ if !is_unknown => {}
            Some([]) if self.wants(Warning::FormatSecurity) => {
                self.warn(Warning::FormatSecurity, location, "format not a string literal and no format arguments")
            }
            Some(_) => self.warn(
                Warning::FormatNonliteral,
                location,
                "format not a string literal, argument types not checked",
            ),
            None if parameters.dialect == Dialect::Strftime => {
                self.warn(Warning::FormatNonliteral, location, "format not a string literal, format string not checked")
            }
            None => {}
        }
        if literals.is_empty() && !is_unknown && values.is_some_and(|values| !values.is_empty()) {
            self.warn(Warning::FormatExtraArgs, location, "too many arguments for format");
        }
    }

    /// Reports the options that refine `-Wformat` and mean nothing without it.
    pub(crate) fn check_format_options(&self) {
        use Warning::*;
        for option in
            [FormatContainsNul, FormatExtraArgs, FormatNonliteral, FormatSecurity, FormatY2k, FormatZeroLength]
                .into_iter()
                .filter(|&option| self.wants(option) && !self.wants(Format))
        {
            self.warn(option, Location::UNKNOWN, format!("'-W{}' ignored without '-Wformat'", option.name()));
        }
    }

    /// A function that hands a `va_list` to a formatting one probably formats too.
    fn suggest_format_attribute(&self, dialect: Dialect, location: Location) {
        let Some(function) = self.current_function().filter(|_| self.wants(Warning::MissingFormatAttribute)) else {
            return;
        };
        let parameters = self.unit[function].function().map_or(List::EMPTY, |function| function.parameters);
        let takes_string = self.unit[parameters].iter().any(|&decl| {
            self.types().pointee(self.unit[decl].ty).is_some_and(|ty| self.types().main(ty) == Type::CHAR)
        });
        if takes_string && !self.own_contract(function).formats.iter().any(|format| format.dialect == dialect) {
            let message = format!(
                "function {} might be a candidate for '{}' format attribute",
                self.quoted_decl(function),
                dialect.name()
            );
            self.warn(Warning::MissingFormatAttribute, location, message);
        }
    }

    fn find_literals(&self, expr: Expr, literals: &mut Vec<Expr>, is_unknown: &mut bool) {
        match self.unit[expr].kind {
            ExprKind::Integer(_) => {}
            ExprKind::Convert(inner) | ExprKind::Sequence(_, inner) => self.find_literals(inner, literals, is_unknown),
            ExprKind::Conditional { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|arm| self.find_literals(arm, literals, is_unknown))
            }
            ExprKind::Call { callee, arguments } if let set @ 1.. = self.contract_of(callee).translated => {
                let originals = self.unit[arguments].iter().zip(0..64).filter(|(_, index)| set >> index & 1 != 0);
                originals.for_each(|(&original, _)| self.find_literals(original, literals, is_unknown))
            }
            _ if self.constant_bytes(expr).is_some() => literals.push(expr),
            _ => *is_unknown = true,
        }
    }

    /// What a pointer into a literal or a `const` array points to, and the size of a character there.
    fn constant_bytes(&self, pointer: Expr) -> Option<(&[u8], u64)> {
        let StaticValue { plus, addend, .. } = match self.unit[pointer].kind {
            ExprKind::Address(place) if let ExprKind::Decl(decl) = self.unit[place].kind => {
                StaticValue { plus: Some(Anchor::Decl(decl)), minus: None, addend: 0 }
            }
            _ => self.unit.static_value(pointer)?,
        };
        let (bytes, character_size) = match plus? {
            Anchor::String(literal) => (self.unit[literal].bytes, self.unit[literal].character_size.into()),
            Anchor::Decl(decl) if self.unit[decl].flags.contains(DeclFlags::READ_ONLY) => {
                let Initializer::Pieces(pieces) = self.unit[decl].variable()?.initializer? else { return None };
                let [Piece { offset: 0, value: PieceValue::Bytes(bytes) }] = self.unit[pieces] else { return None };
                (bytes, self.types().constant_size(self.types().element(self.unit[decl].ty)?)?)
            }
            _ => return None,
        };
        Some((self.unit[bytes].get(usize::try_from(addend).ok()?..).filter(|rest| !rest.is_empty())?, character_size))
    }

    fn format_at(&self, pointer: Expr, dialect: Dialect) -> Option<Format<'_, 't>> {
        let (bytes, character_size) = self.constant_bytes(pointer)?;
        let mut start = pointer;
        while let ExprKind::PointerOffset { pointer: inner, .. } | ExprKind::Convert(inner) = self.unit[start].kind {
            start = inner;
        }
        let (location, value) = (self.unit[start].location, self.unit.static_value(pointer));
        let Some(text) = bytes.strip_suffix(b"\0").filter(|_| character_size == 1) else {
            self.warn(
                Warning::Format,
                location,
                if character_size == 1 { "unterminated format string" } else { "format is a wide character string" },
            );
            return None;
        };
        let skipped =
            value.filter(|value| matches!(value.plus, Some(Anchor::String(_)))).map(|value| value.addend as usize);
        Some(Format { parser: self, dialect, text, location, skipped })
    }
}

impl Format<'_, '_> {
    /// Returns a complaint that holds only if it does for every literal that the format can be.
    fn check(&self, mut arguments: Arguments) -> Option<(Warning, &'static str)> {
        let end = self.text.iter().position(|&byte| byte == 0).unwrap_or(self.text.len());
        let (text, mut position) = (&self.text[..end], 0);
        while let Some(start) = text[position..].iter().position(|&byte| byte == b'%').map(|offset| position + offset) {
            let directive = Directive::read(self.dialect, text, start, !self.parser.is_since(Standard::C99));
            position = directive.range.end;
            if directive.range.len() != 2 || directive.letter != Some(b'%') {
                self.check_directive(&directive, &mut arguments)?;
            }
        }
        if end < self.text.len() {
            self.warn(Warning::FormatContainsNul, end..end + 1, "embedded '\\0' in format".to_owned());
        }
        let surplus = self.check_all_used(&arguments).map(|complaint| (Warning::FormatExtraArgs, complaint));
        surplus.or(self.text.is_empty().then_some((Warning::FormatZeroLength, "zero-length format string")))
    }

    /// Gives `None` if there is no sense in going on.
    fn check_directive(&self, directive: &Directive, arguments: &mut Arguments) -> Option<()> {
        let complain = |message: String| self.warn(Warning::Format, directive.range.clone(), message);
        for &(reference, what) in &directive.stars {
            self.check_star(directive, reference, what, arguments)?;
        }
        let Some((letter, conversion)) =
            directive.letter.and_then(|letter| Some((letter, self.dialect.conversion(letter)?)))
        else {
            complain(match directive.letter {
                None if directive.range.len() == 1 => "spurious trailing '%' in format".to_owned(),
                None | Some(b'%') => "conversion lacks type at end of format".to_owned(),
                Some(letter) => format!("unknown conversion type character '{}' in format", letter.escape_ascii()),
            });
            return Some(());
        };
        let name = format!("'%{}' {} format", char::from(letter), self.dialect.name());
        directive.flaw.into_iter().for_each(|flaw| complain(format!("{flaw} in {name}")));
        self.check_standard(conversion.since, directive, &format!("the {name}"));
        self.check_flags(directive, letter, &conversion, &name);
        if self.dialect == Dialect::Strftime && b"cxyDg".contains(&letter) {
            self.warn(
                Warning::FormatY2k,
                directive.range.clone(),
                format!("'%{}' may yield only last 2 digits of year", char::from(letter)),
            );
        }
        let converted = self.parser.converted_by(self.dialect, conversion.class, directive.length);
        match converted {
            None => complain(format!("use of '{}' length modifier with {name} is undefined", directive.length)),
            Some(converted) if !directive.length.is_empty() => {
                let is_excused = directive.length == "ll" && self.parser.is_turned_off(Warning::LongLong);
                let since = if is_excused { Some(Standard::C89) } else { converted.since };
                self.check_standard(
                    since,
                    directive,
                    &format!("the '{}' length modifier with the {name}", directive.length),
                );
            }
            Some(_) => {}
        }
        let takes_argument =
            conversion.class != Class::Nothing && !(self.dialect == Dialect::Scanf && directive.flags.contains(&b'*'));
        if takes_argument {
            return self.check_value(directive, conversion.class, converted, arguments);
        } else if directive.reference.is_some() {
            complain("operand number specified for format taking no argument".to_owned());
        }
        Some(())
    }

    fn check_flags(&self, directive: &Directive, letter: u8, conversion: &Conversion, name: &str) {
        let complain = |message: String| self.warn(Warning::Format, directive.range.clone(), message);
        let describe = |flag: u8| match flag {
            b'w' => "field width".to_owned(),
            b'p' => "precision".to_owned(),
            b'*' => "assignment suppression".to_owned(),
            _ => format!("'{}' flag", char::from(flag)),
        };
        let is_taken = |flag: u8| conversion.flags.as_bytes().contains(&flag);
        for (position, &flag) in directive.flags.iter().enumerate() {
            if directive.flags[..position].contains(&flag) {
                complain(format!("repeated {} in format", describe(flag)));
            } else if !is_taken(flag) {
                complain(format!("{} used with {name}", describe(flag)));
            } else {
                self.check_standard(
                    self.dialect.flag_since(flag, letter, conversion),
                    directive,
                    &format!("the {} with the {name}", describe(flag)),
                );
            }
        }
        let is_integer = self.dialect == Dialect::Printf && matches!(conversion.class, Class::Signed | Class::Unsigned);
        for pair in self.dialect.clashes().iter().chain(is_integer.then_some(&b"0p")) {
            if pair.iter().all(|&flag| is_taken(flag) && directive.flags.contains(&flag)) {
                complain(format!("{} ignored with {} in {name}", describe(pair[0]), describe(pair[1])));
            }
        }
        if directive.flags.contains(&b'*') && !directive.length.is_empty() {
            complain(format!("use of assignment suppression and length modifier together in {name}"));
        }
    }

    /// Under `-pedantic`, reports what the chosen standard does not have.
    fn check_standard(&self, since: Since, directive: &Directive, what: &str) {
        if self.parser.is_pedantic() && since.is_none_or(|standard| !self.parser.is_since(standard)) {
            self.warn(
                Warning::Format,
                directive.range.clone(),
                format!("this edition of ISO C does not support {what}"),
            );
        }
    }

    fn warn(&self, option: Warning, range: Range<usize>, message: String) {
        self.parser.report(self.warning(option, range, message));
    }

    /// A warning at some bytes of the text. If those are not in the literal's first token, a note points to them.
    fn warning(&self, option: Warning, range: Range<usize>, message: String) -> Diagnostic {
        let place = |offset| {
            self.parser
                .place_in_literal(self.location, self.skipped? + offset)
                .map(|(token, at)| (token + usize::from(at.is_from_macro()), at))
        };
        let whole = || self.parser.underlined(Diagnostic::warning(self.location, message.clone()).with_option(option));
        match place(range.start).zip(place(range.end - 1)) {
            Some(((0, first), (0, last))) => {
                Diagnostic::warning(last, message.clone()).with_option(option).with_spans([Span { first, last }])
            }
            Some((_, (_, last))) => whole().with_note(last, "format string is defined here"),
            None => whole(),
        }
    }
}
