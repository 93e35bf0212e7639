//! The text of `-E`, laid out as GCC's, because scripts parse it.
//!
//! Each token stays on the line it came from: a short gap is filled with newlines, a long one gets a line marker.
//! Spaces appear where the source had any, and where two tokens from different places would otherwise read as one.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use xgcc_support::{Location, Position};

use crate::{Preprocessed, Token, TokenFlags, TokenKind, TranslationUnit, literal};

/// A gap of this many lines is bridged by a marker.
const LONG_GAP: u32 = 8;

/// How to print.
#[derive(Clone, Copy, Debug)]
pub struct TextStyle {
    /// Off under `-P`.
    pub line_markers: bool,
    /// Whether the text is assembly, in which no marker may interrupt a line.
    pub assembler: bool,
}

/// What the tokens alone do not tell.
pub(crate) enum Event {
    /// A logical line starts with the token here, though that may be a macro's name.
    LineStart(Location),
    /// The output must catch up with this line.
    Reach(Location),
    Marker(Box<Marker>),
    /// A directive that is printed back.
    Directive(Location, Box<[u8]>),
    /// A directive that stands for no line of the source.
    Line(Box<[u8]>),
}

/// `# line "name" flags`
pub(crate) struct Marker {
    pub name: PathBuf,
    pub line: u32,
    pub flag: MarkerFlag,
    pub is_system: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarkerFlag {
    None,
    Enter,
    Leave,
}

impl Preprocessed {
    /// The result as text. It must have been made with [`crate::Options::for_text`].
    pub fn to_text(&self, style: TextStyle) -> Vec<u8> {
        let mut printer = Printer {
            unit: &self.unit,
            style,
            text: Vec::with_capacity(self.unit.tokens.len() * 6),
            file: Path::new(""),
            line: 0,
            is_line_open: false,
            previous: None,
            in_system_text: false,
            in_pragma: false,
        };
        let mut events = self.events.iter().peekable();
        for (index, &token) in self.unit.tokens.iter().enumerate() {
            while let Some((_, event)) = events.next_if(|&&(before, _)| before == index) {
                printer.event(event);
            }
            printer.token(token);
        }
        printer.text
    }
}

struct Printer<'a> {
    unit: &'a TranslationUnit,
    style: TextStyle,
    text: Vec<u8>,
    /// Where a reader of the text would think it is.
    file: &'a Path,
    line: u32,
    is_line_open: bool,
    /// The last token on this line.
    previous: Option<Token>,
    /// Whether the last token was written in a system header.
    in_system_text: bool,
    in_pragma: bool,
}

impl<'a> Printer<'a> {
    fn event(&mut self, event: &'a Event) {
        match event {
            Event::LineStart(location) => self.start_line(*location),
            Event::Reach(location) => self.reach(*location),
            Event::Marker(marker) => self.marker(&marker.name, marker.line, marker.flag, marker.is_system),
            Event::Directive(location, text) => {
                self.reach(*location);
                self.whole_line(text);
            }
            Event::Line(text) => self.whole_line(text),
        }
    }

    fn whole_line(&mut self, text: &[u8]) {
        self.end_line();
        self.text.extend_from_slice(text);
        self.is_line_open = true;
        self.end_line();
    }

    fn token(&mut self, token: Token) {
        match token.kind {
            TokenKind::EndOfFile => self.end_line(),
            TokenKind::Pragma => {
                self.reach(token.location);
                self.text.extend_from_slice(b"#pragma ");
                (self.in_pragma, self.is_line_open) = (true, true);
            }
            TokenKind::PragmaEnd => {
                self.in_pragma = false;
                self.end_line();
            }
            _ => {
                self.separate(token);
                self.spell(token);
                (self.previous, self.is_line_open) = (Some(token), true);
            }
        }
    }

    /// Prints what must come before `token`: a space, a new line, a marker, or nothing.
    fn separate(&mut self, token: Token) {
        let at_seam = token.flags.contains(TokenFlags::AFTER_SEAM);
        let needs_space = match self.previous {
            None if self.in_pragma => return,
            // A `#` at the start of a line would read as a directive.
            None => token.has_space_before() || at_seam && token.kind == TokenKind::Hash,
            Some(previous) => token.has_space_before() || at_seam && self.would_fuse(previous, token),
        };
        let follows_lines = self.style.line_markers && !self.style.assembler && !self.in_pragma;
        if follows_lines
            && (needs_space || at_seam)
            && self.previous.is_some()
            && !token.flags.contains(TokenFlags::EXPANDED)
            && self.position(token.location).is_some_and(|position| position.line != self.line)
        {
            self.start_line(token.location);
            self.text.push(b' ');
        } else if needs_space {
            self.text.push(b' ');
        }
        if follows_lines && (at_seam || self.previous.is_none()) {
            self.mark_change_of_origin(token);
        }
    }

