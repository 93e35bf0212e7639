//! What the gimplifier records for the debugger: scopes, their variables, and where statements begin.

use xgcc_support::Location;
use xgcc_tree::{self as tree, ArrayLength, Decl, List, Stmt, StmtKind, Storage, TypeKind};

use super::body::Body;
use crate::debug::{DebugInfo, Detail, Home, LocalData, Note, Scope, ScopeData, Site, Spot};
use crate::{Address, AddressBase, Value};

impl Body<'_, '_> {
    /// Opens the function's own scope, which has the parameters and what the outermost block declares.
    pub fn open_outermost_scope(&mut self, parameters: &[Decl], body: Stmt, end: Location) {
        let Some(detail) = self.detail else { return };
        let declarations = match self.unit[body].kind {
            StmtKind::Block { locals, .. } if detail == Detail::Variables => locals,
            _ => List::EMPTY,
        };
        let scope = ScopeData { parent: None, function: Some(self.decl), call: Location::UNKNOWN, declarations };
        self.function.debug = Some(Box::new(DebugInfo::new(scope, end)));
        if detail == Detail::Variables {
            parameters.iter().chain(&self.unit[declarations]).for_each(|&decl| self.declare_local(decl));
        }
    }

    /// Gives the scope to go back to.
    pub fn open_scope(&mut self, block: Stmt, declarations: List<Decl>) -> Scope {
        let (unit, outer) = (self.unit, self.scope);
        let is_outermost = unit[self.decl].function().is_some_and(|function| function.body == Some(block));
        if self.detail == Some(Detail::Variables)
            && !is_outermost
            && unit[declarations].iter().any(|&decl| unit[decl].name.is_some())
            && let Some(debug) = &mut self.function.debug
        {
            let scope = ScopeData { parent: Some(outer), function: None, call: Location::UNKNOWN, declarations };
            self.scope = debug.scopes.push(scope);
            unit[declarations].iter().for_each(|&decl| self.declare_local(decl));
        }
        outer
    }

    pub fn close_scope(&mut self, outer: Scope) {
        let inner = std::mem::replace(&mut self.scope, outer);
        if inner != outer {
            self.add_note(Note::Leave(inner));
        }
    }

    fn declare_local(&mut self, decl: Decl) {
        let data = &self.unit[decl];
        if data.name.is_some() && data.function().is_none() {
            self.declare_bounds(data.ty);
            if matches!(data.storage(), Some(Storage::Automatic | Storage::Parameter | Storage::Register)) {
                self.add_local(decl, self.scope);
            }
        }
    }

    /// The debugger reads the lengths of a variably modified type from the temporaries that hold them.
    fn declare_bounds(&mut self, mut ty: tree::Type) {
        let types = &self.unit.types;
        while types.is_variably_modified(ty) {
            ty = match types.kind(ty) {
                TypeKind::Array { element, length } => {
                    if let ArrayLength::Variable { count, .. } = length {
                        self.add_local(count, Scope::OUTERMOST);
                    }
                    element
                }
                TypeKind::Pointer(pointee) => pointee,
                _ => return,
            };
        }
    }

    fn add_local(&mut self, decl: Decl, scope: Scope) {
        let (ty, word) = (self.unit[decl].ty, self.pointer_type.bytes().into());
        let is_parameter = self.unit[decl].storage() == Some(Storage::Parameter);
        let (is_indirect, size) = self.unit.types.constant_size(ty).map_or((true, word), |size| (false, size));
        if let Some(debug) = &mut self.function.debug {
            self.locals.entry(decl).or_insert_with(|| {
                debug.locals.push(LocalData { decl, scope, home: None, is_parameter, is_indirect, size })
            });
        }
    }

    /// Says that a variable is found through the pointer at this address.
    pub fn describe_as_indirect(&mut self, decl: Decl, holder: Value) {
        let (home, size) = (self.home_at(holder), self.pointer_type.bytes().into());
        if let Some((debug, &local)) = self.function.debug.as_mut().zip(self.locals.get(&decl)) {
            debug.locals[local] = LocalData { home, is_indirect: true, size, ..debug.locals[local] };
        }
    }

    /// Records where the variables have been given room.
    pub fn find_homes(&mut self) {
        let Some(mut debug) = self.function.debug.take() else { return };
        for data in debug.locals.values_mut().filter(|data| data.home.is_none()) {
            let in_slot =
                self.variables[data.decl].filter(|_| self.unit[data.decl].owner.is_none_or(|owner| owner == self.decl));
            data.home =
                in_slot.and_then(|address| self.home_at(address)).or_else(|| self.home_in_frame(self.decl, data.decl));
        }
        self.function.debug = Some(debug);
    }

    fn home_at(&self, address: Value) -> Option<Home> {
        let Address { base: AddressBase::Slot(slot), offset } = self.function.as_address(address)? else { return None };
        Some(Home { slot, offset: offset as u64 })
    }

    /// The location for a statement that is made now.
    #[inline]
    pub fn site(&mut self, location: Location) -> Location {
        match &mut self.function.debug {
            Some(debug) => debug.annotate(Site { location, scope: self.scope }),
            None => location,
        }
    }

    /// Marks a place for a breakpoint. Without optimisation the locations of the statements are enough.
    pub fn begin_statement(&mut self, location: Location) {
        if self.detail.is_some() && self.unit.options.optimize && location.is_known() {
            let site = self.site(location);
            self.add_note(Note::Statement(site));
        }
    }

    fn add_note(&mut self, note: Note) {
        if let Some(block) = self.current_block().filter(|_| self.unit.options.optimize)
            && let Some(debug) = &mut self.function.debug
        {
            debug.add_note(Spot::End(block), note);
        }
    }
}
