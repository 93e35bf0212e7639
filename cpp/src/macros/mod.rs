//! Macros: the table of definitions here, and in the submodules how they are defined and expanded (C17 6.10.3).

mod builtin;
mod define;
mod expand;
mod substitute;

use std::cell::RefCell;
use std::ops::Range;

pub(crate) use builtin::Builtin;
pub(crate) use expand::Expander;
use rustc_hash::{FxHashMap, FxHashSet};
use xgcc_gty::Gty;
use xgcc_support::{Interner, Location, Symbol};

use crate::Token;

/// Names a definition. Definitions are never removed, so one that is being expanded survives its `#undef`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub(crate) struct MacroId(u32);

/// What an identifier means to the preprocessor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Gty)]
pub(crate) enum Binding {
    None,
    Macro(MacroId),
    Builtin(Builtin),
    Poisoned,
    /// `__VA_ARGS__` or `__VA_OPT__`.
    VariadicOnly,
}

/// A definition.
#[derive(Gty)]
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
#[derive(Clone, Copy, Gty)]
struct Element {
    token: Token,
    role: Role,
    is_stringified: bool,
    /// Whether `##` follows.
    pastes: bool,
    /// A digest of how the `#` and `##` about it are written, which matters only to a redefinition.
    operator_spelling: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Gty)]
enum Role {
    Literal,
    /// The parameter at this position.
    Parameter(u32),
    /// `__VA_OPT__`, whose contents are this many following elements.
    Optional(u32),
}

/// All definitions, and the current meaning of each identifier.
#[derive(Gty)]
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
    /// While a header is precompiled, the names whose meaning has been asked for.
    #[gty(skip)]
    pub consulted: Option<RefCell<FxHashSet<Symbol>>>,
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
            consulted: None,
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

    /// Starts with the definitions of a precompiled header, which no name is bound to before [`MacroTable::adopt`].
    pub fn take_definitions(&mut self, header: &mut MacroTable) {
        self.definitions = std::mem::take(&mut header.definitions);
        self.parameters = std::mem::take(&mut header.parameters);
        self.elements = std::mem::take(&mut header.elements);
    }

    /// Gives `names` the meanings that they have at the end of a precompiled header.
    pub fn adopt(&mut self, header: MacroTable, names: &[Symbol]) {
        for &name in names {
            // Asking counts as a use.
            self.is_defined(name);
            self.bind(name, header.binding(name));
        }
        self.saved = header.saved;
    }

    #[inline]
    pub fn binding(&self, name: Symbol) -> Binding {
        if let Some(consulted) = &self.consulted {
            note_consulted(consulted, name);
        }
        self.bindings.get(name.index()).copied().unwrap_or(Binding::None)
    }

    /// The names that mean something.
    pub fn bound_names(&self) -> impl Iterator<Item = Symbol> {
        let bound = self.bindings.iter().enumerate().filter(|(_, binding)| **binding != Binding::None);
        bound.map(|(index, _)| Symbol::from_index(index))
    }

    /// What a name means, in a form that can be compared between runs.
    pub fn meaning(&self, name: Symbol, interner: &Interner) -> Vec<u8> {
        match self.binding(name) {
            Binding::Macro(id) => self.definition_text(id, interner),
            other => xgcc_gty::to_bytes(&other),
        }
    }

    /// Whether a `#pragma push_macro` waits for its `pop_macro`.
    pub fn has_saved(&self) -> bool {
        self.saved.values().any(|bindings| !bindings.is_empty())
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

#[cold]
fn note_consulted(consulted: &RefCell<FxHashSet<Symbol>>, name: Symbol) {
    consulted.borrow_mut().insert(name);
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
