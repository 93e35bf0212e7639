//! The symbol table: named symbols, numeric labels, and nameless symbols that stand for places and expressions.

use rustc_hash::FxHashMap;
use xgcc_support::{Interner, Symbol as Name};

use crate::message::{Result, show};
use crate::section::Place;
use crate::value::{Operation, Value};

/// Names an entry of the symbol table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SymbolId(std::num::NonZeroU32);

impl SymbolId {
    pub fn from_index(index: usize) -> SymbolId {
        SymbolId(std::num::NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

pub(crate) enum Definition {
    Undefined,
    Label(Place),
    /// By `.set` or `=`.
    Equated(Value),
    /// Arithmetic that must wait for the layout.
    Operation(Box<Operation>),
    /// Space that the linker allocates.
    Common {
        size: u64,
        alignment: u64,
        /// It goes with x86-64's large data.
        is_large: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binding {
    /// Local if it is defined, and global if not.
    Unstated,
    Local,
    Global,
    Weak,
    Unique,
}

pub(crate) struct Symbol {
    /// Empty for a symbol that never reaches the object.
    pub name: Name,
    pub definition: Definition,
    pub binding: Binding,
    /// An ELF `STT_` value.
    pub kind: u8,
    /// An ELF `STV_` value.
    pub visibility: u8,
    /// A symbol whose value is this one's size.
    pub size: Option<SymbolId>,
    /// Whether an expression names it.
    pub is_mentioned: bool,
    /// Whether `.weakref` gave it another name.
    pub has_weak_alias: bool,
    /// Whether a relocation refers to it.
    pub is_needed: bool,
}

impl Symbol {
    pub fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::Undefined)
    }

    /// Whether other objects can see it.
    pub fn is_external(&self) -> bool {
        matches!(self.binding, Binding::Global | Binding::Weak | Binding::Unique)
    }
}

/// The definitions of one numeric label that `Nb` and `Nf` mean.
#[derive(Default)]
struct NumericLabel {
    backward: Option<SymbolId>,
    forward: Option<SymbolId>,
}

/// A `.symver` directive.
pub(crate) struct Version {
    pub symbol: SymbolId,
    /// `name@version`, with two at-signs for the default version, or three to let the definition decide.
    pub versioned_name: Vec<u8>,
    pub removes_original: bool,
}

pub(crate) struct Symbols {
    names: Interner,
    /// Indexed by name.
    by_name: Vec<Option<SymbolId>>,
    entries: Vec<Symbol>,
    numeric_labels: FxHashMap<u64, NumericLabel>,
    pub versions: Vec<Version>,
}

impl Symbols {
    pub fn with_capacity(count: usize) -> Symbols {
        Symbols {
            names: Interner::with_capacity(count),
            by_name: Vec::with_capacity(count),
            entries: Vec::with_capacity(count),
            numeric_labels: FxHashMap::default(),
            versions: Vec::new(),
        }
    }

    /// The symbol called `text`, made if it is new.
    #[inline]
    pub fn named(&mut self, text: &[u8]) -> SymbolId {
        let name = self.names.intern(text);
        match self.by_name.get(name.index()) {
            Some(&Some(id)) => id,
            _ => self.add_named(name),
        }
    }

    pub fn find(&self, text: &[u8]) -> Option<SymbolId> {
        *self.by_name.get(self.names.find(text)?.index())?
    }

    pub fn anonymous(&mut self, definition: Definition) -> SymbolId {
        self.entries.push(Symbol {
            name: Name::EMPTY,
            definition,
            binding: Binding::Unstated,
            kind: object::elf::STT_NOTYPE,
            visibility: object::elf::STV_DEFAULT,
            size: None,
            is_mentioned: false,
            has_weak_alias: false,
            is_needed: false,
        });
        SymbolId::from_index(self.entries.len() - 1)
    }

    /// A label that no source can refer to, and whose name may repeat.
    pub fn add_marker(&mut self, name: &[u8], place: Place) {
        let id = self.anonymous(Definition::Label(place));
        self[id].name = self.names.intern(name);
    }

    pub fn name(&self, id: SymbolId) -> &[u8] {
        self.names.bytes(self[id].name)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = SymbolId> + use<> {
        (0..self.entries.len()).map(SymbolId::from_index)
    }

    #[inline]
    pub fn define(&mut self, id: SymbolId, definition: Definition) -> Result {
        if self[id].is_defined() {
            return Err(format!("symbol `{}' is already defined", show(self.name(id))).into());
        }
        self[id].definition = definition;
        Ok(())
    }

    /// Gives a symbol a value, or a new value. Expressions that have already used the old one keep it.
    pub fn equate(&mut self, mut id: SymbolId, value: Value) -> Result {
        if matches!(self[id].definition, Definition::Equated(_)) {
            let name = std::mem::take(&mut self[id].name);
            let binding = std::mem::replace(&mut self[id].binding, Binding::Unstated);
            let (kind, visibility) = (self[id].kind, self[id].visibility);
            id = self.add_named(name);
            (self[id].binding, self[id].kind, self[id].visibility) = (binding, kind, visibility);
        }
        self.define(id, Definition::Equated(value))
    }

    /// The symbol that `number:` is about to define.
    pub fn next_numeric_label(&mut self, number: u64) -> SymbolId {
        let id = self.forward_label(number);
        self.numeric_labels.insert(number, NumericLabel { backward: Some(id), forward: None });
        id
    }

    /// `Nf`.
    pub fn forward_label(&mut self, number: u64) -> SymbolId {
        let known = self.numeric_labels.get(&number).and_then(|label| label.forward);
        let id = known.unwrap_or_else(|| self.anonymous(Definition::Undefined));
        *self.numeric_labels.entry(number).or_default().forward.insert(id)
    }

    /// `Nb`.
    pub fn backward_label(&self, number: u64) -> Result<SymbolId> {
        let id = self.numeric_labels.get(&number).and_then(|label| label.backward);
        id.ok_or_else(|| format!("backward reference to unknown label `{number}:'").into())
    }

    pub fn check_numeric_labels(&self) -> Result {
        let dangling = self.numeric_labels.iter().filter(|(_, label)| label.forward.is_some());
        dangling
            .map(|(number, _)| number)
            .min()
            .map_or(Ok(()), |number| Err(format!("label `{number}:' is not defined").into()))
    }

    /// Carries out the `.symver` directives: a reference is renamed, and a definition gets a second name.
    pub fn apply_versions(&mut self) {
        for Version { symbol, versioned_name: mut name, removes_original } in std::mem::take(&mut self.versions) {
            let is_defined = self[symbol].is_defined();
            let triple = name.windows(3).position(|window| window == b"@@@");
            if let Some(start) = triple {
                name.drain(start..start + if is_defined { 1 } else { 2 });
            }
            if !is_defined || removes_original || triple.is_some() {
                self[symbol].name = self.names.intern(name);
            } else {
                let alias = self.named(&name);
                self[alias].definition = Definition::Equated(Value::of(symbol));
                (self[alias].binding, self[alias].visibility) = (self[symbol].binding, self[symbol].visibility);
            }
        }
    }

    fn add_named(&mut self, name: Name) -> SymbolId {
        let id = self.anonymous(Definition::Undefined);
        self[id].name = name;
        self.by_name.resize(self.names.count(), None);
        self.by_name[name.index()] = Some(id);
        id
    }
}

impl std::ops::Index<SymbolId> for Symbols {
    type Output = Symbol;

    #[inline]
    fn index(&self, id: SymbolId) -> &Symbol {
        &self.entries[id.index()]
    }
}

impl std::ops::IndexMut<SymbolId> for Symbols {
    #[inline]
    fn index_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.entries[id.index()]
    }
}
