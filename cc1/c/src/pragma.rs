//! The pragmas that reach the compiler. Each takes effect when the parser moves past it.

use xgcc_cpp::Token;
use xgcc_support::diagnostic::{WarningLevel, WarningOptions};
use xgcc_support::{ByteOrder, Diagnostic, LanguageOptions, Severity, Visibility};

use crate::literal::integer_prefix;
use crate::prelude::*;

/// The state that pragmas set.
#[derive(Default, Gty)]
pub(crate) struct Pragmas {
    /// The greatest alignment of a field.
    pub pack: Option<u32>,
    pushed_packs: Vec<(Option<Symbol>, Option<u32>)>,
    pub visibilities: Vec<Visibility>,
    pub storage_order: Option<ByteOrder>,
    pub microsoft_layout: bool,
    /// From `#pragma GCC target` and `#pragma GCC optimize`.
    pub function_options: FunctionOptions,
    pushed_options: Vec<FunctionOptions>,
    /// `#pragma weak name` and `#pragma weak name = target`.
    pub weak_names: Vec<(Symbol, Option<Symbol>, Location)>,
    /// `#pragma redefine_extname old new`.
    pub renames: Vec<(Symbol, Symbol)>,
}

/// What the functions defined from here on are compiled with.
#[derive(Clone, Copy, Default, Gty)]
pub(crate) struct FunctionOptions {
    pub target: Option<Symbol>,
    pub flags: DeclFlags,
}

impl Pragmas {
    pub(crate) fn new(options: &LanguageOptions) -> Pragmas {
        Pragmas { pack: options.pack_struct, ..Pragmas::default() }
    }
}

