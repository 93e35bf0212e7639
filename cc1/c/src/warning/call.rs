//! The arguments of calls: against the attributes of the function, and against what is known of the C library.

use xgcc_support::Diagnostic;

use crate::expression::Form;
use crate::prelude::*;

impl Parser<'_> {
    /// Checks a call whose arguments have been converted, and have kept their forms and locations.
    pub(crate) fn check_call(&mut self, call: Operand, arguments: &[Operand]) {
        let ExprKind::Call { callee, .. } = self.unit[call.expr].kind else { return };
        let Some(signature) = self.types().pointee(self.unit[callee].ty).and_then(|ty| self.types().signature(ty))
        else {
            return;
        };
        if self.wants_contracts() {
            let contract = self.contract_of(callee);
            self.check_nonnull(contract.nonnull, arguments, call.location);
            for &format in &contract.formats {
                self.check_format(format, arguments, call.location);
            }
            if let Some(distance) = contract.sentinel {
                self.check_sentinel(
                    arguments.get(signature.parameters.len()..).unwrap_or_default(),
                    distance,
                    call.location,
                );
            }
        }
        if self.wants(Warning::Restrict) && self.is_evaluated() && !self.may_leave_unread(callee, arguments) {
            self.check_restrict(signature, arguments);
        }
        if let Some(found) = self.unit.direct_callee(callee).and_then(|decl| self.notes[decl].builtin) {
            self.check_size_argument(found.builtin, arguments);
            self.check_memset(found.builtin, arguments, call.location);
            self.check_object_bounds(found.builtin, arguments, call);
            self.check_formatted_size(found.builtin, arguments, call);
        }
    }

    fn check_nonnull(&self, set: u64, arguments: &[Operand], location: Location) {
        for (index, argument) in arguments.iter().enumerate().take(64).filter(|(index, _)| set >> index & 1 != 0) {
            if self.types().is_pointer(argument.ty) && self.unit.integer_value(argument.expr) == Some(0) {
                self.warn_if_evaluated(
                    Warning::Nonnull,
                    location,
                    format!("argument {} null where non-null expected", index + 1),
                );
            }
        }
    }

    fn check_sentinel(&self, unnamed: &[Operand], distance: usize, location: Location) {
        let is_null = |argument: &Operand| {
            !self.types().is_integral(argument.ty) && self.unit.integer_value(argument.expr) == Some(0)
        };
        match unnamed.iter().rev().nth(distance) {
            None => self.warn(Warning::Format, location, "not enough variable arguments to fit a sentinel"),
            Some(argument) if is_null(argument) || self.is_argument_pack(*argument) => {}
            Some(_) => self.warn(Warning::Format, location, "missing sentinel in function call"),
        }
    }

    pub(super) fn is_argument_pack(&self, argument: Operand) -> bool {
        matches!(self.unit[argument.expr].kind, ExprKind::Builtin { builtin: Builtin::VaArgPack, .. })
    }

    /// A library function reads nothing for a length of zero, nor what `%p` points to.
    fn may_leave_unread(&self, callee: Expr, arguments: &[Operand]) -> bool {
        let prints_address = |text: &[u8]| text.windows(2).any(|pair| pair == b"%p");
        self.unit.direct_callee(callee).is_some_and(|decl| self.notes[decl].builtin.is_some())
            && (matches!(arguments, [_, _, size] if self.unit.integer_value(size.expr) == Some(0))
                || arguments.iter().filter_map(|argument| self.literal_text(argument.expr)).any(prints_address))
    }

    /// Checks a value that is tested against zero, for a `strcmp` of an array with a literal that is too long for it.
    pub(super) fn check_string_comparison(&self, tested: Operand) {
        let ExprKind::Call { callee, arguments } = self.unit[tested.expr].kind else { return };
        let builtin = self.unit.direct_callee(callee).and_then(|decl| self.notes[decl].builtin);
        let (Some(Builtin::Strcmp), &[left, right]) = (builtin.map(|found| found.builtin), &self.unit[arguments])
        else {
            return;
        };
        for (array, literal) in [(left, right), (right, left)] {
            if let ExprKind::Address(array) = self.unit[self.unconverted(array)].kind
                && self.variable_of(array).is_some_and(|decl| !self.unit[decl].flags.contains(DeclFlags::READ_ONLY))
                && self.types().is_array(self.unit[array].ty)
                && !self.may_be_longer(array)
                && let Some(size @ 1..) = self.types().constant_size(self.unit[array].ty)
                && let Some(text) = self.literal_text(literal).and_then(|text| text.split(|&byte| byte == 0).next())
                && text.len() as u64 >= size
            {
                let message =
                    format!("'strcmp' of a string of length {} and an array of size {size} is never zero", text.len());
                self.warn_if_evaluated(Warning::StringCompare, tested.location, message);
            }
        }
    }

    /// Checks the constant memory orders of an atomic builtin.
    pub(crate) fn check_memory_orders(&self, builtin: Builtin, arguments: &[Operand], location: Location) {
        use Builtin::*;
        const ORDERS: [&str; 6] = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"];
        let from_end = |distance| {
            let number = self.unit.integer_value(arguments.iter().rev().nth(distance)?.expr)?;
            usize::try_from(number).ok().filter(|&number| number < ORDERS.len())
        };
        let Some(last) = from_end(0) else { return };
        let is_invalid = match (builtin, ORDERS[last]) {
            (AtomicLoad | AtomicLoadN | AtomicCompareExchange | AtomicCompareExchangeN, "release" | "acq_rel") => true,
            (AtomicStore | AtomicStoreN | AtomicClear, "consume" | "acquire" | "acq_rel") => true,
            (AtomicCompareExchange | AtomicCompareExchangeN, _) => from_end(1).is_some_and(|success| success < last),
            _ => false,
        };
        if is_invalid {
            let message = format!("invalid memory order 'memory_order_{}' for '{}'", ORDERS[last], builtin.name());
            self.warn_if_evaluated(Warning::InvalidMemoryModel, self.sources.outside_system_macros(location), message);
        }
    }

    fn check_restrict(&self, signature: Signature, arguments: &[Operand]) {
        let types = self.types();
        for (index, (&ty, argument)) in self.unit[signature.parameters].iter().zip(arguments).enumerate() {
            let is_written =
                types.pointee(ty).is_some_and(|pointee| !types.qualifiers(pointee).contains(Qualifiers::CONST));
            if !types.qualifiers(ty).contains(Qualifiers::RESTRICT)
                || !is_written
                || self.unit.is_constant(argument.expr)
            {
                continue;
            }
            let is_same = |other: &Operand| {
                types.is_pointer(other.ty)
                    && self.are_same(self.unconverted(argument.expr), self.unconverted(other.expr))
            };
            if let Some(other) = (0..arguments.len()).find(|&other| other != index && is_same(&arguments[other])) {
                let message = format!(
                    "passing argument {} to 'restrict'-qualified parameter aliases with argument {}",
                    index + 1,
                    other + 1
                );
                return self.warn_about(Warning::Restrict, argument.location, message);
            }
        }
    }

    /// `memset (p, 0, sizeof p)`
    fn check_size_argument(&self, builtin: Builtin, arguments: &[Operand]) {
        use Builtin::*;
        let (pointers, size) = match (builtin, arguments) {
            (
                Memcpy | Memmove | Memcmp | Bcmp | Bcopy | Strncpy | Stpncpy | Strncat | Strncmp | Strncasecmp,
                [_, _, size],
            ) => (&arguments[..2], size),
            (Memset | Memchr, [_, _, size]) | (Bzero | Snprintf | Vsnprintf | Strndup, [_, size, ..]) => {
                (&arguments[..1], size)
            }
            _ => return,
        };
        let Some(measured) = self.measured_by(*size).filter(|measured| self.types().is_pointer(measured.ty)) else {
            return;
        };
        let is_measured = |pointer: &Operand| {
            let written = self.unconverted(pointer.expr);
            let leads_to_record = || self.types().pointee(measured.ty).and_then(|ty| self.types().record(ty)).is_some();
            match measured.expr {
                _ if pointer.form == Form::Cast => false,
                Some(expr) => self.are_same(expr, written),
                None => leads_to_record() && self.are_similar(self.unit[written].ty, measured.ty),
            }
        };
        if pointers.iter().any(is_measured) {
            let (name, kind) = (builtin.name(), if measured.expr.is_some() { "expression" } else { "type" });
            let message = format!(
                "argument to 'sizeof' in '{name}' call is the same {kind} as the pointer; did you mean to dereference it?"
            );
            self.warn_about(Warning::SizeofPointerMemaccess, size.location, message);
        }
    }

    fn check_memset(&self, builtin: Builtin, arguments: &[Operand], location: Location) {
        let (Builtin::Memset, &[destination, value, size]) = (builtin, arguments) else { return };
        let Some(length) = self.unit.integer_value(size.expr).filter(|_| size.form == Form::Other) else { return };
        if length == 0 && self.unit.integer_value(value.expr) != Some(0) && !self.is_expanded(size.location) {
            let message =
                "'memset' used with constant zero length parameter; this could be due to transposed parameters";
            self.warn(Warning::MemsetTransposedArgs, location, message);
        }
        if let ExprKind::Address(place) = self.unit[self.unconverted(destination.expr)].kind
            && let TypeKind::Array { element, length: ArrayLength::Constant(count @ 2..) } =
                self.types().kind(self.unit[place].ty)
            && length == count.into()
            && self.types().constant_size(element) > Some(1)
        {
            let message =
                "'memset' used with length equal to number of elements without multiplication by element size";
            self.warn(Warning::MemsetEltSize, location, message);
        }
    }

    /// Checks a constant number of bytes against the size of a named object.
    fn check_object_bounds(&mut self, builtin: Builtin, arguments: &[Operand], call: Operand) {
        use Builtin::*;
        let Some(ExprKind::Address(place)) =
            arguments.first().map(|first| self.unit[self.unconverted(first.expr)].kind)
        else {
            return;
        };
        let Some(decl) = self.variable_of(place) else { return };
        let count = match (builtin, arguments) {
            (Free | Realloc, _) => {
                let message = format!("'{}' called on unallocated object {}", builtin.name(), self.quoted_decl(decl));
                return self.warn_if_reached(
                    call.expr,
                    Diagnostic::warning(call.location, message).with_option(Warning::FreeNonheapObject),
                );
            }
            (Memcpy | Memmove | Memset | Strncpy, [_, _, size]) => self.unit.integer_value(size.expr),
            (Strcpy, [_, source]) => self
                .literal_text(source.expr)
                .and_then(|text| text.split(|&byte| byte == 0).next())
                .map(|text| text.len() as i128 + 1),
            _ => None,
        };
        let is_whole =
            self.unit[place].kind == ExprKind::Decl(decl) && !self.notes_on_tag(self.unit[decl].ty).has_flexible_array;
        let room = self.types().constant_size(self.unit[decl].ty).filter(|&room| is_whole && room > 0);
        if let Some((count, room)) = count.zip(room).filter(|&(count, room)| count > room.into()) {
            let message = format!(
                "'{}' writing {count} bytes into a region of size {room} overflows the destination",
                builtin.name()
            );
            let warning = Diagnostic::warning(call.location, message).with_option(Warning::StringopOverflow);
            self.warn_if_reached(
                call.expr,
                warning.with_note(self.unit[decl].location, "the destination is declared here"),
            );
        }
    }

    /// Checks a builtin's arguments before they are converted.
    pub(crate) fn check_builtin_arguments(
        &self,
        builtin: Builtin,
        parameters: &[Type],
        arguments: &[Operand],
        location: Location,
    ) {
        use Builtin::*;
        let (types, Some(argument), Some(&parameter)) = (self.types(), arguments.first(), parameters.first()) else {
            return;
        };
        let problem = match builtin {
            Alloca => return self.warn(Warning::Alloca, location, "use of 'alloca'"),
            FrameAddress | ReturnAddress if self.unit.integer_value(argument.expr) > Some(0) => {
                let message = format!("calling '__builtin_{}' with a nonzero argument is unsafe", builtin.name());
                return self.warn_if_evaluated(Warning::FrameAddress, location, message);
            }
            Abs | Labs | Llabs | Imaxabs | Fabs if !types.is_arithmetic(argument.ty) => return,
            Abs | Labs | Llabs | Imaxabs if !types.is_integral(argument.ty) => "which is not an integer",
            Abs | Labs | Llabs | Imaxabs if !types.is_signed(self.promoted(argument.ty)) => "which is unsigned",
            Fabs if !types.is_real(argument.ty) => "which is not of a real floating type",
            Abs | Labs | Llabs | Imaxabs | Fabs
                if types.constant_size(argument.ty) > types.constant_size(parameter) =>
            {
                "which may be truncated"
            }
            _ => return,
        };
        let message =
            format!("absolute value function given an argument of type {}, {problem}", self.quoted_type(argument.ty));
        self.warn_if_evaluated(Warning::AbsoluteValue, location, message);
    }
}
