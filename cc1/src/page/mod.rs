//! The page of `-fdump-html`: a function's source, its form after each pass, and its assembly, side by side.
//!
//! Each line names the source line that it comes from. The page's script highlights by those names, and draws each
//! control flow graph from the successors that the blocks name.

use std::collections::BTreeMap;
use std::fmt::{Display, Formatter, Result, Write};
use std::path::Path;
use std::sync::Mutex;

use xgcc_gimple::{Listing, Module, SymbolId};
use xgcc_support::{Location, SourceMap};

/// Source lines that lie between two that are shown are shown too, if they are no more than this many.
const LONGEST_GAP: usize = 12;

const OPEN_AT_FIRST: [&str; 3] = ["gimple", "optimized", "assembly"];

#[derive(Default)]
pub struct Page {
    /// The names asked for. An empty one stands for all.
    requests: Vec<String>,
    functions: Mutex<BTreeMap<SymbolId, History>>,
}

struct History {
    name: String,
    location: Location,
    /// Each pass, with what it has left unless that is what it found.
    passes: Vec<(&'static str, Option<Listing>)>,
}

/// The source lines that a function comes from.
struct Excerpts<'a> {
    sources: &'a SourceMap,
    /// Each file, with the number of each line and a place in it.
    files: Vec<(&'a Path, BTreeMap<u32, Location>)>,
}

/// Text that means nothing to a browser but itself.
struct Escaped<'a>(&'a str);

impl Page {
    pub fn new(flags: &[String]) -> Page {
        let request =
            |flag: &String| flag.strip_prefix("dump-html").map(|rest| rest.trim_start_matches('=').to_owned());
        Page { requests: flags.iter().filter_map(request).collect(), ..Page::default() }
    }

    /// Adds what a pass has left of a function, if that function was asked for. Its clones count as the function.
    pub fn add(
        &self,
        module: &Module,
        (symbol, location): (SymbolId, Location),
        pass: &'static str,
        list: impl FnOnce() -> Listing,
    ) {
        let name = &*module.symbols[symbol].name;
        if !self.requests.iter().any(|request| request.is_empty() || name.split('.').next() == Some(request)) {
            return;
        }
        let (listing, mut functions) = (list(), self.functions.lock().expect("no thread panics and goes on"));
        let history =
            functions.entry(symbol).or_insert_with(|| History { name: name.into(), location, passes: Vec::new() });
        let before = history.passes.iter().rev().find_map(|pass| pass.1.as_ref());
        history.passes.push((pass, (before != Some(&listing) || OPEN_AT_FIRST.contains(&pass)).then_some(listing)));
    }

