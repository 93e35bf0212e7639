//! Function calls (6.5.2.2).

use smallvec::SmallVec;

use super::Purpose;
use crate::declaration::Traits;
use crate::prelude::*;

impl Parser<'_> {
    /// `(` (assignment-expression (`,` assignment-expression)*)? `)`
    pub(crate) fn argument_list(&mut self) -> Parsed<SmallVec<[Operand; 6]>> {
        self.expect(TokenKind::LeftParen)?;
        let mut arguments = SmallVec::new();
        if !self.at(TokenKind::RightParen) {
            arguments.push(self.assignment_expression()?);
            while self.eat(TokenKind::Comma) {
                arguments.push(self.assignment_expression()?);
            }
        }
        self.expect(TokenKind::RightParen)?;
        Ok(arguments)
    }

    /// Calls a function designator or a pointer to a function.
    pub(crate) fn call(&mut self, function: Operand, arguments: &mut [Operand], location: Location) -> Operand {
        let named = match self.unit[function.expr].kind {
            ExprKind::Decl(decl) if self.unit[decl].function().is_some() => Some(decl),
            _ => None,
        };
        if let Some(builtin) = named.and_then(|decl| self.notes[decl].builtin)
            && let Some(result) = self.builtin_call(builtin, function, arguments, location)
        {
            return result;
        }
        let callee = if named.is_some() { self.direct_callee(function) } else { self.value(function) };
        let Some(signature) = self.types().pointee(callee.ty).and_then(|pointee| self.types().signature(pointee))
        else {
            return if callee.is_error() {
                callee
            } else {
                self.invalid(location, "called object is not a function or function pointer")
            };
        };
        if !self.convert_arguments(signature, arguments, named, location) {
            return self.error_operand(location);
        }
        self.finish_call(callee.expr, signature.result, arguments, location)
    }

    /// The address of a function for calling it, which lets nothing else get hold of it.
    pub(crate) fn direct_callee(&mut self, function: Operand) -> Operand {
        let ty = self.unit.types.pointer_to(function.ty);
        Operand::value(
            self.unit.address(function.expr, ty, function.location),
            ty,
            Constancy::General,
            function.location,
        )
    }

    /// Builds a call whose arguments have been converted.
    pub(crate) fn finish_call(
        &mut self,
        callee: Expr,
        result: Type,
        arguments: &[Operand],
        location: Location,
    ) -> Operand {
        let ty = self.unit.types.unqualified(result);
        if !self.types().is_complete(ty) && !self.types().is_void(ty) {
            return self.invalid(location, format!("invalid use of undefined type {}", self.quoted_type(ty)));
        }
        let list: SmallVec<[Expr; 8]> = arguments.iter().map(|argument| argument.expr).collect();
        let list = self.unit.lists.exprs.add(&list);
        let expr = self.unit.expr(ExprKind::Call { callee, arguments: list }, ty, location);
        let call = Operand::value(expr, ty, Constancy::Variable, location);
        self.check_call(call, arguments);
        call
    }

    /// Converts the arguments in place (6.5.2.2p2, p6 and p7). Returns whether they are all valid.
    pub(crate) fn convert_arguments(
        &mut self,
        signature: Signature,
        arguments: &mut [Operand],
        function: Option<Decl>,
        location: Location,
    ) -> bool {
        let expected = signature.parameters.len();
        let is_excessive = arguments.len() > expected && signature.has_prototype && !signature.is_variadic;
        let is_miscounted = is_excessive || arguments.len() < expected;
        if is_miscounted {
            let name = function.map_or(String::new(), |function| format!(" {}", self.quoted_decl(function)));
            let message = format!("too {} arguments to function{name}", if is_excessive { "many" } else { "few" });
            self.conflict(
                location,
                message,
                function.map_or(Location::UNKNOWN, |function| self.unit[function].location),
            );
        }
        for (position, argument) in arguments.iter_mut().enumerate() {
            let value = self.value(*argument);
            *argument = match self.unit[signature.parameters].get(position) {
                _ if self.types().is_void(value.ty) => self.invalid(value.location, "invalid use of void expression"),
                Some(&parameter) if !self.types().is_complete(parameter) => {
                    self.invalid(value.location, format!("type of formal parameter {} is incomplete", position + 1))
                }
                Some(&parameter) => {
                    let purpose = Purpose::Argument { number: position as u32 + 1, function };
                    self.convert_as_if_by_assignment(value, parameter, purpose, value.location)
                }
                None => {
                    let promoted = self.promoted_argument(value.ty);
                    self.check_promotion(value, promoted, value.location);
                    self.converted(value, promoted)
                }
            };
        }
        !is_miscounted && !arguments.iter().any(|argument| argument.is_error())
    }

    /// Warns of a discarded result that the function or its result type asks to be used.
    pub(super) fn check_unused_result(&self, callee: Expr, call: Operand) {
        let function = self.unit.direct_callee(callee);
        let has_trait = |traits| function.is_some_and(|function| self.has_trait(function, traits));
        let attribute = match self.types().kind(call.ty) {
            TypeKind::Void => return,
            _ if has_trait(Traits::WARN_UNUSED_RESULT) => "warn_unused_result",
            _ if has_trait(Traits::NODISCARD) => "nodiscard",
            TypeKind::Record(_) | TypeKind::Enum(_)
                if self.notes_on_tag(call.ty).attributes & Attribute::WarnUnusedResult.bit() != 0 =>
            {
                "nodiscard"
            }
            _ => return,
        };
        let name = function.map_or("function".to_owned(), |function| self.quoted_decl(function));
        self.warn_if_evaluated(
            Warning::UnusedResult,
            call.location,
            format!("ignoring return value of {name} declared with attribute '{attribute}'"),
        );
    }
}
