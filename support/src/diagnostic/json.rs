//! Messages for programs to read: GCC's own JSON, and SARIF 2.1.0.

use super::excerpt::Excerpt;
use super::style::Style;
use super::{Diagnostic, FixIt, Message, Span};
use crate::{Location, SourceMap};

fn string(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\0'..' ' => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// A member whose value is empty is left out.
fn object(members: &[(&str, String)]) -> String {
    let present = members.iter().filter(|member| !member.1.is_empty());
    format!("{{{}}}", present.map(|(name, value)| format!("\"{name}\": {value}")).collect::<Vec<_>>().join(", "))
}

/// The caret, and the span around it.
fn extent(sources: &SourceMap, diagnostic: &Diagnostic) -> (Location, Span) {
    let in_file = |location| sources.spelling_point(sources.outside_system_macros(location));
    let caret = in_file(diagnostic.location);
    let word_length = Excerpt::new(sources, caret).map_or(1, |excerpt| excerpt.word().len().max(1));
    let mut span = Span { first: caret, last: caret.advanced(word_length as u32 - 1) };
    for other in diagnostic.spans.iter().filter(|span| !span.first.is_from_macro() && !span.last.is_from_macro()) {
        if !diagnostic.location.is_from_macro() {
            span.first = std::cmp::min_by_key(span.first, other.first, |location| location.to_bits());
            span.last = std::cmp::max_by_key(span.last, other.last, |location| location.to_bits());
        }
    }
    (caret, span)
}

pub(super) fn gcc_document(entries: &[String]) -> String {
    array(entries.iter().cloned()) + "\n"
}

pub(super) fn gcc_entry(sources: &SourceMap, style: &Style, message: &Message) -> String {
    let point = |location: Location| {
        let Some(position) = sources.position(location) else { return String::new() };
        let bytes = position.column as usize;
        let display = Excerpt::new(sources, location).map_or(bytes, |line| line.display_column(style.tab_width));
        object(&[
            ("file", string(&position.file.to_string_lossy())),
            ("line", position.line.to_string()),
            ("column", if style.counts_bytes { bytes } else { display }.to_string()),
            ("byte-column", bytes.to_string()),
            ("display-column", display.to_string()),
        ])
    };
    let fix = |fix: &FixIt| {
        object(&[
            ("start", point(fix.start)),
            ("next", point(fix.start.advanced(fix.length))),
            ("string", string(&fix.text)),
        ])
    };
    let entry = |diagnostic: &Diagnostic, kind: &str, option: Option<String>, children: String| {
        let (caret, span) = extent(sources, diagnostic);
        let place = object(&[("caret", point(caret)), ("start", point(span.first)), ("finish", point(span.last))]);
        object(&[
            ("kind", string(kind)),
            ("message", string(&diagnostic.message)),
            ("option", option.as_deref().map(string).unwrap_or_default()),
            ("locations", array(caret.is_known().then_some(place))),
            ("fixits", array(diagnostic.fixes.iter().map(fix))),
            ("column-origin", "1".to_owned()),
            ("children", children),
        ])
    };
    let notes = message.diagnostic.notes.iter().map(|note| entry(note, "note", None, String::new()));
    entry(&message.diagnostic, message.verdict.label(), message.option(), array(notes))
}

pub(super) fn sarif_document(results: &[String]) -> String {
    let driver = object(&[("name", string("xgcc")), ("version", string(env!("CARGO_PKG_VERSION")))]);
    let run = object(&[
        ("tool", object(&[("driver", driver)])),
        ("columnKind", string("unicodeCodePoints")),
        ("results", array(results.iter().cloned())),
    ]);
    object(&[("version", string("2.1.0")), ("runs", array([run]))]) + "\n"
}

pub(super) fn sarif_result(sources: &SourceMap, message: &Message) -> String {
    let diagnostic = &message.diagnostic;
    let text = |diagnostic: &Diagnostic| object(&[("text", string(&diagnostic.message))]);
    let place = |diagnostic: &Diagnostic, remark: String| {
        let (_, span) = extent(sources, diagnostic);
        let (file, region) = sarif_region(sources, span.first, span.last.advanced(1))?;
        let physical = object(&[("artifactLocation", file), ("region", region)]);
        Some(object(&[("physicalLocation", physical), ("message", remark)]))
    };
    let fix = |fix: &FixIt| {
        let (file, region) = sarif_region(sources, fix.start, fix.start.advanced(fix.length))?;
        let replacement =
            object(&[("deletedRegion", region), ("insertedContent", object(&[("text", string(&fix.text))]))]);
        let change = object(&[("artifactLocation", file), ("replacements", array([replacement]))]);
        Some(object(&[("artifactChanges", array([change]))]))
    };
    let level = if message.verdict.is_error() { "error" } else { message.verdict.label() };
    let fixes = std::iter::once(diagnostic).chain(&diagnostic.notes).flat_map(|part| &part.fixes);
    object(&[
        ("ruleId", string(&message.option().unwrap_or_else(|| level.to_owned()))),
        ("level", string(level)),
        ("message", text(diagnostic)),
        ("locations", array(place(diagnostic, String::new()))),
        ("relatedLocations", array(diagnostic.notes.iter().filter_map(|note| place(note, text(note))))),
        ("fixes", array(fixes.filter_map(fix))),
    ])
}

/// The file, and the region from `start` up to `end`.
fn sarif_region(sources: &SourceMap, start: Location, end: Location) -> Option<(String, String)> {
    let (first, last) = (sources.position(start)?, sources.position(end)?);
    let column = |location| Excerpt::new(sources, location).map_or(1, |line| line.character_column()).to_string();
    let encode = |&byte: &u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let uri: String = first.file.as_os_str().as_encoded_bytes().iter().map(encode).collect();
    let region = object(&[
        ("startLine", first.line.to_string()),
        ("startColumn", column(start)),
        ("endLine", last.line.to_string()),
        ("endColumn", column(end)),
    ]);
    Some((object(&[("uri", string(&uri))]), region))
}
