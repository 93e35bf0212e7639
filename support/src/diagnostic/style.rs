//! The flags that decide the look of messages, and their colours.

use std::cell::OnceCell;
use std::io::IsTerminal;

/// The escape sequences for each part of a message, which `GCC_COLORS` can replace.
const COLOURS: &str = "error=01;31:warning=01;35:note=01;36:locus=01:quote=01:fixit-insert=32";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

pub(super) struct Style {
    pub format: Format,
    /// The JSON or SARIF document goes to a file, and not to standard error.
    pub writes_file: bool,
    pub shows_source: bool,
    pub shows_line_numbers: bool,
    pub shows_column: bool,
    pub shows_option: bool,
    pub shows_parseable_fixes: bool,
    pub counts_bytes: bool,
    pub tab_width: usize,
    /// Zero is no limit.
    pub max_errors: usize,
    /// Unless a flag says, the terminal decides when the first message is shown.
    is_coloured: OnceCell<bool>,
}

impl Default for Style {
    fn default() -> Self {
        Style {
            format: Format::Text,
            writes_file: false,
            shows_source: true,
            shows_line_numbers: true,
            shows_column: true,
            shows_option: true,
            shows_parseable_fixes: false,
            counts_bytes: false,
            tab_width: 8,
            max_errors: 0,
            is_coloured: OnceCell::new(),
        }
    }
}

impl Style {
    pub fn apply_flag(&mut self, flag: &str) {
        let (flag, on) = flag.strip_prefix("no-").map_or((flag, true), |name| (name, false));
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("diagnostics-color", "auto") => self.is_coloured = OnceCell::new(),
            ("diagnostics-color", when) => self.is_coloured = (on && when != "never").into(),
            ("diagnostics-plain-output", _) => (self.shows_source, self.is_coloured) = (false, false.into()),
            ("diagnostics-show-caret", _) => self.shows_source = on,
            ("diagnostics-show-line-numbers", _) => self.shows_line_numbers = on,
            ("diagnostics-show-option", _) => self.shows_option = on,
            ("diagnostics-parseable-fixits", _) => self.shows_parseable_fixes = on,
            ("diagnostics-column-unit", unit) => self.counts_bytes = unit == "byte",
            ("diagnostics-format", name) => {
                let formats = [("json", Format::Json), ("sarif", Format::Sarif)];
                self.format =
                    formats.iter().find(|known| name.starts_with(known.0)).map_or(Format::Text, |known| known.1);
                self.writes_file = name.ends_with("-file");
            }
            ("show-column", _) => self.shows_column = on,
            ("tabstop", width) => self.tab_width = width.parse().ok().filter(|w| (1..=100).contains(w)).unwrap_or(8),
            ("max-errors", count) => self.max_errors = count.parse().unwrap_or(0),
            _ => {}
        }
    }

    /// `text` in the colour of the named part of a message.
    pub fn paint(&self, part: &str, text: &str) -> String {
        let suits_terminal = || {
            std::io::stderr().is_terminal()
                && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        };
        let custom = std::env::var("GCC_COLORS").ok();
        if !*self.is_coloured.get_or_init(suits_terminal) || custom.as_deref() == Some("") || text.is_empty() {
            return text.to_owned();
        }
        let entries = custom.iter().map(String::as_str).chain([COLOURS]).flat_map(|list| list.split(':'));
        let mut codes = entries.filter_map(|entry| entry.strip_prefix(part)?.strip_prefix('='));
        let code = codes.find(|code| code.bytes().all(|byte| byte.is_ascii_digit() || byte == b';'));
        format!("\x1b[{}m\x1b[K{text}\x1b[m\x1b[K", code.unwrap_or_default())
    }

    /// A message with what it quotes picked out.
    pub fn paint_quotes(&self, message: &str) -> String {
        let (mut painted, mut rest) = (String::new(), message);
        while let Some((before, after)) = rest.split_once('\'') {
            let is_apostrophe = before.ends_with(char::is_alphanumeric);
            painted += &format!("{before}'");
            rest = after;
            if let Some((quoted, after)) = after.split_once('\'').filter(|_| !is_apostrophe) {
                painted += &format!("{}'", self.paint("quote", quoted));
                rest = after;
            }
        }
        painted + rest
    }
}
