//! Symbols and static data. A definition is lowered when the first reference to its symbol is.

use xgcc_support::{Severity, Symbol};
use xgcc_tree::{self as tree, Anchor, Decl, DeclAttribute, DeclFlags, Emission, Storage, TopLevel};

use super::Gimplifier;
use crate::*;

impl<'a> Gimplifier<'a> {
    /// Gives every definition a symbol, in the order of the source, and reaches those that must be emitted.
    pub(super) fn declare_definitions(&mut self) {
        let unit = self.unit;
        for &item in &unit.top_level {
            match item {
                TopLevel::Asm(text) => self.program.module.top_level_asm.push(unit.names.bytes(text).into()),
                TopLevel::Definition(decl) => self.declare_definition(decl),
            }
        }
        for &item in &unit.top_level {
            let TopLevel::Definition(decl) = item else { continue };
            if unit[decl].emission() == Emission::Always {
                self.symbol(decl);
            }
            for &attribute in &unit[unit[decl].attributes] {
                self.apply_root_attribute(decl, attribute);
            }
        }
    }

    fn declare_definition(&mut self, decl: Decl) {
        let symbol = self.declare(decl);
        let is_inline_only = self.unit[decl].emission() == Emission::InlineOnly;
        let can_inline = self.unit.options.optimize || self.unit[decl].flags.contains(DeclFlags::ALWAYS_INLINE);
        if !is_inline_only || (can_inline && self.unreached[symbol].is_none()) {
            self.program.module.symbols[symbol] = self.describe(decl, symbol);
            self.program.module.symbols[symbol].flags |= SymbolFlags::REMOVED;
            self.unreached[symbol] = Some(decl);
        }
    }

    fn apply_root_attribute(&mut self, decl: Decl, attribute: DeclAttribute) {
        if !matches!(
            attribute,
            DeclAttribute::Constructor(_) | DeclAttribute::Destructor(_) | DeclAttribute::SymbolVersion(_)
        ) {
            return;
        }
        let symbol = self.symbol(decl);
        let module = &mut self.program.module;
        module.symbols[symbol].flags |= SymbolFlags::USED;
        match attribute {
            DeclAttribute::Constructor(priority) => module.constructors.push((symbol, priority)),
            DeclAttribute::Destructor(priority) => module.destructors.push((symbol, priority)),
            DeclAttribute::SymbolVersion(version) => {
                let directive = format!("\t.symver {}, {}", module.symbols[symbol].name, self.unit.names.text(version));
                module.top_level_asm.push(directive.into_bytes().into());
            }
            _ => {}
        }
    }

    /// The symbol of a function or static variable, which is now referred to.
    pub(super) fn symbol(&mut self, decl: Decl) -> SymbolId {
        let symbol = self.symbols[decl].unwrap_or_else(|| self.declare(decl));
        self.reach(symbol)
    }

    /// The symbol of a function of the support library or the C library.
    pub(super) fn library_symbol(&mut self, name: &'a str) -> SymbolId {
        let symbols = &mut self.program.module.symbols;
        let entry = self.symbols_by_name.entry(name.as_bytes());
        let symbol = *entry.or_insert_with(|| symbols.push(SymbolData::external(name, SymbolFlags::FUNCTION)));
        self.reach(symbol)
    }

    fn reach(&mut self, symbol: SymbolId) -> SymbolId {
        if let Some(decl) = self.unreached[symbol].take() {
            self.program.module.symbols[symbol].flags -= SymbolFlags::REMOVED;
            self.pending.push((symbol, decl));
        }
        symbol
    }

    fn declare(&mut self, decl: Decl) -> SymbolId {
        let mut symbol = self.program.module.symbols.next_key();
        if let Some(name) = self.linker_name(decl) {
            symbol = *self.symbols_by_name.entry(self.unit.names.bytes(name)).or_insert(symbol);
        }
        if !self.program.module.symbols.is_valid(symbol) {
            let data = self.describe(decl, symbol);
            self.program.module.symbols.push(data);
        }
        self.symbols[decl] = Some(symbol);
        symbol
    }

    /// The name that the entity must have in assembly, unless we may make one up.
    fn linker_name(&self, decl: Decl) -> Option<Symbol> {
        let data = &self.unit[decl];
        data.assembler_name.or(data.name.filter(|_| data.linkage != tree::Linkage::None))
    }

    /// Everything about a symbol but its definition.
    fn describe(&self, decl: Decl, symbol: SymbolId) -> SymbolData {
        let (unit, data) = (self.unit, &self.unit[decl]);
        let name = match (self.linker_name(decl), data.name) {
            (Some(name), _) => unit.names.text(name).trim_start_matches('*').to_owned(),
            (None, Some(name)) => format!("{}.{}", unit.names.text(name), symbol.as_u32()),
            (None, None) => format!("__compound_literal.{}", symbol.as_u32()),
        };
        let mut result = SymbolData::external(name, SymbolFlags::empty());
        result.flags.set(SymbolFlags::FUNCTION, data.function().is_some());
        result.flags.set(SymbolFlags::READ_ONLY, data.flags.contains(DeclFlags::READ_ONLY));
        result.flags.set(SymbolFlags::USED, data.flags.intersects(DeclFlags::USED | DeclFlags::RETAIN));
        result.flags.set(SymbolFlags::RETAINED, data.flags.contains(DeclFlags::RETAIN));
        result.flags.set(SymbolFlags::NO_PLT, data.flags.contains(DeclFlags::NO_PLT));
        result.linkage = linkage_of(data);
        result.visibility = visibility_of(data);
        result.tls_model = tls_model_of(data);
        result.builtin = data.function().and_then(|function| function.builtin);
        result.align = if data.function().is_some() { data.alignment.unwrap_or(1) } else { unit.alignment_of(decl) };
        for &attribute in &unit[data.attributes] {
            let text = |symbol| Box::<str>::from(unit.names.text(symbol));
            match attribute {
                DeclAttribute::Section(name) => result.section = Some(text(name)),
                DeclAttribute::WeakReference(name) => result.definition = Definition::WeakReference(text(name)),
                DeclAttribute::CallWarning(message) => result.call_message = Some((Severity::Warning, text(message))),
                DeclAttribute::CallError(message) => result.call_message = Some((Severity::Error, text(message))),
                _ => {}
            }
        }
        result
    }

