//! Macros: the table of definitions here, and in the submodules how they are defined and expanded (C17 6.10.3).

mod builtin;
mod define;
mod expand;
mod substitute;

use std::ops::Range;

pub(crate) use builtin::Builtin;
pub(crate) use expand::Expander;
use rustc_hash::FxHashMap;
use xgcc_support::{Interner, Location, Symbol};

use crate::Token;

/// Names a definition. Definitions are never removed, so one that is being expanded survives its `#undef`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MacroId(u32);

/// What an identifier means to the preprocessor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    None,
    Macro(MacroId),
    Builtin(Builtin),
    Poisoned,
    /// `__VA_ARGS__` or `__VA_OPT__`.
    VariadicOnly,
}

/// A definition.
pub(crate) struct Macro {
    /// The name in the `#define`.
    name: Token,
    /// How many bytes the definition takes, from its name on.
    length: u32,
    is_function_like: bool,
    is_variadic: bool,
    /// Whether the body is only tokens to copy: no parameters, no `##`.
    is_plain: bool,
    /// Whether an expansion of it is being rescanned.
    is_disabled: bool,
    is_used: bool,
    parameters: Range<usize>,
    body: Range<usize>,
}

/// One element of a macro's body. The operators `#` and `##` are folded into their operands.
#[derive(Clone, Copy)]
struct Element {
    token: Token,
    role: Role,
    is_stringified: bool,
    /// Whether `##` follows.
    pastes: bool,
    /// A digest of how the `#` and `##` about it are written, which matters only to a redefinition.
    operator_spelling: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Literal,
    /// The parameter at this position.
    Parameter(u32),
    /// `__VA_OPT__`, whose contents are this many following elements.
    Optional(u32),
}

/// All definitions, and the current meaning of each identifier.
pub(crate) struct MacroTable {
    /// Indexed by symbol; identifiers past its end mean nothing.
    bindings: Vec<Binding>,
    definitions: Vec<Macro>,
    parameters: Vec<Symbol>,
    elements: Vec<Element>,
    /// What `#pragma push_macro` has saved.
    saved: FxHashMap<Symbol, Vec<Binding>>,
    pub defined_operator: Symbol,
    va_args: Symbol,
    va_opt: Symbol,
}

impl MacroTable {
    pub fn new(interner: &mut Interner, with_builtins: bool) -> MacroTable {
        let mut table = MacroTable {
            bindings: Vec::new(),
            definitions: Vec::new(),
            parameters: Vec::new(),
            elements: Vec::new(),
            saved: FxHashMap::default(),
            defined_operator: interner.intern("defined"),
            va_args: interner.intern("__VA_ARGS__"),
            va_opt: interner.intern("__VA_OPT__"),
        };
        if with_builtins {
            table.bind(table.va_args, Binding::VariadicOnly);
            table.bind(table.va_opt, Binding::VariadicOnly);
            for &(name, builtin) in Builtin::ALL {
                table.bind(interner.intern(name), Binding::Builtin(builtin));
            }
        }
        table
    }

    #[inline]
    pub fn binding(&self, name: Symbol) -> Binding {
        self.bindings.get(name.index()).copied().unwrap_or(Binding::None)
    }

    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        if name.index() >= self.bindings.len() {
            self.bindings.resize(name.index() + 1, Binding::None);
        }
        self.bindings[name.index()] = binding;
    }

    /// Whether `name` is a macro. Asking counts as a use of it.
    pub fn is_defined(&mut self, name: Symbol) -> bool {
        if let Binding::Macro(id) = self.binding(name) {
            self[id].is_used = true;
        }
        matches!(self.binding(name), Binding::Macro(_) | Binding::Builtin(_))
    }

    /// `#pragma push_macro`.
    pub fn save(&mut self, name: Symbol) {
        let binding = self.binding(name);
        self.saved.entry(name).or_default().push(binding);
    }

    /// `#pragma pop_macro`.
    pub fn restore(&mut self, name: Symbol) {
        if let Some(binding) = self.saved.get_mut(&name).and_then(Vec::pop) {
            self.bind(name, binding);
        }
    }

    /// The macros that are defined now.
    pub fn defined(&self) -> impl Iterator<Item = MacroId> {
        let all = (0..self.definitions.len() as u32).map(MacroId);
        all.filter(|&id| self.binding(self[id].name.spelling) == Binding::Macro(id))
    }

    /// Where the macros that nothing has used were defined, with their names.
    fn unused(&self) -> Vec<(Location, Symbol)> {
        self.definitions
            .iter()
            .filter(|each| !each.is_used)
            .map(|each| (each.name.location, each.name.spelling))
            .collect()
    }

    /// The `#define` line of a macro, in canonical form.
    pub fn definition_text(&self, id: MacroId, interner: &Interner) -> Vec<u8> {
        let definition = &self[id];
        let mut text = [b"#define ", definition.name.text(interner)].concat();
        if definition.is_function_like {
            let parameters = self.parameters[definition.parameters.clone()].iter();
            let names: Vec<&[u8]> =
                parameters.map(|&name| if name == self.va_args { b"" } else { interner.bytes(name) }).collect();
            let ending: &[u8] = if definition.is_variadic { b"...)" } else { b")" };
            text.extend([b"(", &names.join(&b',')[..], ending].concat());
        }
        text.push(b' ');
        spell_elements(&self.elements[definition.body.clone()], interner, &mut text);
        text
    }
}

fn spell_elements(mut elements: &[Element], interner: &Interner, text: &mut Vec<u8>) {
    while let [element, rest @ ..] = elements {
        elements = rest;
        text.extend(element.token.has_space_before().then_some(b' '));
        text.extend(element.is_stringified.then_some(b'#'));
        text.extend_from_slice(element.token.text(interner));
        if let Role::Optional(length) = element.role {
            let contents;
            (contents, elements) = rest.split_at(length as usize);
            text.push(b'(');
            spell_elements(contents, interner, text);
            text.push(b')');
        }
        if element.pastes {
            text.extend_from_slice(b" ##");
        }
    }
}

impl std::ops::Index<MacroId> for MacroTable {
    type Output = Macro;

    #[inline]
    fn index(&self, id: MacroId) -> &Macro {
        &self.definitions[id.0 as usize]
    }
}

impl std::ops::IndexMut<MacroId> for MacroTable {
    #[inline]
    fn index_mut(&mut self, id: MacroId) -> &mut Macro {
        &mut self.definitions[id.0 as usize]
    }
}
