//! The `__atomic` and `__sync` builtins, reduced to the few that later stages expand.
//!
//! Those work on unsigned integers no wider than a pointer. For other sizes libatomic is called.

use smallvec::SmallVec;

use crate::expression::Purpose;
use crate::prelude::*;

const ACQUIRE: i128 = 2;
const RELEASE: i128 = 3;
pub(crate) const SEQUENTIALLY_CONSISTENT: i128 = 5;

/// For a builtin that modifies: the one that fetches first, the operation, and whether the new value is wanted.
fn modification(builtin: Builtin) -> Option<(Builtin, BinaryOp, bool)> {
    use Builtin::*;
    const FAMILIES: [(BinaryOp, [Builtin; 4]); 6] = [
        (BinaryOp::Add, [AtomicFetchAdd, SyncFetchAndAdd, AtomicAddFetch, SyncAddAndFetch]),
        (BinaryOp::Subtract, [AtomicFetchSub, SyncFetchAndSub, AtomicSubFetch, SyncSubAndFetch]),
        (BinaryOp::BitAnd, [AtomicFetchAnd, SyncFetchAndAnd, AtomicAndFetch, SyncAndAndFetch]),
        (BinaryOp::BitOr, [AtomicFetchOr, SyncFetchAndOr, AtomicOrFetch, SyncOrAndFetch]),
        (BinaryOp::BitXor, [AtomicFetchXor, SyncFetchAndXor, AtomicXorFetch, SyncXorAndFetch]),
        (BinaryOp::BitAnd, [AtomicFetchNand, SyncFetchAndNand, AtomicNandFetch, SyncNandAndFetch]),
    ];
    FAMILIES
        .iter()
        .find_map(|(op, family)| Some((family[0], *op, family.iter().position(|&member| member == builtin)? >= 2)))
}