    pub(super) fn define(&mut self, symbol: SymbolId, decl: Decl) {
        let unit = self.unit;
        let indirection = unit[unit[decl].attributes].iter().find_map(|&attribute| match attribute {
            DeclAttribute::Alias(other) => Some(Definition::Alias(self.symbol(other))),
            DeclAttribute::Ifunc(resolver) => Some(Definition::Indirect(self.symbol(resolver))),
            DeclAttribute::TargetClones(list) => Some(Definition::Indirect(self.define_clones(symbol, decl, list))),
            DeclAttribute::WeakReference(name) => Some(self.weak_reference(name)),
            _ => None,
        });
        self.program.module.symbols[symbol].definition = match indirection {
            Some(definition) => definition,
            None if unit[decl].function().is_none() => Definition::Variable(self.static_variable(decl)),
            None => {
                self.define_function(symbol, decl);
                if unit[decl].emission() == Emission::InlineOnly { Definition::External } else { Definition::Function }
            }
        };
    }

    fn weak_reference(&mut self, name: Symbol) -> Definition {
        if let Some(&target) = self.symbols_by_name.get(self.unit.names.bytes(name)) {
            self.reach(target);
            self.program.module.symbols[target].flags |= SymbolFlags::USED;
        }
        Definition::WeakReference(self.unit.names.text(name).into())
    }

    fn static_variable(&mut self, decl: Decl) -> Variable {
        let image = self.unit.static_data(decl);
        let relocations = image.relocations.iter().map(|relocation| self.relocation(relocation)).collect();
        let chunks = if image.bytes.is_empty() { Vec::new() } else { vec![(0, image.bytes)] };
        Variable { size: image.size, initializer: Data { chunks, relocations } }
    }

    fn relocation(&mut self, &tree::Relocation { offset, size, value }: &tree::Relocation) -> Relocation {
        let target = match value.plus.expect("a relocation has an anchor") {
            Anchor::Decl(decl) => RelocationTarget::Symbol(self.symbol(decl)),
            Anchor::String(literal) => RelocationTarget::Symbol(self.string(literal)),
            Anchor::Label(label) => {
                let (function, plus) = (self.symbol(self.unit[label].function), self.address_label(label));
                match value.minus {
                    Some(minus) => RelocationTarget::LabelDifference(function, plus, self.address_label(minus)),
                    None => RelocationTarget::Label(function, plus),
                }
            }
        };
        Relocation { offset, size, target, addend: value.addend }
    }

    /// The number, within its function, of a label whose address is taken.
    pub(super) fn address_label(&self, label: tree::Label) -> Label {
        let position = self.address_labels[&self.unit[label].function].binary_search(&label);
        Label::from_u32(position.expect("the label's address is taken") as u32)
    }

    pub(super) fn string(&mut self, literal: tree::StringLiteral) -> SymbolId {
        if let Some(symbol) = self.strings[literal] {
            return symbol;
        }
        let symbol =
            self.constant_bytes(&self.unit[self.unit[literal].bytes], self.unit[literal].character_size.into());
        self.program.module.symbols[symbol].flags |= SymbolFlags::STRING;
        self.strings[literal] = Some(symbol);
        symbol
    }

    pub(super) fn constant_bytes(&mut self, bytes: &[u8], align: u32) -> SymbolId {
        self.constant_data(
            bytes.len() as u64,
            align,
            Data { chunks: vec![(0, bytes.to_vec())], relocations: Vec::new() },
        )
    }

    pub(super) fn constant_data(&mut self, size: u64, align: u32, data: Data) -> SymbolId {
        let symbols = &mut self.program.module.symbols;
        symbols.push(SymbolData::constant_data(format!(".LS{}", symbols.len()), size, align, data))
    }
}

fn linkage_of(data: &tree::DeclData) -> Linkage {
    match data.linkage {
        tree::Linkage::External if data.flags.contains(DeclFlags::WEAK) => Linkage::Weak,
        tree::Linkage::External if data.flags.contains(DeclFlags::COMMON) => Linkage::Common,
        _ if data.linkage == tree::Linkage::External || data.emission() == Emission::External => Linkage::Public,
        _ => Linkage::Internal,
    }
}

fn visibility_of(data: &tree::DeclData) -> Visibility {
    match data.visibility {
        _ if data.linkage != tree::Linkage::External => Visibility::Default,
        xgcc_support::Visibility::Default => Visibility::Default,
        xgcc_support::Visibility::Protected => Visibility::Protected,
        xgcc_support::Visibility::Hidden => Visibility::Hidden,
        xgcc_support::Visibility::Internal => Visibility::Internal,
    }
}

fn tls_model_of(data: &tree::DeclData) -> Option<TlsModel> {
    let Storage::Thread(model) = data.storage()? else { return None };
    Some(match model {
        None | Some(tree::TlsModel::GlobalDynamic) => TlsModel::GlobalDynamic,
        Some(tree::TlsModel::LocalDynamic) => TlsModel::LocalDynamic,
        Some(tree::TlsModel::InitialExec) => TlsModel::InitialExec,
        Some(tree::TlsModel::LocalExec) => TlsModel::LocalExec,
    })
}
