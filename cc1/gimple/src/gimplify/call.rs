//! Calls, and the fetching of variable arguments.

use smallvec::SmallVec;
use xgcc_support::{Builtin, BuiltinFlags, Convention};
use xgcc_tree::{self as tree, Decl, DeclFlags, Expr, ExprKind};

use super::body::Body;
use super::expression::Operand;
use super::place::Place;
use crate::*;

pub(super) type Operands = SmallVec<[Value; 8]>;

const PROMISES: [(DeclFlags, BuiltinFlags, CallFlags); 7] = [
    (DeclFlags::NORETURN, BuiltinFlags::NORETURN, CallFlags::NO_RETURN),
    (DeclFlags::RETURNS_TWICE, BuiltinFlags::RETURNS_TWICE, CallFlags::RETURNS_TWICE),
    (DeclFlags::CONST, BuiltinFlags::CONST, CallFlags::CONST),
    (DeclFlags::PURE, BuiltinFlags::PURE, CallFlags::PURE),
    (DeclFlags::MALLOC, BuiltinFlags::MALLOC, CallFlags::MALLOC),
    (DeclFlags::COLD, BuiltinFlags::empty(), CallFlags::COLD),
    (DeclFlags::ALWAYS_INLINE, BuiltinFlags::empty(), CallFlags::WRAPPED),
];