impl Parser<'_> {
    /// The position of the token that ends the pragma at `start`.
    pub(crate) fn end_of_pragma(&self, start: usize) -> usize {
        let length = self.tokens[start..].iter().position(|token| token.kind == TokenKind::PragmaEnd);
        length.map_or(self.tokens.len() - 1, |length| start + length)
    }

    /// Obeys the pragmas at the current position, and moves past them.
    #[cold]
    pub(crate) fn obey_pragmas(&mut self) {
        while self.tokens[self.position].kind == TokenKind::Pragma {
            let end = self.end_of_pragma(self.position);
            self.pragma(&self.tokens[self.position + 1..end], self.tokens[self.position].location);
            self.position = (end + 1).min(self.tokens.len() - 1);
        }
    }

    fn pragma(&mut self, tokens: &[Token], location: Location) {
        let texts: Vec<String> =
            tokens.iter().map(|token| String::from_utf8_lossy(token.text(&self.unit.names)).into_owned()).collect();
        let words: Vec<&str> = texts.iter().map(String::as_str).collect();
        let is_name = |position: usize| tokens[position].kind == TokenKind::Identifier;
        match words[..] {
            ["pack", "(", .., ")"] => {
                self.pragma_pack(&tokens[2..tokens.len() - 1], &words[2..words.len() - 1], location)
            }
            ["weak", _] if is_name(1) => self.pragmas.weak_names.push((tokens[1].spelling, None, location)),
            ["weak", _, "=", _] if is_name(1) && is_name(3) => {
                self.pragmas.weak_names.push((tokens[1].spelling, Some(tokens[3].spelling), location));
            }
            ["redefine_extname", _, _] if is_name(1) && is_name(2) => {
                self.pragmas.renames.push((tokens[1].spelling, tokens[2].spelling))
            }
            ["scalar_storage_order", "big", ..] => self.pragmas.storage_order = Some(ByteOrder::Big),
            ["scalar_storage_order", "little", ..] => self.pragmas.storage_order = Some(ByteOrder::Little),
            ["scalar_storage_order", "default"] => self.pragmas.storage_order = None,
            ["ms_struct", switch] => self.pragmas.microsoft_layout = switch == "on",
            ["ident", text] => {
                let directive = self.unit.names.intern(format!(".ident {text}"));
                self.unit.top_level.push(TopLevel::Asm(directive));
            }
            ["message", ..] => {
                let text = format!("'#pragma message: {}'", self.pragma_strings(tokens).concat());
                self.report(Diagnostic::new(Severity::Note, location, text));
            }
            ["GCC", ..] => self.gcc_pragma(&words[1..], tokens, location),
            [name @ ("pack" | "weak" | "redefine_extname" | "scalar_storage_order"), ..] => {
                self.warn(Warning::Pragmas, location, format!("malformed '#pragma {name}', ignored"));
            }
            _ => self.unknown_pragma(&words, location),
        }
    }

    fn gcc_pragma(&mut self, words: &[&str], tokens: &[Token], location: Location) {
        match *words {
            ["diagnostic", "push", ..] => self.change_warnings(WarningOptions::push),
            ["diagnostic", "pop", ..] => self.change_warnings(WarningOptions::pop),
            ["diagnostic", level @ ("ignored" | "warning" | "error"), option] if option.starts_with("\"-W") => {
                let level = match level {
                    "ignored" => WarningLevel::Ignored,
                    "warning" => WarningLevel::Warning,
                    _ => WarningLevel::Error,
                };
                self.change_warnings(|options| options.set_level(option[3..].trim_end_matches(['"', '=']), level));
            }
            ["visibility", "push", "(", name, ")"] if let Some(visibility) = Visibility::from_name(name.as_bytes()) => {
                self.pragmas.visibilities.push(visibility);
            }
            ["visibility", "pop"] if self.pragmas.visibilities.pop().is_some() => {}
            ["push_options"] => self.pragmas.pushed_options.push(self.pragmas.function_options),
            ["pop_options"] if let Some(options) = self.pragmas.pushed_options.pop() => {
                self.pragmas.function_options = options
            }
            ["reset_options"] => self.pragmas.function_options = FunctionOptions::default(),
            ["target", ..] => {
                let mut features = self.pragma_strings(tokens);
                features.splice(
                    0..0,
                    self.pragmas.function_options.target.map(|outer| self.unit.names.text(outer).into_owned()),
                );
                self.pragmas.function_options.target = Some(self.unit.names.intern(features.join(",")));
            }
            ["optimize", ..] => {
                self.pragmas.function_options.flags |=
                    crate::attribute::optimization_flags(&self.pragma_strings(tokens).join(","));
            }
            // Hints for loop optimisations, which never change what a program means.
            ["unroll" | "ivdep", ..] => {}
            [name @ ("diagnostic" | "visibility" | "pop_options"), ..] => {
                self.warn(Warning::Pragmas, location, format!("malformed or unmatched '#pragma GCC {name}', ignored"));
            }
            _ => self.unknown_pragma(&[&["GCC"], words].concat(), location),
        }
    }

    /// `pack()`, `pack(n)`, `pack(push [, name] [, n])` and `pack(pop [, name])`.
    fn pragma_pack(&mut self, tokens: &[Token], words: &[&str], location: Location) {
        let name = tokens.iter().skip(1).find(|token| token.kind == TokenKind::Identifier).map(|token| token.spelling);
        let number = tokens.iter().position(|token| token.kind == TokenKind::Number).map(|position| {
            match words[position].as_bytes() {
                [b'0', b'x' | b'X', digits @ ..] => integer_prefix(&mut &*digits, 16, 8).0,
                mut digits => integer_prefix(&mut digits, 10, 9).0,
            }
        });
        if let Some(number) = number.filter(|number| !matches!(number, 0 | 1 | 2 | 4 | 8 | 16)) {
            return self.warn(
                Warning::Pragmas,
                location,
                format!("alignment must be a small power of two, not {number}"),
            );
        }
        let pragmas = &mut self.pragmas;
        match *words {
            [] => pragmas.pack = self.unit.options.pack_struct,
            ["push", ..] => pragmas.pushed_packs.push((name, pragmas.pack)),
            ["pop", ..] if number.is_none() && !pragmas.pushed_packs.is_empty() => {
                let named = pragmas.pushed_packs.iter().rposition(|pushed| name.is_some() && pushed.0 == name);
                let position = named.unwrap_or(pragmas.pushed_packs.len() - 1);
                pragmas.pack = pragmas.pushed_packs[position].1;
                pragmas.pushed_packs.truncate(position);
            }
            [_] if number.is_some() => {}
            _ => return self.warn(Warning::Pragmas, location, "malformed or unmatched '#pragma pack', ignored"),
        }
        if let Some(number) = number {
            self.pragmas.pack = (number != 0).then_some(number as u32);
        }
    }

    fn pragma_strings(&self, tokens: &[Token]) -> Vec<String> {
        let strings = tokens.iter().filter(|token| token.kind == TokenKind::String);
        strings.map(|&token| String::from_utf8_lossy(&self.text_of_string_token(token)).into_owned()).collect()
    }

    fn unknown_pragma(&self, words: &[&str], location: Location) {
        let warning = Diagnostic::warning(
            self.sources.expansion_point(location),
            format!("ignoring '#pragma {}'", words[..words.len().min(2)].join(" ")),
        );
        self.report(warning.with_option(Warning::UnknownPragmas));
    }
}
