//! `-Wunused`: names that nothing uses, variables that nothing reads, and values that are thrown away.

use crate::declaration::Traits;
use crate::expression::Form;
use crate::prelude::*;

impl Parser<'_> {
    /// Whether an attribute, on the entity or on its type, accounts for it.
    fn may_be_unused(&self, decl: Decl) -> bool {
        let data = &self.unit[decl];
        let excuses = Attribute::Unused.bit() | Attribute::Cleanup.bit();
        data.name.is_none()
            || data.ty == Type::ERROR
            || data.flags.intersects(DeclFlags::USED | DeclFlags::ADDRESS_TAKEN)
            || self.attributes_of(self.innermost_element(data.ty), Some(ExprKind::Decl(decl))) & excuses != 0
            || self.notes[decl].attributes & Attribute::Used.bit() != 0
    }

    /// Checks what a block or a parameter list has declared, at the end of its scope.
    #[inline]
    pub(crate) fn check_unused_locals(&self, decls: &[Decl]) {
        use Warning::*;
        let all = [UnusedVariable, UnusedButSetVariable, UnusedParameter, UnusedButSetParameter, UnusedLocalTypedefs];
        if all.into_iter().any(|warning| self.wants(warning)) && !self.recent.has_skipped_code {
            let unread = decls.iter().filter(|&&decl| self.notes[decl].reads == 0 && !self.may_be_unused(decl));
            unread.for_each(|&decl| self.report_unused_local(decl));
        }
    }

    fn report_unused_local(&self, decl: Decl) {
        use Warning::*;
        let (data, name) = (&self.unit[decl], self.quoted_decl(decl));
        let is_parameter = self.has_trait(decl, Traits::PARAMETER);
        let (option, message) = match (data.kind, data.flags.contains(DeclFlags::REFERENCED)) {
            (DeclKind::Typedef(_), _) => (UnusedLocalTypedefs, format!("typedef {name} locally defined but not used")),
            (DeclKind::Function(_), _) => return,
            _ if data.linkage != Linkage::None => return,
            (_, false) if is_parameter => (UnusedParameter, format!("unused parameter {name}")),
            _ if data.storage() == Some(Storage::Parameter) && !is_parameter => return,
            (_, true) if is_parameter => (UnusedButSetParameter, format!("parameter {name} set but not used")),
            (_, false) => (UnusedVariable, format!("unused variable {name}")),
            (_, true) => (UnusedButSetVariable, format!("variable {name} set but not used")),
        };
        self.warn(option, data.location, message);
    }

    /// Checks the functions and variables with internal linkage, at the end of the unit.
    pub(crate) fn check_unused_statics(&self) {
        use Warning::{UnusedConstVariable, UnusedFunction, UnusedVariable};
        if ![UnusedFunction, UnusedVariable, UnusedConstVariable].into_iter().any(|warning| self.wants(warning))
            || self.diagnostics.borrow().error_count_without_warnings() > 0
        {
            return;
        }
        for (decl, data) in self.unit.decls.iter().filter(|(_, data)| data.linkage == Linkage::Internal) {
            let is_exempt = data.flags.contains(DeclFlags::INLINE) && data.flags.contains(DeclFlags::DEFINED)
                || self.has_trait(decl, Traits::ALIAS | Traits::WEAK_REFERENCE | Traits::CONSTEXPR)
                || data.name.is_some_and(|name| self.unit.options.collector.is_hook(self.unit.names.bytes(name)))
                || self.types().qualifiers(data.ty).contains(Qualifiers::VOLATILE);
            if is_exempt || self.notes[decl].reads > 0 || self.may_be_unused(decl) {
                continue;
            }
            let in_header = || self.sources.position(data.location).is_some_and(|at| at.included_from.is_known());
            let (option, complaint) = match data.function() {
                Some(function) if function.body.is_none() => (UnusedFunction, "declared 'static' but never defined"),
                Some(_) => (UnusedFunction, "defined but not used"),
                None if data.flags.contains(DeclFlags::REFERENCED) => continue,
                None if !data.flags.contains(DeclFlags::READ_ONLY) => (UnusedVariable, "defined but not used"),
                None if self.level_of(UnusedConstVariable) < 2 && in_header() => continue,
                None => (UnusedConstVariable, "defined but not used"),
            };
            self.warn(option, data.location, format!("{} {complaint}", self.quoted_decl(decl)));
        }
    }

    /// Notes that the value of an operand is thrown away. An assignment then only sets its target.
    #[inline]
    pub(crate) fn note_discarded(&mut self, operand: Operand) {
        if let ExprKind::Assign { target, .. } = self.unit[operand.expr].kind
            && operand.form == Form::Assignment
            && let Some(decl) = self.variable_of(target)
        {
            self.notes[decl].reads = self.notes[decl].reads.saturating_sub(1);
        }
    }

    /// Checks an operand that is evaluated for its effects. `what` says where it stands.
    #[inline]
    pub(crate) fn check_unused_value(&self, operand: Operand, what: &str) {
        if self.wants(Warning::UnusedValue)
            && !matches!(operand.form, Form::Call | Form::Assignment | Form::Modification)
        {
            self.report_unused_value(operand, what);
        }
    }

    fn report_unused_value(&self, operand: Operand, what: &str) {
        let data = &self.unit[operand.expr];
        if operand.is_error()
            || self.types().is_void(operand.ty)
            || self.types().qualifiers(operand.ty).contains(Qualifiers::ATOMIC)
        {
            return;
        }
        let is_computed = match (operand.form, data.kind) {
            (Form::Conditional | Form::And | Form::Or | Form::Comma, _)
                if !data.has_side_effects && self.is_expanded(operand.location) =>
            {
                return;
            }
            _ if !data.has_side_effects => {
                return self.warn_about(Warning::UnusedValue, operand.location, format!("{what} no effect"));
            }
            (Form::Comma, ExprKind::Sequence(_, last)) => {
                if !self.unit[last].has_side_effects && !self.recent.comma_ends_in_call_or_cast {
                    self.warn(
                        Warning::UnusedValue,
                        operand.location,
                        "right-hand operand of comma expression has no effect",
                    );
                }
                false
            }
            (Form::And | Form::Or, ExprKind::LogicalAnd(_, last) | ExprKind::LogicalOr(_, last)) => {
                matches!(self.unit[last].kind, ExprKind::Compare(_, tested, _)
                    if matches!(self.unit[tested].kind, ExprKind::Call { .. }))
            }
            (Form::Cast, ExprKind::Convert(inner)) => {
                self.types().size(self.unit[inner].ty) != self.types().size(data.ty)
            }
            (Form::Unary, ExprKind::Deref(_)) => !self.types().qualifiers(data.ty).contains(Qualifiers::VOLATILE),
            (form, _) => matches!(form, Form::Arithmetic(_) | Form::Equality | Form::Relation | Form::Not),
        };
        if is_computed {
            self.warn_about(Warning::UnusedValue, operand.location, "value computed is not used");
        }
    }
}
