//! Macros whose replacement is computed: `__LINE__` and its kin, the `__has_` queries, and `_Pragma`.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use xgcc_gty::Gty;
use xgcc_support::{Attribute, Diagnostic, Location, Warning};

use crate::predefined::clock::{self, Moment};
use crate::preprocessor::Preprocessor;
use crate::{Token, TokenFlags, TokenKind, literal};

/// A macro with no definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub(crate) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Date,
    Time,
    Timestamp,
    HasAttribute,
    HasCAttribute,
    HasBuiltinFunction,
    HasInclude,
    HasIncludeNext,
    HasEmbed,
    Pragma,
}

impl Builtin {
    pub(super) const ALL: &[(&str, Builtin)] = &[
        ("__LINE__", Builtin::Line),
        ("__FILE__", Builtin::File),
        ("__FILE_NAME__", Builtin::FileName),
        ("__BASE_FILE__", Builtin::BaseFile),
        ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
        ("__COUNTER__", Builtin::Counter),
        ("__DATE__", Builtin::Date),
        ("__TIME__", Builtin::Time),
        ("__TIMESTAMP__", Builtin::Timestamp),
        ("__has_attribute", Builtin::HasAttribute),
        ("__has_cpp_attribute", Builtin::HasAttribute),
        ("__has_c_attribute", Builtin::HasCAttribute),
        ("__has_builtin", Builtin::HasBuiltinFunction),
        ("__has_include", Builtin::HasInclude),
        ("__has_include_next", Builtin::HasIncludeNext),
        ("__has_embed", Builtin::HasEmbed),
        ("_Pragma", Builtin::Pragma),
    ];
}

