//! Hints that mend an error: the name that was meant, the header that declares it, the place of a missing brace.

use xgcc_cpp::TokenFlags;
use xgcc_support::Diagnostic;

use crate::prelude::*;
use crate::scope::Meaning;

/// After so many errors the file is beyond the help of a search through all names.
const MOST_SEARCHES: usize = 200;

/// The standard headers, each with the names that are most often used without it.
const HEADERS: &[(&str, &str)] = &[
    ("assert.h", "assert static_assert"),
    (
        "ctype.h",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper",
    ),
    ("errno.h", "errno EDOM EINTR EINVAL ENOENT ENOMEM ERANGE"),
    ("float.h", "DBL_EPSILON DBL_MAX DBL_MIN FLT_EPSILON FLT_MAX FLT_MIN"),
    ("inttypes.h", "PRId32 PRId64 PRIu32 PRIu64 PRIx32 PRIx64"),
    (
        "limits.h",
        "CHAR_BIT CHAR_MAX CHAR_MIN INT_MAX INT_MIN LLONG_MAX LLONG_MIN LONG_MAX LONG_MIN UCHAR_MAX UINT_MAX ULONG_MAX",
    ),
    (
        "math.h",
        "INFINITY NAN atan atan2 ceil cos exp fabs floor fmod isinf isnan log log10 log2 pow round sin sqrt tan",
    ),
    ("stdarg.h", "va_arg va_copy va_end va_list va_start"),
    ("stdbool.h", "bool false true"),
    ("stddef.h", "NULL offsetof ptrdiff_t size_t wchar_t"),
    (
        "stdint.h",
        "INT32_MAX INT64_MAX SIZE_MAX UINT32_MAX UINT64_MAX int16_t int32_t int64_t int8_t intmax_t intptr_t \
                  uint16_t uint32_t uint64_t uint8_t uintmax_t uintptr_t",
    ),
    (
        "stdio.h",
        "BUFSIZ EOF FILE fclose fflush fgetc fgets fopen fprintf fputc fputs fread fscanf fwrite getchar perror \
                 printf putchar puts scanf snprintf sprintf sscanf stderr stdin stdout vfprintf vprintf vsnprintf",
    ),
    (
        "stdlib.h",
        "EXIT_FAILURE EXIT_SUCCESS abort abs atof atoi atol calloc exit free getenv malloc qsort rand realloc \
                  srand strtod strtol strtoul",
    ),
    (
        "string.h",
        "memchr memcmp memcpy memmove memset strcat strchr strcmp strcpy strdup strerror strlen strncat strncmp \
                  strncpy strrchr strstr strtok",
    ),
    ("time.h", "clock clock_t localtime strftime time time_t"),
];