impl Parser<'_> {
    /// Checks the arguments of an atomic builtin and reduces it.
    pub(super) fn atomic_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Operand],
        location: Location,
    ) -> Result<Operand, &'static str> {
        use Builtin::*;
        arguments.iter_mut().for_each(|argument| *argument = self.nonvoid_value(*argument));
        self.check_memory_orders(builtin, arguments, location);
        let [acquire, release, strongest, zero, one] = [ACQUIRE, RELEASE, SEQUENTIALLY_CONSISTENT, 0, 1]
            .map(|value| self.integer_constant(value, Type::INT, location));
        match (builtin, &*arguments) {
            (SyncSynchronize, []) => {
                return Ok(self.inline_builtin(AtomicThreadFence, &[strongest], Type::VOID, location));
            }
            (AtomicAlwaysLockFree, _) => return Err("non-constant size in call to '__atomic_always_lock_free'"),
            (AtomicIsLockFree, _) => return Ok(self.call_library(builtin.name(), Type::BOOL, arguments, location)),
            (AtomicTestAndSet | AtomicClear, &[flag, order]) => {
                let byte = self.unit.types.pointer_to(Type::UNSIGNED_CHAR);
                let (flag, (reduced, value)) = (
                    self.converted(flag, byte),
                    if builtin == AtomicClear { (AtomicStoreN, zero) } else { (AtomicExchangeN, one) },
                );
                return Ok(self.scalar_atomic(reduced, &[flag, value, order], location));
            }
            _ => self.check_atomic_arguments(builtin, arguments)?,
        }
        Ok(match (builtin, &*arguments, modification(builtin)) {
            (AtomicLoad, [_, _, _], _)
            | (AtomicStore, [_, _, _], _)
            | (AtomicExchange, [_, _, _, _], _)
            | (AtomicCompareExchange, [_, _, _, _, _, _], _) => self.memory_atomic(builtin, arguments, location),
            (AtomicLoadN, [_, _], _)
            | (AtomicStoreN | AtomicExchangeN, [_, _, _], _)
            | (AtomicCompareExchangeN, [_, _, _, _, _, _], _) => self.scalar_atomic(builtin, arguments, location),
            (SyncLockTestAndSet, &[object, value, ..], _) => {
                self.scalar_atomic(AtomicExchangeN, &[object, value, acquire], location)
            }
            (SyncLockRelease, &[object, ..], _) => self.scalar_atomic(AtomicStoreN, &[object, zero, release], location),
            (SyncBoolCompareAndSwap | SyncValCompareAndSwap, &[object, old, new, ..], _) => {
                let ty = self.atomic_value_type(object);
                let old = self.converted(old, ty);
                let (assignment, expected) = self.save(old);
                let address = self.address_of(expected, location);
                let swap = self.scalar_atomic(
                    AtomicCompareExchangeN,
                    &[object, address, new, zero, strongest, strongest],
                    location,
                );
                let swap = self.operand_after(Some(assignment), swap);
                if builtin == SyncBoolCompareAndSwap { swap } else { self.operand_after(Some(swap.expr), expected) }
            }
            (_, &[object, value, ..], Some(how)) if builtin.name().starts_with("__sync") => {
                self.atomic_modification(how, [object, value, strongest], location)
            }
            (_, &[object, value, order], Some(how)) => self.atomic_modification(how, [object, value, order], location),
            _ => return Err("wrong number of arguments"),
        })
    }

    fn check_atomic_arguments(&mut self, builtin: Builtin, arguments: &mut [Operand]) -> Result<(), &'static str> {
        use Builtin::*;
        let types = self.types();
        let object = types
            .pointee(arguments.first().ok_or("too few arguments")?.ty)
            .ok_or("first argument that is not a pointer")?;
        let size =
            types.constant_size(object).filter(|&size| size > 0).ok_or("pointer to a type without a constant size")?;
        let in_memory = matches!(builtin, AtomicLoad | AtomicStore | AtomicExchange | AtomicCompareExchange);
        if !in_memory
            && (types.integer_shape(object).is_none()
                || (types.main(object) == Type::BOOL && modification(builtin).is_some()))
        {
            return Err("incompatible operand type");
        }
        let pointers = match builtin {
            AtomicLoad | AtomicStore | AtomicCompareExchangeN => 1,
            AtomicExchange | AtomicCompareExchange => 2,
            _ => 0,
        };
        for (position, argument) in arguments.iter_mut().enumerate().skip(1) {
            if position > pointers {
                let is_value = !in_memory && self.types().integer_shape(argument.ty).is_some();
                if !is_value {
                    *argument = self.convert_as_if_by_assignment(
                        *argument,
                        Type::LONG_LONG,
                        Purpose::Argument { number: position as u32 + 1, function: None },
                        argument.location,
                    );
                }
            } else if self
                .types()
                .pointee(argument.ty)
                .is_none_or(|pointee| in_memory && self.types().constant_size(pointee) != Some(size))
            {
                return Err("size mismatch between pointer arguments");
            }
        }
        Ok(())
    }

    /// The first argument of a builtin whose name ends in the object's size, as `__atomic_load_4` does.
    pub(super) fn as_object_of_size(&mut self, object: Operand, size: &str) -> Operand {
        let word = size.parse().ok().and_then(|size| self.types().integer_of_size(size, false)).unwrap_or(Type::ERROR);
        let (object, pointer) = (self.value(object), self.unit.types.pointer_to(word));
        if self.types().is_pointer(object.ty) { self.converted(object, pointer) } else { object }
    }

    /// A null pointer stands for an object of the usual alignment.
    pub(super) fn is_always_lock_free(&self, size: i128, object: Operand) -> bool {
        let mut pointer = object.expr;
        while let ExprKind::Convert(inner) = self.unit[pointer].kind {
            pointer = inner;
        }
        let is_aligned = match (self.unit.integer_value(pointer), self.types().pointee(self.unit[pointer].ty)) {
            (Some(address), _) => address % size.max(1) == 0,
            (None, pointee) => pointee.is_some_and(|pointee| i128::from(self.types().alignment(pointee)) >= size),
        };
        size.count_ones() == 1 && size <= self.unit.target.pointer.size.into() && is_aligned
    }

    fn atomic_value_type(&mut self, object: Operand) -> Type {
        let pointee = self.types().pointee(object.ty).unwrap_or(Type::ERROR);
        self.unit.types.unqualified(pointee)
    }

    /// The unsigned integer that stands for an object, and may alias it, if there is one of its size.
    fn atomic_word(&mut self, object: Operand) -> Option<Type> {
        let ty = self.atomic_value_type(object);
        let word = self.types().integer_of_size(self.types().constant_size(ty)?, false)?;
        let alignment = Some(self.types().alignment(ty));
        Some(self.unit.types.intern(Spelling { may_alias: true, alignment, ..*self.types().spelling(word) }))
    }

    fn atomic_modification(
        &mut self,
        (fetch, op, gives_new): (Builtin, BinaryOp, bool),
        [object, value, order]: [Operand; 3],
        location: Location,
    ) -> Operand {
        let (ty, word) = (self.atomic_value_type(object), self.atomic_word(object).unwrap_or(Type::ERROR));
        if !gives_new {
            return self.scalar_atomic(fetch, &[object, value, order], location);
        }
        let value = self.converted(value, word);
        let (assignment, value) = self.save(value);
        let old = self.scalar_atomic(fetch, &[object, value, order], location);
        let old = self.convert(old, word);
        let mut new = self.unit.binary(op, old, value.expr, word, location);
        if fetch == Builtin::AtomicFetchNand {
            new = self.unit.unary(UnaryOp::BitNot, new, word, location);
        }
        let new = self.converted(self.computed(new), ty);
        self.operand_after(Some(assignment), new)
    }

    /// One of the builtins that later stages know, on an integer or a pointer.
    pub(crate) fn scalar_atomic(&mut self, builtin: Builtin, arguments: &[Operand], location: Location) -> Operand {
        let ty = self.atomic_value_type(arguments[0]);
        let Some(word) = self.atomic_word(arguments[0]) else { return self.error_operand(location) };
        let (pointer, value) = (self.unit.types.pointer_to(word), self.types().main(word));
        let (parameters, result): (&[Type], Type) = match builtin {
            Builtin::AtomicLoadN => (&[pointer, Type::INT], value),
            Builtin::AtomicStoreN => (&[pointer, value, Type::INT], Type::VOID),
            Builtin::AtomicCompareExchangeN => {
                (&[pointer, pointer, value, Type::BOOL, Type::INT, Type::INT], Type::BOOL)
            }
            _ => (&[pointer, value, Type::INT], value),
        };
        let mut converted = SmallVec::<[Operand; 6]>::new();
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            let argument = if parameter == value && self.types().main(ty) == Type::BOOL {
                self.converted(argument, ty)
            } else {
                argument
            };
            converted.push(self.converted(argument, parameter));
        }
        let size = self.types().constant_size(word).unwrap_or(0);
        let outcome = if size <= self.unit.target.pointer.size.into() {
            self.inline_builtin(builtin, &converted, result, location)
        } else {
            // libatomic's compare-and-exchange is always the strong one.
            converted.retain(|argument| argument.ty != Type::BOOL);
            self.call_library(
                &format!("{}_{size}", builtin.name().trim_end_matches("_n")),
                result,
                &converted,
                location,
            )
        };
        if result == value { self.converted(outcome, ty) } else { outcome }
    }

    /// `__atomic_load`, `__atomic_store`, `__atomic_exchange` or `__atomic_compare_exchange`, which take their
    /// values by address and so serve any type.
    pub(crate) fn memory_atomic(&mut self, builtin: Builtin, arguments: &[Operand], location: Location) -> Operand {
        let Some(word) = self.atomic_word(arguments[0]) else {
            return self.atomic_of_any_size(builtin, arguments, location);
        };
        let pointer = self.unit.types.pointer_to(word);
        let object = self.converted(arguments[0], pointer);
        let word_at = |parser: &mut Self, position: usize| {
            let address = parser.convert(arguments[position], pointer);
            let place = parser.unit.expr(ExprKind::Deref(address), word, location);
            parser.computed(place)
        };
        let (outcome, destination) = match builtin {
            Builtin::AtomicLoad => (self.scalar_atomic(Builtin::AtomicLoadN, &[object, arguments[2]], location), 1),
            Builtin::AtomicExchange => {
                let value = word_at(self, 1);
                (self.scalar_atomic(Builtin::AtomicExchangeN, &[object, value, arguments[3]], location), 2)
            }
            Builtin::AtomicStore => {
                let value = word_at(self, 1);
                return self.scalar_atomic(Builtin::AtomicStoreN, &[object, value, arguments[2]], location);
            }
            _ => {
                let reduced = [object, arguments[1], word_at(self, 2), arguments[3], arguments[4], arguments[5]];
                return self.scalar_atomic(Builtin::AtomicCompareExchangeN, &reduced, location);
            }
        };
        let destination = word_at(self, destination);
        let store = self.unit.assign(destination.expr, outcome.expr, location);
        self.converted(self.computed(store), Type::VOID)
    }

    fn atomic_of_any_size(&mut self, builtin: Builtin, arguments: &[Operand], location: Location) -> Operand {
        let ty = self.atomic_value_type(arguments[0]);
        let size = self.unit.size_of(ty, location);
        let compares = builtin == Builtin::AtomicCompareExchange;
        let mut converted = vec![self.computed(size)];
        for (_, &argument) in arguments.iter().enumerate().filter(|&(position, _)| !(compares && position == 3)) {
            converted.push(self.converted(
                argument,
                if self.types().is_pointer(argument.ty) { Type::VOID_POINTER } else { Type::INT },
            ));
        }
        self.call_library(builtin.name(), if compares { Type::BOOL } else { Type::VOID }, &converted, location)
    }
}
