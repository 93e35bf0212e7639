//! Puts `.loc` directives, and the labels that the debug information refers to, among the insns.

use std::ffi::OsStr;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;
use xgcc_support::{Location, SourceMap};

use super::steps::Steps;
use super::variables::Locator;
use super::{Description, Position, Whereabouts};
use crate::output::{LocalLabel, Text};
use crate::{Body, Context};

/// Numbers the source files.
pub struct LineTable<'a> {
    pub sources: &'a SourceMap,
    /// By number, from 1. The first is the main file.
    pub files: Vec<&'a Path>,
    numbers: FxHashMap<&'a OsStr, u32>,
    has_columns: bool,
}

/// A file's number, a line and a column.
type Row = (u32, u32, u32);

pub(crate) struct Marker<'a> {
    table: &'a LineTable<'a>,
    body: &'a Body,
    steps: Steps,
    /// By position.
    is_labelled: Vec<bool>,
    next_insn: usize,
    /// What the last row was made from, and that row.
    last: (Location, Option<Row>),
    /// Whether rows are marked as statements at present, if that is known.
    marks_statements: Option<bool>,
    /// Without a timeline, every row is a statement, and the first that is not the function's own ends the prologue.
    is_plain: bool,
    is_in_prologue: bool,
}

impl<'a> LineTable<'a> {
    pub fn new(sources: &'a SourceMap, has_columns: bool) -> Self {
        let main = sources.main_file().unwrap_or(Path::new("<stdin>")).as_os_str();
        // In an order that a precompiled header does not change.
        let mut names: Vec<&OsStr> = sources.line_marks().map(|mark| mark.name.as_os_str()).chain([main]).collect();
        names.sort_unstable_by_key(|&name| (name != main, name));
        names.dedup();
        let (files, numbers) = (names.iter().copied().map(Path::new).collect(), names.into_iter().zip(1..).collect());
        LineTable { sources, files, numbers, has_columns }
    }

    pub fn number_of(&self, file: &Path) -> u32 {
        self.numbers[file.as_os_str()]
    }

    /// The number of the file, the line, and the column or 0.
    pub fn row(&self, location: Location) -> Option<Row> {
        let position = self.sources.position(location)?;
        Some((self.number_of(position.file), position.line, if self.has_columns { position.column } else { 0 }))
    }
}

impl<'a> Marker<'a> {
    pub fn new(body: &'a Body, context: &'a Context<'a>) -> Option<(Marker<'a>, Description)> {
        let (tracking, table) = body.debug.as_deref().zip(context.lines)?;
        let (steps, mut locator) = (Steps::new(body, tracking.info(), table), Locator::new(body, tracking, context));
        let (ranges, variables) = (steps.scope_ranges(tracking.info()), locator.locate(&steps));
        let code = Position::before(0)..Position::before(steps.steps.len());
        let mut is_labelled = vec![false; code.end.0 as usize + 1];
        let mut label =
            |range: &Range<Position>| [range.start, range.end].map(|end| is_labelled[end.0 as usize] = true);
        ranges.values().flatten().chain([&code]).for_each(|range| _ = label(range));
        for whereabouts in variables.values() {
            match whereabouts {
                Whereabouts::Moving(entries) => entries.iter().for_each(|entry| _ = label(&entry.0)),
                &Whereabouts::Home(_, Some(start)) => _ = label(&(start..code.end)),
                _ => {}
            }
        }
        let (is_plain, last) = (tracking.info().timeline.is_none(), (Location::UNKNOWN, None));
        let marker = Marker {
            table,
            body,
            steps,
            is_labelled,
            next_insn: 0,
            last,
            marks_statements: None,
            is_plain,
            is_in_prologue: false,
        };
        let (info, symbol) = (tracking.info(), body.symbol);
        let (scopes, locals) = (info.scopes.clone(), info.locals.clone());
        Some((marker, Description { symbol, code, scopes, ranges, locals, variables, sources: locator.sources }))
    }

    pub fn start_function(&mut self, text: &mut Text) {
        self.label(text, Position::before(0));
        self.row(text, self.body.location, true);
        self.is_in_prologue = self.is_plain;
    }

    pub fn before_insn(&mut self, text: &mut Text) {
        let step = self.steps.steps[self.next_insn].clone();
        self.label(text, Position::before(self.next_insn));
        for number in step.statements {
            self.row(text, self.steps.statements[number], true);
        }
        if let Some(location) = step.location.filter(|&location| location != self.last.0) {
            self.row(text, location, self.is_plain);
        }
    }

    pub fn after_insn(&mut self, text: &mut Text) {
        self.label(text, Position::during(self.next_insn));
        self.next_insn += 1;
    }

    pub fn end_function(&mut self, text: &mut Text) {
        self.label(text, Position::before(self.next_insn));
    }

    fn label(&mut self, text: &mut Text, position: Position) {
        if std::mem::take(&mut self.is_labelled[position.0 as usize]) {
            text.put(LocalLabel("D", self.body.symbol, position.0)).put(":\n");
        }
    }

    fn row(&mut self, text: &mut Text, location: Location, is_statement: bool) {
        let Some(row @ (file, line, column)) = self.table.row(location) else { return };
        let is_repeated = std::mem::replace(&mut self.last, (location, Some(row))).1 == Some(row);
        if is_repeated && (self.is_plain || !is_statement) && !self.is_in_prologue {
            return;
        }
        text.directive(".loc", file).put(" ").put(line).put(" ").put(column);
        if self.marks_statements.replace(is_statement) != Some(is_statement) {
            text.put(if is_statement { " is_stmt 1" } else { " is_stmt 0" });
        }
        text.put(if std::mem::take(&mut self.is_in_prologue) { " prologue_end\n" } else { "\n" });
    }
}