impl Parser<'_> {
    /// Adds to a message about an undeclared name its header, or else a name in scope that is spelled nearly so.
    pub(crate) fn with_name_hint(
        &self,
        diagnostic: Diagnostic,
        name: Symbol,
        suits: impl Fn(Meaning) -> bool,
    ) -> Diagnostic {
        let text = self.unit.names.text(name);
        if let Some((header, _)) = HEADERS.iter().find(|header| header.1.split(' ').any(|known| known == text)) {
            let note = format!("'{text}' is declared in header '<{header}>'; did you forget to '#include <{header}>'?");
            let start = self.sources.start_of_file(diagnostic.location);
            let note = Diagnostic::note(start, note).with_fix(start, 0, format!("#include <{header}>\n"));
            return Diagnostic { notes: vec![note], ..diagnostic };
        }
        let candidates = self.scopes.all_bindings().iter().rev().filter(|binding| suits(binding.meaning));
        self.with_spelling_hint(diagnostic, name, candidates.map(|binding| binding.name))
    }

    /// The error for a name that stands where a type must.
    pub(crate) fn unknown_type_name(&self, name: Symbol, location: Location) -> Diagnostic {
        let message = format!("unknown type name {}", self.quoted(name));
        let Some(tagged) = self.scopes.lookup_tag(name, false).map(|ty| self.unit.type_name(ty)) else {
            let is_type = |meaning| matches!(meaning, Meaning::Typedef(_));
            return self.with_name_hint(Diagnostic::error(location, message), name, is_type);
        };
        let keyword = tagged.split(' ').next().unwrap_or_default();
        let error = Diagnostic::error(location, format!("{message}; use '{keyword}' keyword to refer to the type"));
        error.with_fix(location, 0, format!("{keyword} "))
    }

    /// The error for a member that a record lacks.
    pub(crate) fn unknown_member(&self, ty: Type, name: Symbol, location: Location) -> Diagnostic {
        let message = format!("{} has no member named {}", self.quoted_type(ty), self.quoted(name));
        let fields = self.types().record(ty).into_iter().flat_map(|record| self.unit[record].fields());
        self.with_spelling_hint(
            Diagnostic::error(location, message),
            name,
            fields.flat_map(|field| self.names_within(field)),
        )
    }

    /// Suggests the candidate that takes the fewest edits, if those are at most a third of the name.
    fn with_spelling_hint(
        &self,
        mut diagnostic: Diagnostic,
        name: Symbol,
        candidates: impl Iterator<Item = Symbol>,
    ) -> Diagnostic {
        let written = self.unit.names.text(name);
        let (lowered, limit) = (written.to_lowercase(), (written.len() + 1) / 3);
        let is_worth_searching = written.len() < 100 && self.diagnostics.borrow().error_count() < MOST_SEARCHES;
        let best = candidates
            .take_while(|_| is_worth_searching)
            .map(|candidate| self.unit.names.text(candidate))
            .filter(|text| *text != written && text.len().abs_diff(written.len()) <= limit)
            .filter(|text| written.starts_with('_') || !text.starts_with('_'))
            .map(|text| (strsim::osa_distance(&lowered, &text.to_lowercase()), text))
            .min_by_key(|candidate| candidate.0);
        let Some((_, meant)) = best.filter(|best| best.0 <= limit && (best.0 == 0 || written.len() > 2)) else {
            return diagnostic;
        };
        diagnostic.message += &format!("; did you mean '{meant}'?");
        let is_at_name = |&at: &usize| self.tokens.get(at).is_some_and(|token| token.spelling == name);
        let position = self.position_of(diagnostic.location).and_then(|at| (at..=at + 1).find(is_at_name));
        diagnostic.with_fix(position.map_or(Location::UNKNOWN, |at| self.tokens[at].location), written.len(), meant)
    }

    /// At the end of the input: finds the first block whose indentation ends before its `}` does.
    pub(crate) fn missing_brace_note(&self) -> Option<Diagnostic> {
        let indentation = |location| {
            self.sources.source_line(location).map(|(line, _)| &line[..line.len() - line.trim_ascii_start().len()])
        };
        let mut open = Vec::new();
        for token in self.tokens.iter().filter(|token| !token.flags.contains(TokenFlags::EXPANDED)) {
            let (location, starts_line) = (token.location, token.flags.contains(TokenFlags::LINE_START));
            match token.kind {
                TokenKind::LeftBrace => open.push(location),
                TokenKind::RightBrace => {
                    let opener = open.pop()?;
                    if !starts_line || self.sources.in_system_header(location) {
                        continue;
                    }
                    let (expected, found) = (indentation(opener)?, indentation(location)?);
                    if open
                        .last()
                        .is_some_and(|&outer| found.len() < expected.len() && indentation(outer) == Some(found))
                    {
                        let (line, opener) =
                            (location.advanced((found.len() as u32).wrapping_neg()), self.sources.position(opener)?);
                        let note = format!(
                            "by the indentation, the '}}' for the '{{' on line {} is missing before this one",
                            opener.line
                        );
                        return Some(Diagnostic::note(location, note).with_fix(
                            line,
                            0,
                            format!("{}}}\n", String::from_utf8_lossy(expected)),
                        ));
                    }
                }
                _ => {}
            }
        }
        Some(Diagnostic::note(open.pop()?, "to match this '{'"))
    }
}
