//! The entries of variables (DWARF 5, 4.1), and where each is.

use gimli::constants::*;
use gimli::write::Expression;
use xgcc_gimple::debug::Local;
use xgcc_gimple::{Definition, SymbolFlags};
use xgcc_rtl::debug::{Description, Fragment, Whereabouts};
use xgcc_tree::{Decl, DeclFlags, Initializer, Linkage};

use crate::expression::Encoder;
use crate::sections::Reference;
use crate::{Attribute, Builder, Entry};

impl Builder<'_> {
    /// The variables outside functions that the unit defines or uses.
    pub fn describe_globals(&mut self) {
        for (decl, data) in self.unit.decls.iter().filter(|(_, data)| data.owner.is_none()) {
            let is_foreign = || self.subject.lines.sources.in_system_header(data.location);
            if self.subject.symbols[decl].is_some() && (self.is_output(decl) || !is_foreign()) {
                self.describe_static(self.root(), decl);
            }
        }
    }

    pub fn declare_variable(&mut self, parent: Entry, tag: DwTag, decl: Decl) -> Entry {
        let (data, entry) = (&self.unit[decl], self.add(parent, tag));
        self.set_name(entry, data.name);
        self.set_declared_at(entry, data.location);
        self.set_type(entry, data.ty);
        entry
    }

    /// Describes a declaration, if it is of a variable that has a name and a symbol.
    pub fn describe_static(&mut self, parent: Entry, decl: Decl) {
        let (data, back_end) = (&self.unit[decl], self.subject.back_end);
        let is_in_its_scope = data.linkage == Linkage::None || parent == self.root();
        let Some(variable) = data.variable().filter(|_| data.has_symbol() && data.name.is_some() && is_in_its_scope)
        else {
            return;
        };
        let entry = self.declare_variable(parent, DW_TAG_variable, decl);
        self.set_flag(entry, DW_AT_external, data.linkage == Linkage::External);
        if let Some(name) = data.assembler_name {
            self.set_string(entry, DW_AT_linkage_name, back_end.module.names.bytes(name));
        }
        let Some(symbol) = self.subject.symbols[decl].filter(|_| data.flags.contains(DeclFlags::DEFINED)) else {
            return self.set_flag(entry, DW_AT_declaration, true);
        };
        let (symbol_data, mut expression) = (&back_end.module.symbols[symbol], Expression::new());
        if !self.is_output(decl) {
            let is_constant =
                symbol_data.flags.contains(SymbolFlags::READ_ONLY) || data.flags.contains(DeclFlags::READ_ONLY);
            if let Some(Initializer::Whole(value)) = variable.initializer.filter(|_| is_constant)
                && let Some(value) = self.unit.integer_value(value)
            {
                self.set_constant(entry, value);
            }
            return;
        }
        match (symbol_data.tls_model, back_end.target.syntax().thread_offset) {
            (None, _) => expression.op_addr(self.address(Reference::Symbol(symbol))),
            (Some(_), Some(operator)) => {
                expression.op_addr(self.address(Reference::ThreadOffset(symbol, operator)));
                expression.op(DW_OP_form_tls_address);
            }
            // The debugger falls back on the symbol table.
            (Some(_), None) => return,
        }
        self.set(entry, DW_AT_location, Attribute::Exprloc(expression));
    }

    fn is_output(&self, decl: Decl) -> bool {
        let data = self.subject.symbols[decl].map(|symbol| &self.subject.back_end.module.symbols[symbol]);
        data.is_some_and(|data| {
            !data.flags.contains(SymbolFlags::REMOVED) && !matches!(data.definition, Definition::WeakReference(_))
        })
    }

    pub fn set_location(&mut self, entry: Entry, function: &Description, local: Local) {
        let (data, word) = (function.locals[local], self.subject.back_end.word.bytes());
        match &function.variables[local] {
            Whereabouts::Nowhere => {}
            &Whereabouts::Home(address, since) => {
                match (Encoder::new(function, word).memory(address, data.is_indirect), since) {
                    (None, _) => {}
                    (Some(always), None) => {
                        self.set(entry, DW_AT_location, Attribute::Exprloc(Expression::raw(always.bytes)))
                    }
                    (Some(expression), Some(start)) => {
                        let list =
                            self.lists.add_locations(function, [(start..function.code.end, expression)].into_iter());
                        self.set_offset(entry, DW_AT_location, Reference::List(list));
                    }
                }
            }
            Whereabouts::Moving(ranges) => {
                let encode = |fragments: &[Fragment]| match (data.is_indirect, fragments) {
                    (false, _) => Encoder::new(function, word).fragments(fragments, data.size),
                    (true, &[pointer]) if pointer.size == word => {
                        Encoder::new(function, word).memory(pointer.source, false)
                    }
                    (true, _) => None,
                };
                let mut entries =
                    ranges.iter().filter_map(|(range, fragments)| Some((range.clone(), encode(fragments)?))).peekable();
                if entries.peek().is_some() {
                    let list = self.lists.add_locations(function, entries);
                    self.set_offset(entry, DW_AT_location, Reference::List(list));
                }
            }
        }
    }
}
