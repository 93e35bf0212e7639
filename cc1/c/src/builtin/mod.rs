//! Calls of builtin functions. The table of them is in `xgcc_support::builtins`.
//!
//! A call is folded if its arguments allow, rewritten if the table leaves it to the front end, and otherwise becomes
//! an ordinary call of the library's function or a `Builtin` node.

mod atomic;
mod declare;
mod fold;
mod integer;
mod padding;
mod real;
mod syntax;
mod tgmath;
mod variadic;

pub(crate) use atomic::SEQUENTIALLY_CONSISTENT;
use smallvec::SmallVec;
use xgcc_support::{BuiltinFlags, BuiltinName};

use crate::declaration::Traits;
use crate::prelude::*;

impl Parser<'_> {
    /// Gives `None` if the call is to be treated as that of any other function.
    pub(crate) fn builtin_call(
        &mut self,
        name: BuiltinName,
        function: Operand,
        arguments: &mut [Operand],
        location: Location,
    ) -> Option<Operand> {
        let (builtin, flags) = (name.builtin, name.builtin.flags());
        let is_classification = matches!(builtin, Builtin::Isinf | Builtin::Isnan | Builtin::Signbit);
        if builtin.signature().is_empty() || (is_classification && name.suffix.is_empty()) {
            return Some(self.generic_call(name, arguments, location));
        }
        let ExprKind::Decl(mut decl) = self.unit[function.expr].kind else { return None };
        let mut signature = self.types().signature(function.ty)?;
        if !signature.has_prototype {
            decl = self.predeclared_builtin(name);
            signature = self
                .types()
                .signature(self.unit[decl].ty)
                .filter(|&signature| self.suit_builtin(signature, arguments))?;
        }
        self.check_builtin_arguments(builtin, &self.unit[signature.parameters], arguments, location);
        if !self.convert_arguments(signature, arguments, Some(decl), location) {
            return Some(self.error_operand(location));
        }
        let ty = self.unit.types.unqualified(signature.result);
        if let Some(folded) = self.fold_builtin(builtin, arguments, ty, location) {
            // Only a call spelled with `__builtin_` can be part of a constant expression.
            let constancy = if name.plain {
                Constancy::Variable
            } else if self.types().is_integral(ty) {
                Constancy::Integer
            } else {
                Constancy::General
            };
            return Some(Operand::value(folded, ty, constancy, location));
        }
        let result = if flags.contains(BuiltinFlags::FRONT_END) {
            self.rewrite_builtin(builtin, arguments, ty, location)
        } else if matches!(builtin, Builtin::Abs | Builtin::Labs | Builtin::Llabs | Builtin::Imaxabs) {
            self.inline_builtin(Builtin::Abs, arguments, ty, location)
        } else if flags.contains(BuiltinFlags::LIBRARY) {
            let function = if self.has_trait(decl, Traits::PREDECLARED) {
                self.object(decl, self.unit[decl].ty, location)
            } else {
                function
            };
            let callee = self.direct_callee(function);
            self.finish_call(callee.expr, ty, arguments, location)
        } else {
            self.inline_builtin(builtin, arguments, ty, location)
        };
        Some(self.converted(result, ty))
    }

    fn generic_call(&mut self, name: BuiltinName, arguments: &mut [Operand], location: Location) -> Operand {
        if let (Some(size), Some(object)) = (name.suffix.strip_prefix('_'), arguments.first_mut()) {
            *object = self.as_object_of_size(*object, size);
        }
        let prefix = if name.builtin.flags().contains(BuiltinFlags::EXACT) { "" } else { "__builtin_" };
        match self.generic_builtin(name.builtin, arguments, location) {
            Ok(result) => result,
            Err(_) if arguments.iter().any(|argument| argument.is_error()) => self.error_operand(location),
            Err(complaint) => {
                self.invalid(location, format!("{complaint} in call to '{prefix}{}'", name.builtin.name()))
            }
        }
    }

    /// Whether the arguments of a call without a prototype are what the builtin takes.
    fn suit_builtin(&self, signature: Signature, arguments: &[Operand]) -> bool {
        let (parameters, types) = (&self.unit[signature.parameters], self.types());
        let suits = |(&parameter, argument): (&Type, &Operand)| match types.pointee(parameter) {
            Some(to) => types.pointee(argument.ty).or(types.element(argument.ty)).is_some_and(|from| {
                (types.is_void(from) || types.is_void(to) || self.are_similar(from, to))
                    && types.qualifiers(to).contains(types.qualifiers(from))
            }),
            None => types.is_arithmetic(argument.ty),
        };
        (arguments.len() == parameters.len() || (signature.is_variadic && arguments.len() > parameters.len()))
            && parameters.iter().zip(arguments).all(suits)
    }

    /// A builtin whose arguments no prototype describes. The error says what is wrong with them.
    fn generic_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        use Builtin::*;
        match (builtin, &*arguments) {
            (VaStart | VaEnd | VaCopy | SysvVaStart | SysvVaEnd | SysvVaCopy | MsVaStart | MsVaEnd | MsVaCopy, _) => {
                self.va_list_builtin(builtin, arguments, location)
            }
            (Gcroot | Gcread | Gcwrite, _) => self.collector_builtin(builtin, arguments, location),
            (ClearPadding, &[pointer]) => self.clear_padding(pointer, location),
            (ConstantP, &[argument]) => Ok(self.constant_p(argument, location)),
            (ClassifyType, &[argument, ..]) => Ok(self.classify_type(argument, location)),
            (SpeculationSafeValue, &[value] | &[value, _]) => Ok(self.value(value)),
            (Line, []) => {
                let line = self.sources.position(location).map_or(0, |position| position.line);
                Ok(self.integer_constant(line.into(), Type::INT, location))
            }
            (File | Function, []) => Ok(self.source_name(builtin == File, location)),
            (
                AddOverflow | SubOverflow | MulOverflow | AddOverflowP | SubOverflowP | MulOverflowP,
                &[left, right, result],
            ) => self.checked_arithmetic(builtin, [left, right, result], location),
            _ if builtin.flags().contains(BuiltinFlags::EXACT) => self.atomic_builtin(builtin, arguments, location),
            _ => self.real_predicate(builtin, arguments, location),
        }
    }

    /// A builtin with a prototype that the table leaves to the front end.
    fn rewrite_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Operand],
        ty: Type,
        location: Location,
    ) -> Operand {
        use Builtin::*;
        let rewritten = match builtin {
            Creal | Cimag => Ok(self.complex_part(arguments[0], builtin == Cimag, location)),
            Conj => Ok(Operand { expr: self.apply_unary(UnaryOp::Conjugate, arguments[0], location), ..arguments[0] }),
            Nan | Nans => Ok(self.call_library(&format!("nan{}", self.real_suffix(ty)), ty, arguments, location)),
            Powi => Ok(self.powi(arguments, location)),
            ExpectWithProbability => Ok(self.inline_builtin(Expect, &arguments[..2], ty, location)),
            AllocaWithAlignAndMax => Ok(self.inline_builtin(AllocaWithAlign, &arguments[..2], ty, location)),
            Iceil | Lceil | Llceil => Ok(self.call_real_function(Ceil, arguments[0], location)),
            Ifloor | Lfloor | Llfloor => Ok(self.call_real_function(Floor, arguments[0], location)),
            Irint => Ok(self.call_real_function(Rint, arguments[0], location)),
            Iround => Ok(self.call_real_function(Round, arguments[0], location)),
            ExtractReturnAddr | FrobReturnAddr => Ok(arguments[0]),
            SaddOverflow | UaddOverflow => Ok(self.inline_builtin(AddOverflow, arguments, ty, location)),
            SsubOverflow | UsubOverflow => Ok(self.inline_builtin(SubOverflow, arguments, ty, location)),
            SmulOverflow | UmulOverflow => Ok(self.inline_builtin(MulOverflow, arguments, ty, location)),
            Isinf | Isnan | Finite => self.real_predicate(builtin, arguments, location),
            _ => self.atomic_builtin(builtin, arguments, location),
        };
        rewritten.unwrap_or_else(|complaint| self.invalid(location, complaint))
    }

    /// A `Builtin` node. The arguments that must be constants are checked here.
    fn inline_builtin(&mut self, builtin: Builtin, arguments: &[Operand], ty: Type, location: Location) -> Operand {
        use Builtin::*;
        let mut exprs: SmallVec<[Expr; 6]> = arguments.iter().map(|argument| argument.expr).collect();
        if builtin == Prefetch {
            // A read, to be kept in every level of the cache.
            let defaults = [0, 3].map(|value| self.unit.integer(value, Type::INT, location));
            exprs.extend(defaults.into_iter().skip(exprs.len() - 1));
            exprs.truncate(3);
            for (position, limit) in [(1, 1), (2, 3)] {
                if self.unit.integer_value(exprs[position]).is_some_and(|value| !(0..=limit).contains(&value)) {
                    self.warning(location, "invalid argument to '__builtin_prefetch'; using zero");
                    exprs[position] = defaults[0];
                }
            }
        }
        let is_in = |position: usize, range: std::ops::RangeInclusive<i128>| {
            self.unit.integer_value(exprs[position]).is_some_and(|value| range.contains(&value))
        };
        let is_valid = match builtin {
            Prefetch => is_in(1, 0..=1) && is_in(2, 0..=3),
            ObjectSize | DynamicObjectSize => is_in(1, 0..=3),
            FrameAddress | ReturnAddress => is_in(0, 0..=0xffff),
            AllocaWithAlign => {
                is_in(1, 8..=1 << 31) && self.unit.integer_value(exprs[1]).is_some_and(|bits| bits.count_ones() == 1)
            }
            Longjmp => is_in(1, 1..=1),
            CpuSupports | CpuIs => self.literal_text(exprs[0]).is_some(),
            _ => true,
        };
        if !is_valid {
            return self
                .invalid(location, format!("invalid or non-constant argument to '__builtin_{}'", builtin.name()));
        }
        let expr = self.unit.builtin(builtin, &exprs, ty, location);
        self.computed(expr)
    }

    /// The answer waits for the optimiser, unless it is needed now or cannot change.
    fn constant_p(&mut self, argument: Operand, location: Location) -> Operand {
        let value = self.value(argument);
        let is_literal = matches!(
            self.unit.static_value(value.expr),
            Some(StaticValue { plus: Some(Anchor::String(_)), addend: 0, .. })
        );
        let is_constant = is_literal || self.unit.is_constant(value.expr);
        let may_become_constant = self.types().is_arithmetic(value.ty) && !self.unit[value.expr].has_side_effects;
        if !is_constant && may_become_constant && self.unit.options.optimize && !self.unit.wants_constant {
            return self.inline_builtin(Builtin::ConstantP, &[value], Type::INT, location);
        }
        self.recent.last_constant_p = Some(location);
        self.integer_constant(is_constant.into(), Type::INT, location)
    }

    /// The numbers are those of GCC's `enum type_class`.
    fn classify_type(&mut self, argument: Operand, location: Location) -> Operand {
        let ty = self.value(argument).ty;
        let class = match self.types().kind(ty) {
            TypeKind::Void => 0,
            TypeKind::Bool | TypeKind::Integer { .. } | TypeKind::Enum(_) => 1,
            TypeKind::Pointer(_) | TypeKind::NullPointer => 5,
            TypeKind::Real { .. } => 8,
            TypeKind::Complex(_) => 9,
            TypeKind::Record(record) => 12 + i128::from(self.unit[record].is_union),
            _ => -1,
        };
        self.integer_constant(class, Type::INT, location)
    }

    /// The name of the current file or function, as a `const char *`.
    fn source_name(&mut self, of_file: bool, location: Location) -> Operand {
        let text = if of_file {
            self.sources.position(location).map(|position| position.file.as_os_str().as_encoded_bytes())
        } else {
            self.current_function()
                .and_then(|function| self.unit[function].name)
                .map(|name| self.unit.names.bytes(name))
        };
        let literal = self.string_of(text.unwrap_or_default().to_vec(), Type::CHAR, location);
        let character = self.unit.types.qualified(Type::CHAR, Qualifiers::CONST);
        let (pointer, ty) = (self.value(literal), self.unit.types.pointer_to(character));
        self.converted(pointer, ty)
    }
}