    /// Marks where tokens from system macros start and stop, so that a compiler of the text stays quiet about them.
    fn mark_change_of_origin(&mut self, token: Token) {
        let sources = &self.unit.sources;
        let Some(origin) = sources.line_mark(sources.spelling_point(token.location)) else { return };
        if origin.in_system_header == self.in_system_text || origin.name.as_os_str() == "<built-in>" {
            return;
        }
        let Some(position) = self.position(token.location) else { return };
        self.in_system_text = origin.in_system_header;
        let line = if token.flags.contains(TokenFlags::EXPANDED) { self.line } else { position.line };
        self.marker(self.file, line, MarkerFlag::None, origin.in_system_header || position.in_system_header);
        self.indent(position.column);
    }

    fn spell(&mut self, token: Token) {
        let text = token.text(&self.unit.interner);
        match token.kind {
            TokenKind::Identifier if !text.is_ascii() => {
                for character in String::from_utf8_lossy(text).chars() {
                    let name = if character.is_ascii() {
                        character.into()
                    } else {
                        format!("\\U{:08x}", u32::from(character))
                    };
                    self.text.extend(name.bytes());
                }
                return;
            }
            // A comment that was kept may span lines.
            TokenKind::Other => self.line += memchr::memchr_iter(b'\n', text).count() as u32,
            _ => {}
        }
        self.text.extend_from_slice(text);
    }

    fn would_fuse(&self, left: Token, right: Token) -> bool {
        use TokenKind::*;
        let (left_text, right_text) = (left.text(&self.unit.interner), right.text(&self.unit.interner));
        let next = right_text.first().copied().unwrap_or_default();
        let next_is_any_of = |characters: &[u8]| right.kind != Number && characters.contains(&next);
        match left.kind {
            Identifier if right.kind == Number => {
                right_text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
            }
            Identifier => matches!(right.kind, Identifier | Character | String),
            Number => matches!(right.kind, Number | Identifier | Character) || next_is_any_of(b".+-"),
            Dot => right.kind == Number || next == b'.',
            Equal | Bang | Star | Caret | ShiftLeft | ShiftRight => next == b'=',
            Plus => next_is_any_of(b"=+"),
            Minus => next_is_any_of(b"=->"),
            Slash => next_is_any_of(b"=/*"),
            Percent => next_is_any_of(b"=:>"),
            Ampersand => next_is_any_of(b"=&"),
            Pipe => next_is_any_of(b"=|"),
            Less => next_is_any_of(b"=<%:"),
            Greater => next_is_any_of(b"=>"),
            Colon => next_is_any_of(b":>"),
            Hash => next_is_any_of(b"#%"),
            Other => left_text == b"\\" && right.kind == Identifier,
            _ => false,
        }
    }

    fn position(&self, location: Location) -> Option<Position<'a>> {
        self.unit.sources.position(location)
    }

    fn start_line(&mut self, location: Location) {
        self.reach(location);
        self.indent(self.position(location).map_or(1, |position| position.column));
    }

    /// Leaves room for the space that a token not in the first column has before it.
    fn indent(&mut self, column: u32) {
        self.text.resize(self.text.len() + column.saturating_sub(2) as usize, b' ');
        self.is_line_open = true;
    }

    /// Moves to the start of an output line that stands for the line of `location`.
    fn reach(&mut self, location: Location) {
        self.end_line();
        let Some(position) = self.position(location).filter(|_| self.style.line_markers) else { return };
        let is_made_up = ["<built-in>", "<command-line>"].iter().any(|name| position.file.as_os_str() == *name);
        let line = if is_made_up { 0 } else { position.line };
        match line
            .checked_sub(self.line)
            .filter(|&gap| gap < LONG_GAP && position.file.as_os_str() == self.file.as_os_str())
        {
            Some(gap) => {
                self.text.resize(self.text.len() + gap as usize, b'\n');
                self.line = line;
            }
            None => self.marker(position.file, line, MarkerFlag::None, position.in_system_header),
        }
    }

    fn marker(&mut self, file: &'a Path, line: u32, flag: MarkerFlag, is_system: bool) {
        self.end_line();
        (self.file, self.line) = (file, line);
        if self.style.line_markers {
            let flag = match flag {
                MarkerFlag::None => "",
                MarkerFlag::Enter => " 1",
                MarkerFlag::Leave => " 2",
            };
            write!(self.text, "# {line} ").expect("writing to memory succeeds");
            // Tools such as ccache open every file that is named here, unless its whole name is in angle brackets.
            let built_in = file
                .as_os_str()
                .as_bytes()
                .strip_prefix(b"<built-in>/")
                .map(|name| [b"<built-in/", name, b">"].concat());
            self.text.extend(literal::quote(built_in.as_deref().unwrap_or(file.as_os_str().as_bytes())));
            self.text.extend(flag.bytes().chain(if is_system { " 3 4\n" } else { "\n" }.bytes()));
        }
    }

    fn end_line(&mut self) {
        if std::mem::take(&mut self.is_line_open) {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
        self.previous = None;
    }
}
