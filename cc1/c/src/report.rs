//! The kinds of message that the front end gives, and how names and types appear in them.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use xgcc_support::diagnostic::{WarningOptions, WarningSet, WarningState};
use xgcc_support::{Diagnostic, Severity};

use crate::prelude::*;

/// The editions that brought features, each with the name of the one before and the option that compares them.
const EDITIONS: [(Standard, &str, Warning); 3] = [
    (Standard::C99, "C90", Warning::C90C99Compat),
    (Standard::C11, "C99", Warning::C99C11Compat),
    (Standard::C23, "C17", Warning::C11C2xCompat),
];

/// How far behind the parser a token is looked for before all are indexed.
const NEARBY_TOKENS: usize = 256;

/// Which warnings are in force where.
pub(crate) struct Watch {
    /// Those that are on, or have been at some point.
    wanted: WarningSet,
    /// Whether some option asks about the use of features that not every edition has.
    pub features: bool,
    /// The position of each `#pragma GCC diagnostic` so far, and the state before it.
    history: Vec<(usize, WarningState)>,
    token_positions: OnceCell<FxHashMap<Location, u32>>,
}

impl Watch {
    pub(crate) fn new(options: &WarningOptions) -> Watch {
        let mut watch = Watch {
            wanted: WarningSet::default(),
            features: false,
            history: Vec::new(),
            token_positions: OnceCell::new(),
        };
        watch.include(options);
        watch
    }

    fn include(&mut self, options: &WarningOptions) {
        self.wanted = self.wanted.union(options.enabled());
        let about_features =
            EDITIONS.map(|edition| edition.2).into_iter().chain([Warning::Pedantic, Warning::LongLong]);
        self.features = about_features.into_iter().any(|warning| self.wanted.contains(warning));
    }
}

