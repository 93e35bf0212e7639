//! The entries of functions, of their blocks, and of the calls that were inlined (DWARF 5, 3.3 and 3.5).

use cranelift_entity::SecondaryMap;
use gimli::constants::*;
use gimli::write::Expression;
use xgcc_gimple::debug::{Local, Scope};
use xgcc_rtl::debug::Description;
use xgcc_tree::{Decl, DeclFlags, Linkage};

use crate::lists::labels;
use crate::sections::Reference;
use crate::{Attribute, Builder, Entry};

/// A function's scopes as a tree, with their variables.
struct Nest<'a> {
    function: &'a Description,
    children: SecondaryMap<Scope, Vec<Scope>>,
    locals: SecondaryMap<Scope, Vec<Local>>,
}

impl Builder<'_> {
    pub fn describe_function(&mut self, function: &Description) {
        let mut nest = Nest { function, children: SecondaryMap::new(), locals: SecondaryMap::new() };
        for (scope, data) in function.scopes.iter().filter(|&(scope, _)| !function.ranges[scope].is_empty()) {
            data.parent.into_iter().for_each(|parent| nest.children[parent].push(scope));
        }
        function.locals.iter().for_each(|(local, data)| nest.locals[data.scope].push(local));
        let decl = function.scopes[Scope::OUTERMOST].function.expect("the outermost scope is a function's");
        let entry = self.declare_function(decl);
        self.set_code(entry, function, std::slice::from_ref(&function.code));
        self.set(entry, DW_AT_frame_base, Attribute::Exprloc(Expression::raw(vec![DW_OP_call_frame_cfa.0])));
        self.fill_scope(entry, &nest, Scope::OUTERMOST);
        self.bounds.clear();
    }

    /// An entry with what all instances of a function have in common, but for the parameters.
    fn declare_function(&mut self, decl: Decl) -> Entry {
        let (data, entry) = (&self.unit[decl], self.add(self.root(), DW_TAG_subprogram));
        self.set_flag(entry, DW_AT_external, data.linkage == Linkage::External);
        self.set_name(entry, data.name);
        self.set_declared_at(entry, data.location);
        if let Some(name) = data.assembler_name {
            self.set_string(entry, DW_AT_linkage_name, self.subject.back_end.module.names.bytes(name));
        }
        if let Some(signature) = self.unit.types.signature(data.ty) {
            self.set_flag(entry, DW_AT_prototyped, signature.has_prototype);
            self.set_type(entry, signature.result);
        }
        self.set_flag(entry, DW_AT_artificial, data.flags.contains(DeclFlags::ARTIFICIAL));
        self.set_flag(entry, DW_AT_noreturn, data.flags.contains(DeclFlags::NORETURN));
        entry
    }

    /// The entry that the inlined instances of a function refer to.
    fn abstract_instance(&mut self, decl: Decl) -> Entry {
        if let Some(&known) = self.origins.get(&decl) {
            return known;
        }
        let (unit, entry) = (self.unit, self.declare_function(decl));
        let is_declared = unit[decl].flags.contains(DeclFlags::INLINE);
        self.set(
            entry,
            DW_AT_inline,
            Attribute::Inline(if is_declared { DW_INL_declared_inlined } else { DW_INL_inlined }),
        );
        self.origins.insert(decl, entry);
        for &parameter in self.parameters_of(decl) {
            let origin = self.declare_variable(entry, DW_TAG_formal_parameter, parameter);
            self.origins.insert(parameter, origin);
        }
        entry
    }

    fn fill_scope(&mut self, entry: Entry, nest: &Nest, scope: Scope) {
        let (unit, function, data) = (self.unit, nest.function, nest.function.scopes[scope]);
        let decl_of = |local: Local| function.locals[local].decl;
        let is_parameter = |&local: &Local| function.locals[local].is_parameter;
        let (parameters, mut others): (Vec<_>, Vec<_>) = nest.locals[scope].iter().copied().partition(is_parameter);
        for bound in others.extract_if(.., |&mut local| unit[decl_of(local)].name.is_none()) {
            let variable = self.add(entry, DW_TAG_variable);
            self.set_flag(variable, DW_AT_artificial, true);
            self.set_type(variable, unit[decl_of(bound)].ty);
            self.set_location(variable, function, bound);
            self.bounds.insert(decl_of(bound), variable);
        }
        for parameter in parameters {
            // In an old-style definition, what is passed may be converted into a variable of the same name.
            let twin = others.iter().position(|&other| unit[decl_of(other)].name == unit[decl_of(parameter)].name);
            let local = twin.map_or(parameter, |position| others.remove(position));
            let variable = self.describe_parameter(entry, decl_of(parameter), decl_of(local), data.parent.is_some());
            self.set_location(variable, function, local);
        }
        let signature = data.function.and_then(|decl| unit.types.signature(unit[decl].ty));
        if data.parent.is_none() && signature.is_some_and(|signature| signature.is_variadic) {
            self.add(entry, DW_TAG_unspecified_parameters);
        }
        for local in others {
            let variable = self.declare_variable(entry, DW_TAG_variable, decl_of(local));
            self.set_location(variable, function, local);
        }
        unit[data.declarations].iter().for_each(|&decl| self.describe_static(entry, decl));
        nest.children[scope].iter().for_each(|&child| self.describe_scope(entry, nest, child));
    }

    fn describe_parameter(&mut self, parent: Entry, passed: Decl, seen: Decl, is_inlined: bool) -> Entry {
        let Some(&origin) = self.origins.get(&passed).filter(|_| is_inlined) else {
            return self.declare_variable(parent, DW_TAG_formal_parameter, seen);
        };
        let (entry, ty) = (self.add(parent, DW_TAG_formal_parameter), self.unit[seen].ty);
        self.set(entry, DW_AT_abstract_origin, Attribute::UnitRef(origin));
        if passed != seen || self.unit.types.is_variably_modified(ty) {
            self.set_type(entry, ty);
        }
        entry
    }

    fn describe_scope(&mut self, parent: Entry, nest: &Nest, scope: Scope) {
        let data = nest.function.scopes[scope];
        let entry =
            self.add(parent, if data.function.is_some() { DW_TAG_inlined_subroutine } else { DW_TAG_lexical_block });
        self.set_code(entry, nest.function, &nest.function.ranges[scope]);
        let Some(decl) = data.function else { return self.fill_scope(entry, nest, scope) };
        let (outer_bounds, origin) = (std::mem::take(&mut self.bounds), self.abstract_instance(decl));
        self.set(entry, DW_AT_abstract_origin, Attribute::UnitRef(origin));
        self.set_coordinates(entry, [DW_AT_call_file, DW_AT_call_line, DW_AT_call_column], data.call);
        self.fill_scope(entry, nest, scope);
        self.bounds = outer_bounds;
    }

    fn set_code(
        &mut self,
        entry: Entry,
        function: &Description,
        ranges: &[std::ops::Range<xgcc_rtl::debug::Position>],
    ) {
        if let [only] = ranges {
            let range = labels(function, only);
            for (name, label) in [(DW_AT_low_pc, range.start), (DW_AT_high_pc, range.end)] {
                let address = self.address(Reference::Code(label));
                self.set(entry, name, Attribute::Address(address));
            }
        } else {
            let list = self.lists.add_ranges(function, ranges);
            self.set_offset(entry, DW_AT_ranges, Reference::List(list));
        }
    }
}

impl<'a> Builder<'a> {
    /// Those that are described.
    fn parameters_of(&self, function: Decl) -> impl Iterator<Item = &'a Decl> + use<'a> {
        let unit = self.unit;
        let definition = unit[function].function().filter(|_| self.has_types());
        definition
            .into_iter()
            .flat_map(|function| &unit[function.parameters])
            .filter(|&&decl| unit[decl].name.is_some())
    }
}
