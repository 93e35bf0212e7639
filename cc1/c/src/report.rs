//! The kinds of message that the front end gives, and how names and types appear in them.

use xgcc_support::diagnostic::WarningOptions;
use xgcc_support::{Diagnostic, WarningGroup};

use crate::prelude::*;

/// The editions that brought features, each with the name of the one before and the option that compares them.
const EDITIONS: [(Standard, &str, &str); 3] = [
    (Standard::C99, "C90", "c90-c99-compat"),
    (Standard::C11, "C99", "c99-c11-compat"),
    (Standard::C23, "C17", "c11-c2x-compat"),
];

/// Whether some option asks about the use of features that not every edition has.
pub(crate) fn watches_features(options: &WarningOptions) -> bool {
    let is_on = |option| options.is_enabled(option, WarningGroup::Pedantic);
    is_on("pedantic") || is_on("long-long") || EDITIONS.iter().any(|edition| is_on(edition.2))
}

impl Parser<'_> {
    #[cold]
    pub(crate) fn report(&self, diagnostic: Diagnostic) {
        self.diagnostics.borrow_mut().emit(self.sources, diagnostic);
    }

    #[cold]
    pub(crate) fn error(&self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::error(location, message));
    }

    /// An error that points to an earlier declaration too.
    #[cold]
    pub(crate) fn conflict(&self, location: Location, message: impl Into<String>, previous: Location) {
        let error = Diagnostic::error(location, message);
        self.report(if previous.is_known() { error.with_note(previous, "previously declared here") } else { error });
    }

    /// A warning that no option controls.
    #[cold]
    pub(crate) fn warning(&self, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(location, message));
    }

    /// A warning that is on unless `-Wno-OPTION` is given.
    #[cold]
    pub(crate) fn warn(&self, option: &'static str, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(location, message).with_option(option));
    }

    /// A warning about what an operation does at run time, which is pointless if it never runs.
    #[cold]
    pub(crate) fn warn_if_evaluated(&self, option: &'static str, location: Location, message: impl Into<String>) {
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
    pub(crate) fn pedwarn_under(&self, option: &'static str, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::pedwarn(location, message).with_option(option));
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

    /// An extension that has an option of its own, by which it can be reported or not whatever `-pedantic` says.
    pub(crate) fn pedantic_under(&self, option: &'static str, location: Location, message: &str) {
        if !self.context.allows_extensions && self.is_warning_on(option, WarningGroup::Pedantic) {
            self.report(Diagnostic::pedantic(location, message).with_option(option));
        }
    }

    /// The use of a feature that came with `standard`. In earlier ones it is an extension; in later ones the
    /// option that checks compatibility with those reports it.
    #[inline]
    pub(crate) fn feature_of(&self, standard: Standard, location: Location, feature: &str) {
        if self.watches_features && !self.context.allows_extensions {
            self.report_feature(standard, location, feature);
        }
    }

    #[cold]
    fn report_feature(&self, standard: Standard, location: Location, feature: &str) {
        let (_, earlier, option) = EDITIONS[EDITIONS.partition_point(|edition| edition.0 < standard)];
        let message = format!("ISO {earlier} does not support {feature}");
        let is_extension = self.unit.options.pedantic && !self.is_since(standard);
        if self.is_warning_on(option, WarningGroup::Explicit) {
            let diagnostic = if is_extension { Diagnostic::pedwarn } else { Diagnostic::warning };
            self.report(diagnostic(location, message).with_option(option));
        } else if is_extension && self.is_warning_on(option, WarningGroup::Default) {
            self.pedantic(location, message);
        }
    }

    /// `long long` has an option of its own.
    pub(crate) fn use_of_long_long(&self, location: Location) {
        let is_extension = !self.is_since(Standard::C99);
        let group = if is_extension { WarningGroup::Pedantic } else { WarningGroup::Explicit };
        if self.watches_features && !self.context.allows_extensions {
            let diagnostic = if is_extension { Diagnostic::pedwarn } else { Diagnostic::warning };
            self.report(
                diagnostic(location, "ISO C90 does not support 'long long'").with_option("long-long").in_group(group),
            );
        }
    }

    /// Something that C90 allowed and C99 forbids. In C90 it is only a warning of `-Wall`.
    #[cold]
    pub(crate) fn removed_in_c99(&self, option: &'static str, location: Location, message: impl Into<String>) {
        if self.is_since(Standard::C99) {
            self.pedwarn_under(option, location, message);
        } else {
            self.report(Diagnostic::warning(location, message).with_option(option).in_group(WarningGroup::All));
        }
    }

    pub(crate) fn is_warning_on(&self, option: &str, group: WarningGroup) -> bool {
        self.diagnostics.borrow().options.is_enabled(option, group)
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
        if written == meant { format!("'{written}'") } else { format!("'{written}' {{aka '{meant}'}}") }
    }
}
