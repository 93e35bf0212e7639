//! Variable arguments (7.16), under the target's own calling convention and under Microsoft's.

use smallvec::SmallVec;

use crate::expression::Operator;
use crate::prelude::*;

impl Parser<'_> {
    /// `va_start`, `va_end` or `va_copy`, of either convention.
    pub(super) fn va_list_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        use Builtin::*;
        let is_microsoft = matches!(builtin, MsVaStart | MsVaEnd | MsVaCopy);
        let (builtin, lists) = match (builtin, arguments) {
            (VaStart | SysvVaStart | MsVaStart, [_, rest @ ..]) if rest.len() == 1 || self.is_since(Standard::C23) => {
                self.check_va_start(is_microsoft, rest.first().copied(), location)?;
                (VaStart, &arguments[..1])
            }
            (VaEnd | SysvVaEnd | MsVaEnd, [_]) => (VaEnd, arguments),
            (VaCopy | SysvVaCopy | MsVaCopy, [_, _]) => (VaCopy, arguments),
            _ => return Err("wrong number of arguments"),
        };
        let address = |&list: &Operand| match is_microsoft {
            true => self.is_microsoft_list(list).then(|| self.address_of(list, location)),
            false => self.va_list_address(list),
        };
        let addresses: Option<SmallVec<[Operand; 2]>> = lists.iter().map(address).collect();
        Ok(self.inline_builtin(builtin, &addresses.ok_or("argument not of type 'va_list'")?, Type::VOID, location))
    }

    fn check_va_start(
        &self,
        is_microsoft: bool,
        last: Option<Operand>,
        location: Location,
    ) -> Result<(), &'static str> {
        let function = self.functions.last().filter(|function| function.is_variadic);
        let function = &self.unit[function.ok_or("function with fixed arguments")?.decl];
        let convention = self.types().signature(function.ty).map(|signature| signature.convention);
        if is_microsoft != (convention == Some(Convention::Microsoft)) {
            return Err("'va_list' of another calling convention");
        }
        let expected = function.function().and_then(|function| self.unit[function.parameters].last().copied());
        if last.is_some_and(|last| !last.is_error() && Some(self.unit[last.expr].kind) != expected.map(ExprKind::Decl))
            && !self.is_since(Standard::C23)
        {
            let location = self.sources.outside_system_macros(location);
            self.warn(Warning::Varargs, location, "second parameter of 'va_start' not last named argument");
        }
        Ok(())
    }

    /// Where `va_list` is an array, a parameter of that type is its address already.
    fn va_list_address(&mut self, list: Operand) -> Option<Operand> {
        let Some(state) = self.types().element(self.va_list_type) else {
            return (list.is_lvalue && self.are_similar(list.ty, self.va_list_type))
                .then(|| self.address_of(list, list.location));
        };
        let pointer = self.value(list);
        self.types().pointee(pointer.ty).filter(|&pointee| self.are_similar(pointee, state)).map(|_| pointer)
    }

    fn is_microsoft_list(&self, list: Operand) -> bool {
        self.unit.target.has_microsoft_convention()
            && list.is_lvalue
            && self.types().pointee(list.ty) == Some(Type::CHAR)
    }

    /// assignment-expression `,` type-name (7.16.1.1)
    pub(super) fn va_arg(&mut self, location: Location) -> Parsed<Operand> {
        let list = self.assignment_expression()?;
        self.expect(TokenKind::Comma)?;
        let type_location = self.token.location;
        let name = self.type_name()?;
        let ty = self.unit.types.unqualified(name.ty);
        if list.is_error() || ty == Type::ERROR {
            return Ok(self.error_operand(location));
        } else if !self.types().is_complete(ty) {
            let ty = self.quoted_type(ty);
            return Ok(
                self.invalid(location, format!("second argument to 'va_arg' is of incomplete or function type {ty}"))
            );
        }
        let passed = self.promoted_argument(ty);
        if self.types().size(passed) != self.types().size(ty) {
            let (ty, passed) = (self.quoted_type(ty), self.quoted_type(passed));
            self.warning(type_location, format!("{ty} is promoted to {passed} when passed through '...'"));
        }
        let fetched = if let Some(address) = self.va_list_address(list) {
            self.unit.expr(ExprKind::VaArg(address.expr), passed, location)
        } else if self.is_microsoft_list(list) {
            self.next_microsoft_argument(list, passed, location)
        } else {
            return Ok(self.invalid(location, "first argument to 'va_arg' not of type 'va_list'"));
        };
        let value = self.converted(self.computed(fetched), ty);
        Ok(self.operand_after(name.sizes, value))
    }

    /// Microsoft's list points into an array of slots. Each holds a value of 1, 2, 4 or 8 bytes, or else its address.
    fn next_microsoft_argument(&mut self, list: Operand, ty: Type, location: Location) -> Expr {
        let step = self.integer_constant(self.unit.target.pointer.size.into(), Type::INT, location);
        let next = self.compound_assignment(BinaryOp::Add, list, step, location);
        let slot = self.binary_operation(Operator::Arithmetic(BinaryOp::Subtract), next, step, location);
        let read = |parser: &mut Self, address: Expr, ty: Type| {
            let ty = parser.unit.types.intern(Spelling { may_alias: true, ..*parser.types().spelling(ty) });
            let pointer = parser.unit.types.pointer_to(ty);
            let address = parser.unit.convert(address, pointer);
            parser.unit.expr(ExprKind::Deref(address), ty, location)
        };
        let is_direct = matches!(self.types().constant_size(ty), Some(1 | 2 | 4 | 8));
        let address = if is_direct { slot.expr } else { read(self, slot.expr, Type::VOID_POINTER) };
        read(self, address, ty)
    }
}