impl Parser<'_> {
    /// Whether a warning is worth looking for. The options at its place decide whether it is shown.
    #[inline]
    pub(crate) fn wants(&self, warning: Warning) -> bool {
        self.watch.wanted.contains(warning)
    }

    /// The level that a warning has now.
    pub(crate) fn level_of(&self, warning: Warning) -> u8 {
        self.diagnostics.borrow().options.state.level(warning)
    }

    /// Whether the user has turned a warning off by name.
    pub(crate) fn is_turned_off(&self, warning: Warning) -> bool {
        self.diagnostics.borrow().options.state.is_turned_off(warning)
    }

    /// Whether no warning at `location` would be shown.
    pub(crate) fn is_hidden(&self, location: Location) -> bool {
        !self.wants(Warning::SystemHeaders) && self.sources.in_system_header(location)
    }

    /// Whether there has been an error in the function being read.
    pub(crate) fn is_function_damaged(&self) -> bool {
        self.functions
            .last()
            .is_some_and(|function| function.earlier_errors < self.diagnostics.borrow().error_count_without_warnings())
    }

    /// Lets a pragma change the warning options from the current token on.
    pub(crate) fn change_warnings(&mut self, change: impl FnOnce(&mut WarningOptions)) {
        let options = &mut self.diagnostics.get_mut().options;
        self.watch.history.push((self.position, options.state.clone()));
        change(options);
        self.watch.include(options);
    }

    /// The position of the token at `location`.
    pub(crate) fn position_of(&self, location: Location) -> Option<usize> {
        let first = self.position.saturating_sub(NEARBY_TOKENS);
        let nearby = self.tokens[first..=self.position].iter().rposition(|token| token.location == location);
        nearby.map(|offset| first + offset).or_else(|| {
            let index = || self.tokens.iter().map(|token| token.location).zip(0..).collect();
            self.watch.token_positions.get_or_init(index).get(&location).map(|&position| position as usize)
        })
    }

    /// How many of the pragmas about warnings precede `location`.
    fn pragmas_before(&self, location: Location) -> usize {
        let history = &self.watch.history;
        if self.sources.is_precompiled(location) {
            // Of a precompiled header's tokens only these pragmas are left.
            let order = self.sources.reading_order(location);
            let places = history.iter().map(|pragma| self.tokens[pragma.0].location);
            return places
                .take_while(|&at| self.sources.is_precompiled(at) && self.sources.reading_order(at) <= order)
                .count();
        }
        let position = self.position_of(location).unwrap_or(self.position.saturating_sub(1));
        history.partition_point(|pragma| pragma.0 <= position)
    }

    #[cold]
    pub(crate) fn report(&self, mut diagnostic: Diagnostic) {
        if diagnostic.severity != Severity::Error
            && self.functions.last().is_some_and(|function| function.has_invalid_parameter)
        {
            return;
        }
        let history = &self.watch.history;
        let mut state = None;
        if !history.is_empty() && diagnostic.severity != Severity::Error {
            state = history.get(self.pragmas_before(diagnostic.location)).map(|pragma| &pragma.1);
        }
        let function = self.current_function().and_then(|function| self.unit[function].name);
        diagnostic.function = function.map(|name| self.unit.names.text(name).into_owned());
        self.diagnostics.borrow_mut().emit_under(state, self.sources, diagnostic);
    }

    #[cold]
    pub(crate) fn error(&self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::error(location, message));
    }

    /// An error that points to an earlier declaration too.
    #[cold]
    pub(crate) fn conflict(&self, location: Location, message: impl Into<String>, previous: Location) {
        self.report(Diagnostic::error(location, message).with_note(previous, "previously declared here"));
    }

    /// A warning that no option controls.
    #[cold]
    pub(crate) fn warning(&self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(location, message));
    }

    /// A warning that is shown if its option is on.
    #[cold]
    pub(crate) fn warn(&self, option: Warning, location: Location, message: impl Into<String>) {
        if self.wants(option) {
            self.report(Diagnostic::warning(location, message).with_option(option));
        }
    }

    /// A warning about what an operation does at run time, which is pointless if it never runs.
    #[cold]
    pub(crate) fn warn_if_evaluated(&self, option: Warning, location: Location, message: impl Into<String>) {
        if self.is_evaluated() {
            self.warn(option, location, message);
        }
    }

    /// A violated constraint that is tolerated: a warning, or an error under `-pedantic-errors`.
    #[cold]
    pub(crate) fn pedwarn(&self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::pedwarn(location, message));
    }

    /// A [pedwarn](Self::pedwarn) that `-Wno-OPTION` silences.
    #[cold]
    pub(crate) fn pedwarn_under(&self, option: Warning, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::pedwarn(location, message).unless_off(option));
    }

    /// Whether uses of extensions are to be reported here.
    #[inline]
    pub(crate) fn is_pedantic(&self) -> bool {
        self.unit.options.pedantic && !self.context.allows_extensions
    }

    /// The use of an extension, which only `-pedantic` reports.
    #[inline]
    pub(crate) fn pedantic(&self, location: Location, message: impl Into<String>) {
        if self.is_pedantic() {
            self.report(Diagnostic::pedantic(location, message));
        }
    }

    /// An extension that `-pedantic` reports, unless `-Wno-OPTION` is given.
    pub(crate) fn pedantic_under(&self, option: Warning, location: Location, message: &str) {
        if self.is_pedantic() {
            self.pedwarn_under(option, location, message);
        }
    }

    /// An extension that has an option of its own, by which it can be reported or not whatever `-pedantic` says.
    pub(crate) fn extension_under(&self, option: Warning, location: Location, message: &str) {
        if !self.context.allows_extensions && self.wants(option) {
            self.report(Diagnostic::pedwarn(location, message).with_option(option));
        }
    }

    /// The use of a feature that came with `standard`. In earlier ones it is an extension; in later ones the
    /// option that checks compatibility with those reports it.
    #[inline]
    pub(crate) fn feature_of(&self, standard: Standard, location: Location, feature: &str) {
        if self.watch.features && !self.context.allows_extensions {
            self.report_feature(standard, location, feature);
        }
    }

    #[cold]
    fn report_feature(&self, standard: Standard, location: Location, feature: &str) {
        let (_, earlier, option) = EDITIONS[EDITIONS.partition_point(|edition| edition.0 < standard)];
        let message = format!("ISO {earlier} does not support {feature}");
        let is_extension = self.unit.options.pedantic && !self.is_since(standard);
        if self.level_of(option) > 0 {
            let diagnostic = if is_extension { Diagnostic::pedwarn } else { Diagnostic::warning };
            self.report(diagnostic(location, message).with_option(option));
        } else if is_extension && !self.is_turned_off(option) {
            self.pedantic(location, message);
        }
    }

    /// A feature of C99 that has an option of its own, which `-pedantic` turns on in C90.
    pub(crate) fn c99_feature_under(&self, option: Warning, location: Location, message: &str) {
        if self.context.allows_extensions {
        } else if self.unit.options.pedantic && !self.is_since(Standard::C99) {
            self.pedwarn_under(option, location, message);
        } else if self.wants(Warning::C90C99Compat) {
            self.report(Diagnostic::warning(location, message).unless_off(option));
        } else {
            self.warn(option, location, message);
        }
    }

    pub(crate) fn use_of_long_long(&self, location: Location) {
        if self.watch.features {
            self.c99_feature_under(Warning::LongLong, location, "ISO C90 does not support 'long long'");
        }
    }

    /// Something that C90 allowed and C99 forbids. In C90 it is only a warning of `-Wall`.
    #[cold]
    pub(crate) fn removed_in_c99(&self, option: Warning, location: Location, message: impl Into<String>) {
        self.report(self.removal_in_c99(option, location, message));
    }

    pub(crate) fn removal_in_c99(&self, option: Warning, location: Location, message: impl Into<String>) -> Diagnostic {
        match self.is_since(Standard::C99) {
            true => Diagnostic::pedwarn(location, message).unless_off(option),
            false => Diagnostic::warning(location, message).with_option(option),
        }
    }

    /// `'name'`
    pub(crate) fn quoted(&self, name: Symbol) -> String {
        format!("'{}'", self.unit.names.text(name))
    }

    /// `'name'`, for something that may have none.
    pub(crate) fn quoted_or_unnamed(&self, name: Option<Symbol>) -> String {
        name.map_or_else(|| "'<anonymous>'".to_owned(), |name| self.quoted(name))
    }

    pub(crate) fn quoted_decl(&self, decl: Decl) -> String {
        self.quoted_or_unnamed(self.unit[decl].name)
    }

    /// `'size_t' {aka 'long unsigned int'}`
    pub(crate) fn quoted_type(&self, ty: Type) -> String {
        let (written, meant) = (self.unit.type_name(ty), self.unit.type_name_without_typedefs(ty));
        let adds_nothing = written == meant || meant.contains("<anonymous>");
        if adds_nothing { format!("'{written}'") } else { format!("'{written}' {{aka '{meant}'}}") }
    }
}
