//! Takes one directive of a format string apart, from its `%` to its conversion.

use std::ops::Range;

use smallvec::SmallVec;

use super::Dialect;

/// An argument that a directive takes: the next one, or with `N$` that of this number.
pub(super) type Reference = Option<usize>;

#[derive(Default)]
pub(super) struct Directive {
    pub range: Range<usize>,
    pub reference: Reference,
    /// As written, with `w` for a width and `p` for a precision.
    pub flags: SmallVec<[u8; 8]>,
    /// Each `*`, with what it stands for.
    pub stars: SmallVec<[(Reference, &'static str); 2]>,
    /// Where it is a number.
    pub width: Option<usize>,
    pub precision: Option<usize>,
    pub length: &'static str,
    /// None at the end of the string.
    pub letter: Option<u8>,
    /// What is wrong with its syntax.
    pub flaw: Option<&'static str>,
}

struct Reader<'a> {
    text: &'a [u8],
    position: usize,
    directive: Directive,
}

impl Directive {
    /// Reads the directive whose `%` is at `start`. `a` is a flag of `scanf` only if `allows_allocation`.
    pub(super) fn read(dialect: Dialect, text: &[u8], start: usize, allows_allocation: bool) -> Directive {
        let mut reader = Reader { text, position: start + 1, directive: Directive::default() };
        if matches!(dialect, Dialect::Printf | Dialect::Scanf) {
            reader.directive.reference = reader.reference();
        }
        while let Some(flag) = reader.take_flag(dialect.leading_flags()) {
            reader.position = (reader.position + usize::from(flag == b'=')).min(text.len());
        }
        reader.width_and_precision(dialect);
        match dialect {
            Dialect::Strftime => while reader.take_flag(b"EO").is_some() {},
            Dialect::Scanf if allows_allocation && matches!(reader.rest(), [b'a', b's' | b'S' | b'[', ..]) => {
                _ = reader.take_flag(b"a")
            }
            Dialect::Scanf => _ = reader.take_flag(b"m"),
            _ => {}
        }
        let length = dialect.lengths().iter().find(|length| reader.rest().starts_with(length.as_bytes()));
        reader.directive.length = length.copied().unwrap_or_default();
        reader.position += reader.directive.length.len();
        reader.directive.letter = reader.take(|_| true);
        if dialect == Dialect::Scanf && reader.directive.letter == Some(b'[') {
            reader.scan_set();
        }
        Directive { range: start..reader.position, ..reader.directive }
    }
}

impl Reader<'_> {
    fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }

    fn take(&mut self, suits: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = self.rest().first().copied().filter(|&byte| suits(byte))?;
        self.position += 1;
        Some(byte)
    }

    fn take_flag(&mut self, flags: &[u8]) -> Option<u8> {
        let flag = self.take(|byte| flags.contains(&byte))?;
        self.directive.flags.push(flag);
        Some(flag)
    }

    fn number(&mut self) -> Option<usize> {
        let digits = std::iter::from_fn(|| self.take(|byte| byte.is_ascii_digit()));
        digits
            .map(|digit| usize::from(digit - b'0'))
            .reduce(|value, digit| value.saturating_mul(10).saturating_add(digit))
    }

    fn reference(&mut self) -> Reference {
        let start = self.position;
        let number = self.number().filter(|_| self.take(|byte| byte == b'$').is_some());
        self.position = if number.is_some() { self.position } else { start };
        number
    }

    /// A number, or for `printf` a `*`, which counts as 1.
    fn amount(&mut self, dialect: Dialect, what: &'static str) -> Option<usize> {
        if matches!(dialect, Dialect::Printf | Dialect::GccMessage) && self.take(|byte| byte == b'*').is_some() {
            let reference = self.reference();
            self.directive.stars.push((reference, what));
            return Some(1);
        }
        self.number()
    }

    fn width_and_precision(&mut self, dialect: Dialect) {
        if let Some(width) = self.amount(dialect, "field width specifier '*'") {
            self.directive.flags.push(b'w');
            self.directive.width = Some(width).filter(|_| self.directive.stars.is_empty());
            self.complain_if(width == 0 && dialect == Dialect::Scanf, "zero width");
        }
        if dialect == Dialect::Strfmon && self.take_flag(b"#").is_some() {
            let is_empty = self.number().is_none();
            self.complain_if(is_empty, "empty left precision");
        }
        if !matches!(dialect, Dialect::Scanf | Dialect::Strftime) && self.take(|byte| byte == b'.').is_some() {
            self.directive.flags.push(b'p');
            let is_star = self.rest().starts_with(b"*");
            let precision = self.amount(dialect, "field precision specifier '.*'");
            self.directive.precision = precision.filter(|_| !is_star);
            self.complain_if(precision.is_none() && dialect == Dialect::Strfmon, "empty precision");
        }
    }

    fn scan_set(&mut self) {
        self.take(|byte| byte == b'^');
        self.take(|byte| byte == b']');
        while self.take(|byte| byte != b']').is_some() {}
        let is_open = self.take(|_| true).is_none();
        self.complain_if(is_open, "no closing ']' for '%['");
    }

    fn complain_if(&mut self, condition: bool, flaw: &'static str) {
        self.directive.flaw = self.directive.flaw.or(condition.then_some(flaw));
    }
}