impl<'a> Body<'_, 'a> {
    /// Lowers the call `expr`. An aggregate result is built at `destination`, if there is one.
    pub fn call(&mut self, expr: Expr, callee: Expr, mut arguments: &[Expr], destination: Option<Place>) -> Operand {
        let (unit, ty, direct) = (self.unit, self.unit[expr].ty, self.unit.direct_callee(callee));
        let mut flags = direct.map_or(CallFlags::empty(), |decl| self.promises_of(decl));
        if let Some((&last, others)) = arguments.split_last()
            && let ExprKind::Builtin { builtin: Builtin::VaArgPack, .. } = unit[last].kind
        {
            (arguments, flags) = (others, flags | CallFlags::FORWARDS_ARGUMENTS);
        }
        let (signature, given_chain) = (self.call_signature(callee, arguments, ty), self.given_chain.take());
        let target = match direct {
            Some(decl) => self.symbol_address(decl),
            None => self.scalar(callee),
        };
        // GCC evaluates arguments from the last to the first on x86-64, and programs have come to rely on it.
        let mut operands: Operands = self.marking_members(flags.contains(CallFlags::WRAPPED), |body| {
            body.evaluate_backwards(arguments, |body, position| {
                let value = body.argument(arguments[position]);
                body.track_argument(callee, position, value)
            })
        });
        operands.push(target);
        operands.reverse();
        let is_aggregate = matches!(signature.result.0, Passing::Aggregate(_));
        let result_place = is_aggregate.then(|| destination.unwrap_or_else(|| self.temporary(ty)));
        operands.extend(result_place.map(|place| self.address_of(place)));
        if let Some(chain) = given_chain.or_else(|| Some(self.frame_of(unit[direct?].owner?))) {
            operands.push(chain);
            flags |= CallFlags::HAS_STATIC_CHAIN;
        }
        let cannot_throw = direct.is_some_and(|decl| unit[decl].flags.contains(DeclFlags::NOTHROW));
        flags.set(CallFlags::HAS_LANDING_PAD, !cannot_throw && self.needs_landing_pad());
        self.location = unit[expr].location;
        let result = self.emit_known_call(direct, CallSite { signature, flags }, &operands);
        match result_place {
            Some(place) => self.read(place, ty),
            None if unit.types.is_void(ty) => Operand::Void,
            None => Operand::Register(result),
        }
    }

    fn promises_of(&self, callee: Decl) -> CallFlags {
        let data = &self.unit[callee];
        let builtin =
            data.function().and_then(|function| function.builtin).map_or(BuiltinFlags::empty(), Builtin::flags);
        let kept = PROMISES
            .iter()
            .filter(|&&(declared, known, _)| data.flags.intersects(declared) || builtin.intersects(known));
        kept.map(|&(_, _, flag)| flag).collect()
    }

    fn call_signature(&mut self, callee: Expr, arguments: &[Expr], result: tree::Type) -> Signature {
        let (unit, types) = (self.unit, &self.unit.types);
        let declared = types.pointee(unit[callee].ty).and_then(|ty| types.signature(ty)).expect("a function is called");
        let named = if declared.has_prototype {
            declared.is_variadic.then_some(declared.parameters.len())
        } else {
            Some(arguments.len())
        };
        Signature {
            parameters: arguments.iter().map(|&argument| self.argument_passing(unit[argument].ty)).collect(),
            result: self.result_passing(result),
            named: named.map(|count| count as u32),
            convention: declared.convention,
        }
    }

    fn argument(&mut self, argument: Expr) -> Value {
        let ty = self.unit[argument].ty;
        let place = match self.operand(argument) {
            Operand::Register(value) => return value,
            Operand::Memory(place) if !self.has_variable_size(ty) && self.can_pass_from(place, ty) => place,
            operand => {
                let copy = self.temporary(ty);
                self.write(copy, ty, operand);
                copy
            }
        };
        self.address_of(place)
    }

    fn can_pass_from(&self, place: Place, ty: tree::Type) -> bool {
        !place.is_volatile && place.align >= self.unit.types.alignment(self.unit.types.main(ty))
    }

    /// Makes a call; but a square root is an instruction, and a call only to set `errno`.
    fn emit_known_call(&mut self, callee: Option<Decl>, site: CallSite, operands: &[Value]) -> Value {
        let builtin = callee.and_then(|decl| self.unit[decl].function()?.builtin);
        let (ty, root) = (site.signature.result.1, Code::Unary(UnaryOperation::Sqrt));
        if let (Some(Builtin::Sqrt), &[_, argument]) = (builtin, operands)
            && self.unit.options.optimize
            && self.function[argument].ty == ty
            && self.target.has_instruction(root, ty)
        {
            let quick = self.emit(root, ty, &[argument]);
            if self.unit.options.float.no_errno {
                return quick;
            }
            let is_negative = self.compare_constant(Condition::Lt, argument, 0);
            let careful = self.rarely(is_negative, |body| body.emit_call(site, operands));
            return self.phi(ty, &[quick, careful]);
        }
        self.emit_call(site, operands)
    }

    fn emit_call(&mut self, site: CallSite, operands: &[Value]) -> Value {
        let (flags, ty) = (site.flags, site.signature.result.1);
        let id = self.function.calls.push(site);
        let result = self.emit(Code::Call(id), ty, operands);
        if flags.contains(CallFlags::RETURNS_TWICE) {
            self.function.flags |= FunctionFlags::CALLS_SETJMP;
        }
        if flags.contains(CallFlags::HAS_LANDING_PAD) {
            self.add_landing_pad();
        }
        if flags.contains(CallFlags::NO_RETURN) {
            self.terminate(Code::Unreachable, &[]);
        }
        result
    }

    /// Calls a library function whose arguments and result are scalars.
    pub fn call_library(&mut self, name: &'a str, result: Type, arguments: &[Value], flags: CallFlags) -> Value {
        self.call_library_returning(name, (Passing::Scalar(Extension::None), result), arguments, None, flags)
    }

    pub fn call_library_returning(
        &mut self,
        name: &'a str,
        result: (Passing, Type),
        arguments: &[Value],
        destination: Option<Value>,
        flags: CallFlags,
    ) -> Value {
        let symbol = self.library_symbol(name);
        let callee = self.function.address(AddressBase::Symbol(symbol), 0);
        let passing = |&argument: &Value| (Passing::Scalar(Extension::None), self.function[argument].ty);
        let signature = Signature {
            parameters: arguments.iter().map(passing).collect(),
            result,
            named: None,
            convention: Convention::Native,
        };
        let operands: Operands = [callee].iter().chain(arguments).copied().chain(destination).collect();
        self.emit_call(CallSite { signature, flags }, &operands)
    }

    /// `__builtin_apply`. The optimiser must not learn the callee, whose parameters are not the call's.
    pub fn untyped_call(&mut self, arguments: &[Expr]) -> Value {
        let mut operands: Operands = arguments.iter().map(|&argument| self.scalar(argument)).collect();
        let result = self.new_slot(Code::UNTYPED_RESULT_BYTES, 16);
        operands[0] = self.concealed(operands[0]);
        operands.push(result);
        let passing = |&operand: &Value| (Passing::Scalar(Extension::None), self.function[operand].ty);
        let signature =
            Signature::new(operands[1..].iter().map(passing).collect(), (Passing::Scalar(Extension::None), Type::VOID));
        self.emit_call(CallSite { signature, flags: CallFlags::UNTYPED }, &operands);
        result
    }

    pub fn variable_argument(&mut self, list: Expr, ty: tree::Type) -> Operand {
        self.refuse_references(ty, "a variable argument");
        let (list, pointer) = (self.scalar(list), self.pointer_type);
        let (passing, scalar) = self.argument_passing(ty);
        let mut address = self.emit(Code::VaArg(passing, scalar), pointer, &[list]);
        if self.has_variable_size(ty) {
            address = self.load(pointer, address, Access::untyped(pointer.bytes()));
        }
        match self.read(Place::new(address, self.unit.types.alignment(ty).min(pointer.bytes())), ty) {
            // The next argument may be gathered in the same memory.
            aggregate @ Operand::Memory(_) => {
                let copy = self.temporary(ty);
                self.write(copy, ty, aggregate)
            }
            operand => operand,
        }
    }
}
