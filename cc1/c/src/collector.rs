//! The attributes and builtins by which a program works with its own garbage collector.

use crate::prelude::*;

impl Parser<'_> {
    /// `gc ("name")`.
    pub(crate) fn strategy(&mut self, function: Decl, name: Symbol, location: Location) -> Option<DeclAttribute> {
        let is_other = |known: &DeclAttribute| matches!(*known, DeclAttribute::Collector(other) if other != name);
        if let Err(complaint) = self.unit.options.collector.find(&self.unit.names.text(name)) {
            self.error(location, complaint);
        } else if self.unit[self.unit[function].attributes].iter().any(is_other) {
            self.error(location, format!("conflicting GC strategies for {}", self.quoted_decl(function)));
        } else {
            return Some(DeclAttribute::Collector(name));
        }
        None
    }

    /// `gc_ref`, which marks the pointer at the bottom of any arrays and function results.
    pub(crate) fn as_reference(&mut self, ty: Type, location: Location) -> Type {
        let mut spelling = *self.types().spelling(ty);
        match &mut spelling.kind {
            TypeKind::Error => {}
            TypeKind::Pointer(pointee) if !self.types().is_function(*pointee) => spelling.is_reference = true,
            TypeKind::Array { element: part, length: ArrayLength::Unknown | ArrayLength::Constant(_) }
            | TypeKind::Function(Signature { result: part, .. }) => *part = self.as_reference(*part, location),
            _ => self.error(location, "'gc_ref' attribute applies only to pointers to objects"),
        }
        self.unit.types.has_references = true;
        self.unit.types.intern(spelling)
    }

    pub(crate) fn collector_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        arguments.iter_mut().for_each(|argument| *argument = self.nonvoid_value(*argument));
        let (operands, ty) = match (builtin, &*arguments) {
            (Builtin::Gcroot, &[slot, metadata]) => (vec![self.root(slot)?, self.metadata(metadata)?], Type::VOID),
            (Builtin::Gcread, &[object, slot]) => {
                (vec![self.any_pointer(object).ok_or(NO_OBJECT)?, slot.expr], self.slot_type(slot)?)
            }
            (Builtin::Gcwrite, &[value, object, slot]) => {
                self.slot_type(slot)?;
                let value = self.any_pointer(value).ok_or("the value is not a pointer")?;
                (vec![value, self.any_pointer(object).ok_or(NO_OBJECT)?, slot.expr], Type::VOID)
            }
            _ => return Err("wrong number of arguments"),
        };
        let expr = self.unit.builtin(builtin, &operands, ty, location);
        Ok(self.computed(expr))
    }

    /// The variable in `&variable`, under any casts.
    fn root(&mut self, slot: Operand) -> Result<Expr, &'static str> {
        let mut address = slot.expr;
        while let ExprKind::Convert(inner) = self.unit[address].kind {
            address = inner;
        }
        if let ExprKind::Address(object) = self.unit[address].kind
            && let ExprKind::Decl(decl) = self.unit[object].kind
            && matches!(self.unit[decl].storage(), Some(Storage::Automatic | Storage::Parameter))
            && self.unit[decl].owner == self.current_function()
            && self.types().is_pointer(self.unit[decl].ty)
        {
            return Ok(address);
        }
        Err("the root is not the address of a local variable of pointer type")
    }

    fn metadata(&mut self, metadata: Operand) -> Result<Expr, &'static str> {
        let pointer = self.any_pointer(metadata);
        pointer
            .filter(|&pointer| self.unit.static_value(pointer).is_some())
            .ok_or("the metadata is not a constant address or null")
    }

    fn any_pointer(&mut self, value: Operand) -> Option<Expr> {
        (self.types().is_pointer(value.ty) || self.is_null_pointer_constant(value))
            .then(|| self.convert(value, Type::VOID_POINTER))
    }

    /// The type of the pointer that a barrier reads or writes.
    fn slot_type(&mut self, slot: Operand) -> Result<Type, &'static str> {
        let held = self.types().pointee(slot.ty).filter(|&held| self.types().is_pointer(held));
        held.map(|held| self.unit.types.unqualified(held)).ok_or("the slot is not the address of a pointer")
    }
}

const NO_OBJECT: &str = "the object is not a pointer";