impl Preprocessor<'_> {
    /// The token that replaces `name`; none for a `_Pragma` that has been carried out.
    pub(super) fn expand_builtin(&mut self, builtin: Builtin, name: Token) -> Option<Token> {
        let number = |value: u64| (TokenKind::Number, value.to_string().into_bytes());
        let string = |text: &[u8]| (TokenKind::String, literal::quote(text));
        let (kind, text) = match builtin {
            // An argument may be used twice or never, so its pragmas wait for the final scan.
            Builtin::Pragma if self.lexer.in_directive || self.expander.is_expanding_argument() => return Some(name),
            Builtin::Pragma => {
                self.pragma_operator(name);
                return None;
            }
            Builtin::Line => number(self.session.sources.position(name.location).map_or(0, |at| at.line.into())),
            Builtin::File => string(&self.remapped(self.file_at(name.location))),
            Builtin::FileName => string(self.file_at(name.location).file_name().unwrap_or_default().as_bytes()),
            Builtin::BaseFile => string(&self.remapped(self.session.sources.main_file().unwrap_or(Path::new("")))),
            Builtin::IncludeLevel => number(self.includers.len() as u64),
            Builtin::Counter => {
                self.expander.counter += 1;
                number(self.expander.counter - 1)
            }
            Builtin::Date | Builtin::Time | Builtin::Timestamp => string(self.time_text(builtin, name).as_bytes()),
            Builtin::HasAttribute | Builtin::HasCAttribute | Builtin::HasBuiltinFunction => {
                number(self.feature_query(builtin, name).unwrap_or(0).into())
            }
            Builtin::HasInclude | Builtin::HasIncludeNext | Builtin::HasEmbed => {
                number(self.file_query(builtin, name).unwrap_or(0).into())
            }
        };
        let flags = name.flags & TokenFlags::SPACE_BEFORE | TokenFlags::EXPANDED | TokenFlags::AFTER_SEAM;
        let token = Token { kind, flags, spelling: self.session.interner.intern(text), location: name.location };
        self.note_builtin(builtin, name, token);
        Some(token)
    }

    /// Reads a token of the given kind as part of the operand of `operator`, or reports that it is missing.
    pub fn expect_operand(&mut self, kind: TokenKind, operator: Token) -> Option<Token> {
        let token = self.next_expanded();
        if token.kind == kind {
            return Some(token);
        }
        let wanted = match kind {
            TokenKind::Identifier => "an identifier".to_owned(),
            TokenKind::String => "a string literal".to_owned(),
            _ => format!("'{}'", kind.punctuator().unwrap_or_default()),
        };
        self.session.error(operator.location, format!("missing {wanted} in \"{}\"", self.session.text(operator)));
        if token.is_end() {
            self.put_back(token);
        }
        None
    }

    pub fn file_at(&self, location: Location) -> &Path {
        let sources = &self.session.sources;
        sources.line_mark(sources.expansion_point(location)).map_or(Path::new(""), |mark| &mark.name)
    }

    /// Applies `-fmacro-prefix-map` and `-ffile-prefix-map`.
    pub fn remapped(&self, path: &Path) -> Vec<u8> {
        let strongest_first: Vec<_> = self.options.prefix_maps().collect();
        xgcc_support::RecordedPaths::new(strongest_first.into_iter().rev()).file(path)
    }

    fn time_text(&mut self, builtin: Builtin, name: Token) -> String {
        let message = format!("macro \"{}\" might prevent reproducible builds", self.session.text(name));
        let warning = Diagnostic::warning(name.location, message).with_option(Warning::DateTime);
        self.session.report(warning);
        if builtin == Builtin::Timestamp {
            let modified = self.headers.modification_time(self.file.header);
            return modified.map_or("??? ??? ?? ??:??:?? ????".to_owned(), |time| Moment::local(time).timestamp());
        }
        let start = self.expander.start_time.get_or_insert_with(|| {
            clock::translation_time().unwrap_or_else(|message| {
                self.session.error(name.location, message);
                Moment::local(0)
            })
        });
        if builtin == Builtin::Date { start.date() } else { start.time() }
    }

    /// `( identifier )` or `( identifier :: identifier )` after `__has_builtin` or an attribute query.
    fn feature_query(&mut self, builtin: Builtin, operator: Token) -> Option<u32> {
        self.expect_operand(TokenKind::LeftParen, operator)?;
        let mut name = self.expect_operand(TokenKind::Identifier, operator)?;
        let mut scope = None;
        let after = self.next_expanded();
        if builtin != Builtin::HasBuiltinFunction && matches!(after.kind, TokenKind::ColonColon | TokenKind::Colon) {
            if after.kind == TokenKind::Colon {
                self.expect_operand(TokenKind::Colon, operator)?;
            }
            scope = Some(name);
            name = self.expect_operand(TokenKind::Identifier, operator)?;
        } else {
            self.put_back(after);
        }
        self.expect_operand(TokenKind::RightParen, operator)?;
        let (name, scope) = (self.session.bytes(name), scope.map(|scope| self.session.bytes(scope)));
        let standard_version = Attribute::find_standard(name).map(|(_, version)| version);
        let is_gnu_attribute = u32::from(Attribute::find(name).is_some());
        Some(match (builtin, scope.map(Attribute::plain_name)) {
            (Builtin::HasBuiltinFunction, _) => {
                xgcc_support::Builtin::find(name, &self.options.language, self.options.target.architecture)
                    .is_some()
                    .into()
            }
            (Builtin::HasCAttribute, None) => standard_version.unwrap_or(0),
            (_, None) => standard_version.unwrap_or(is_gnu_attribute),
            (_, Some(b"gnu")) => is_gnu_attribute,
            (_, Some(_)) => 0,
        })
    }

    /// `( header-name )` after `__has_include`, with parameters after `__has_embed`.
    fn file_query(&mut self, builtin: Builtin, operator: Token) -> Option<u32> {
        if !self.lexer.in_directive {
            let message = format!("\"{}\" used outside of preprocessing directive", self.session.text(operator));
            self.session.error(operator.location, message);
        }
        self.expect_operand(TokenKind::LeftParen, operator)?;
        let header = self.header_name(operator)?;
        if builtin == Builtin::HasEmbed {
            return self.has_embed(&header);
        }
        self.expect_operand(TokenKind::RightParen, operator)?;
        Some(self.find_header(&header, builtin == Builtin::HasIncludeNext).is_ok().into())
    }
}