    /// Writes `BASE.html`, if a page was asked for.
    pub fn write(&self, base: &Path, sources: &SourceMap) -> std::result::Result<(), String> {
        let functions = self.functions.lock().expect("no thread panics and goes on");
        if self.requests.is_empty() {
            return Ok(());
        } else if let Some(name) = self.requests.iter().find(|name| !name.is_empty() && functions.is_empty()) {
            return Err(format!("'-fdump-html={name}' names no function that is compiled"));
        }
        let mut html = String::new();
        render(&mut html, &functions, sources).expect("writing to a string succeeds");
        let path = base.with_added_extension("html");
        std::fs::write(&path, html).map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}

fn render(html: &mut String, functions: &BTreeMap<SymbolId, History>, sources: &SourceMap) -> Result {
    let title = sources.main_file().unwrap_or(Path::new("")).to_string_lossy();
    writeln!(html, "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<title>{}</title>", Escaped(&title))?;
    writeln!(html, "<style>\n{}</style>\n<header><select aria-label=Function>", include_str!("page.css"))?;
    functions.values().try_for_each(|function| writeln!(html, "<option>{}</option>", Escaped(&function.name)))?;
    writeln!(html, "</select>Click a line to follow it through the passes, and a pass to open or close it.</header>")?;
    for function in functions.values() {
        let (mut excerpts, mut columns) = (Excerpts { sources, files: Vec::new() }, String::new());
        excerpts.key(function.location);
        for (pass, listing) in &function.passes {
            match listing {
                Some(listing) => column(&mut columns, pass, listing, &mut excerpts)?,
                None => {
                    writeln!(columns, "<section class=idle title='{pass} changed nothing'><h2>{pass}</h2></section>")?
                }
            }
        }
        writeln!(html, "<main hidden>\n{excerpts}{columns}</main>")?;
    }
    writeln!(html, "<script>\n{}</script>", include_str!("page.js"))
}

fn column(html: &mut String, pass: &str, listing: &Listing, excerpts: &mut Excerpts) -> Result {
    let is_open = OPEN_AT_FIRST.contains(&pass);
    writeln!(
        html,
        "<section data-pass={pass}{}><h2><button>{pass}</button></h2><article>",
        if is_open { " class=open" } else { "" }
    )?;
    for block in listing {
        let successors: Vec<String> = block.successors.iter().map(usize::to_string).collect();
        writeln!(html, "<div data-block={0} data-next='{1}'><h3>bb {0}</h3>", block.number, successors.join(" "))?;
        for (location, text) in &block.lines {
            let key = excerpts.key(*location).map_or(String::new(), |(file, line)| format!(" data-line={file}-{line}"));
            writeln!(html, "<p{key}>{}</p>", Escaped(&text.trim_start().replace("\n\t", "\n")))?;
        }
        writeln!(html, "</div>")?;
    }
    writeln!(html, "</article></section>")
}

impl Excerpts<'_> {
    /// The numbers of the file and of the line, which is shown from now on.
    fn key(&mut self, location: Location) -> Option<(usize, u32)> {
        let position = self.sources.position(location)?;
        let file = self.files.iter().position(|file| file.0 == position.file).unwrap_or_else(|| {
            self.files.push((position.file, BTreeMap::new()));
            self.files.len() - 1
        });
        self.files[file].1.entry(position.line).or_insert(self.sources.expansion_point(location));
        Some((file, position.line))
    }

    /// The line that a place is in, and those after it.
    fn lines_from(&self, location: Location) -> impl Iterator<Item = &[u8]> {
        let (text, offset) = self.sources.text_around(location).unwrap_or_default();
        let start = text[..offset].iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        text[start..].split(|&byte| byte == b'\n')
    }
}

impl Display for Excerpts<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        writeln!(out, "<section data-pass=source class=open><h2><button>source</button></h2><article>")?;
        for (file, (name, lines)) in self.files.iter().enumerate() {
            writeln!(out, "<h3>{}</h3>", Escaped(&name.to_string_lossy()))?;
            let following = lines.keys().skip(1).map(Some).chain([None]);
            for ((&first, &location), next) in lines.iter().zip(following) {
                let count = next.map(|next| (next - first) as usize).filter(|&count| count <= LONGEST_GAP);
                // A function's last statement is mostly followed by a line that ends it.
                let is_wanted = |&(index, text): &(usize, &[u8])| {
                    count.map_or(index == 0 || text.trim_ascii() == b"}", |count| index < count)
                };
                for (index, text) in self.lines_from(location).enumerate().take_while(is_wanted) {
                    let (line, text) = (first as usize + index, String::from_utf8_lossy(text.trim_ascii_end()));
                    writeln!(out, "<p data-line={file}-{line}><i>{line}</i>{}</p>", Escaped(&text))?;
                }
                out.write_str(if count.is_none() && next.is_some() { "<hr>\n" } else { "" })?;
            }
        }
        writeln!(out, "</article></section>")
    }
}

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        self.0.chars().try_for_each(|character| match character {
            '<' | '>' | '&' | '"' | '\'' => write!(out, "&#{};", u32::from(character)),
            _ => out.write_char(character),
        })
    }
}
