//! The directives that the `-d` flags print among the text.

use rustc_hash::FxHashMap;
use xgcc_support::{Location, MacroEvent, Symbol};

use super::text::Event;
use crate::Echo;
use crate::macros::Binding;
use crate::preprocessor::Preprocessor;

/// What `-dU` has printed, and has yet to print.
#[derive(Default)]
pub(crate) struct UsedMacros {
    /// The meaning that each name had when it was last printed.
    printed: FxHashMap<Symbol, Binding>,
    waiting: Vec<Vec<u8>>,
}

impl Preprocessor<'_> {
    /// Prints back the `#define` or `#undef` that has just given `name` its meaning.
    pub fn echo_definition(&mut self, name: Symbol, location: Location) {
        if self.options.keeps_macro_events {
            let (mut text, is_definition) = (self.directive_for(name), self.macros.is_defined(name));
            text.drain(..if is_definition { "#define ".len() } else { "#undef ".len() });
            self.macro_events.push(MacroEvent { location, is_definition, text });
        }
        let text = match (self.options.echo, self.macros.binding(name)) {
            (Echo::Names, Binding::Macro(_)) => [b"#define ", self.session.interner.bytes(name)].concat(),
            (Echo::Names | Echo::Definitions, _) => self.directive_for(name),
            _ => return,
        };
        self.record(Event::Directive(location, text.into()));
    }

    fn directive_for(&self, name: Symbol) -> Vec<u8> {
        match self.macros.binding(name) {
            Binding::Macro(id) => self.macros.definition_text(id, &self.session.interner),
            _ => [b"#undef ", self.session.interner.bytes(name)].concat(),
        }
    }

    /// Notes that `name` is expanded or tested.
    #[inline]
    pub fn note_macro_use(&mut self, name: Symbol) {
        if self.options.echo == Echo::Uses {
            let binding = self.macros.binding(name);
            if !matches!(binding, Binding::Builtin(_))
                && self.used_macros.printed.insert(name, binding) != Some(binding)
            {
                let text = self.directive_for(name);
                self.used_macros.waiting.push(text);
            }
        }
    }

    /// Whether `name` is a macro, for a condition that asks.
    pub fn test_macro(&mut self, name: Symbol) -> bool {
        self.note_macro_use(name);
        self.macros.is_defined(name)
    }

    /// Prints the macros that have been used, now that the line of their use has ended.
    pub fn echo_used_macros(&mut self) {
        for text in std::mem::take(&mut self.used_macros.waiting) {
            self.record(Event::Line(text.into()));
        }
    }
}
