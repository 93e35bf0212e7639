//! The builtins that are expanded inline, apart from atomics and checked arithmetic.

use xgcc_support::{Builtin, ByteOrder};
use xgcc_tree::{self as tree, Expr, ExprKind};

use super::body::Body;
use super::expression::Operand;
use super::place::Place;
use crate::BinaryOperation::{Add, And, CopySign, Or, ShiftLeft, ShiftRight, Xor};
use crate::*;

impl Body<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], ty: tree::Type) -> Operand {
        use Builtin::*;
        if builtin == CallWithStaticChain {
            self.given_chain = Some(self.scalar(arguments[1]));
            return self.operand(arguments[0]);
        }
        if let Some(instruction) = builtin.instruction(self.unit.target.architecture) {
            return self.fixed_instruction(instruction, ty);
        }
        if matches!(builtin, Gcroot | Gcread | Gcwrite) {
            return self.collector_builtin(builtin, arguments, ty);
        }
        if self.unit.types.is_void(ty) {
            self.builtin_for_effect(builtin, arguments);
            return Operand::Void;
        }
        let result = self.register_type(ty);
        Operand::Register(match builtin {
            Expect | AssumeAligned => {
                arguments[1..].iter().for_each(|&hint| self.discard(hint));
                self.scalar(arguments[0])
            }
            ConstantP => self.ask(Question::IsConstant, arguments[0], result, 0),
            ObjectSize | DynamicObjectSize => {
                let kind = self.constant_argument(arguments, 1, 0) as u8;
                let query = SizeQuery {
                    is_of_member: kind & 1 != 0,
                    is_lower_bound: kind & 2 != 0,
                    is_dynamic: builtin == DynamicObjectSize,
                };
                let unknown = if query.is_lower_bound { 0 } else { -1 };
                self.marking_members(true, |body| body.ask(Question::ObjectSize(query), arguments[0], result, unknown))
            }
            VaArgPackLen => self.emit(Code::Pending(Question::ArgumentPackLength), result, &[]),
            Alloca => self.alloca(arguments[0], self.unit.target.biggest_alignment),
            AllocaWithAlign => self.alloca(arguments[0], (self.constant_argument(arguments, 1, 8) / 8).max(1)),
            FrameAddress => self.emit(Code::FrameAddress(self.constant_argument(arguments, 0, 0)), result, &[]),
            ReturnAddress => self.emit(Code::ReturnAddress(self.constant_argument(arguments, 0, 0)), result, &[]),
            DwarfCfa => self.emit(Code::CanonicalFrameAddress, result, &[]),
            StackSave => self.emit(Code::StackSave, result, &[]),
            ApplyArgs => {
                self.function.flags |= FunctionFlags::SAVES_ARGUMENTS | FunctionFlags::OPAQUE;
                self.emit(Code::SavedArguments, result, &[])
            }
            Apply => self.untyped_call(arguments),
            Setjmp => {
                self.function.flags |= FunctionFlags::CALLS_SETJMP;
                self.emit_on(Code::SetJump, result, arguments)
            }
            Clz | Ctz | Popcount | Parity | Clrsb | Ffs => {
                let value = self.scalar(arguments[0]);
                let count = self.count_bits(builtin, value);
                self.resize(count, result, Signedness::Unsigned)
            }
            Bswap => self.emit_on(Code::Unary(UnaryOperation::ByteSwap), result, arguments),
            Abs | Fabs => self.emit_on(Code::Unary(UnaryOperation::Abs), result, arguments),
            Copysign => self.emit_on(Code::Binary(CopySign), result, arguments),
            Signbit => self.sign_bit(arguments[0], result),
            CpuSupports | CpuIs => self.ask_about_processor(builtin, arguments[0], result),
            AddOverflow => self.checked_arithmetic(BinaryOperation::Add, arguments, result),
            SubOverflow => self.checked_arithmetic(BinaryOperation::Subtract, arguments, result),
            MulOverflow => self.checked_arithmetic(BinaryOperation::Multiply, arguments, result),
            _ => self.atomic(builtin, arguments, result).unwrap_or_else(|| {
                self.refuse(builtin);
                self.function.undefined(result)
            }),
        })
    }

    fn builtin_for_effect(&mut self, builtin: Builtin, arguments: &[Expr]) {
        use Builtin::*;
        let code = match builtin {
            VaStart => Code::VaStart,
            VaEnd => return self.discard(arguments[0]),
            CpuInit => return self.identify_processor(),
            VaCopy => return self.copy_argument_list(arguments[0], arguments[1]),
            UnwindInit => {
                self.empty_asm(Asm { clobbers: vec![Asm::CALL_SAVED.into()], ..Asm::barrier() }, &[]);
                return;
            }
            Unreachable => Code::Unreachable,
            Trap => Code::Trap,
            Longjmp => Code::LongJump,
            Return => {
                self.function.flags |= FunctionFlags::OPAQUE;
                Code::UntypedReturn
            }
            StackRestore => Code::StackRestore,
            Prefetch => {
                let write = self.constant_argument(arguments, 1, 0) != 0;
                Code::Prefetch { write, locality: self.constant_argument(arguments, 2, 3).min(3) as u8 }
            }
            AtomicStoreN => return self.atomic_store(arguments),
            AtomicThreadFence | AtomicSignalFence => return self.fence(arguments[0], builtin == AtomicThreadFence),
            _ => return self.refuse(builtin),
        };
        let statement = self.emit_on(code, Type::VOID, &arguments[..arguments.len().min(1)]);
        if self.function.is_terminator(statement) {
            self.leave_block();
        }
    }

    pub fn refuse(&mut self, builtin: Builtin) {
        match builtin {
            Builtin::VaArgPack => self.error("invalid use of '__builtin_va_arg_pack ()'"),
            _ => self.error(format!("'__builtin_{}' is not supported", builtin.name())),
        }
    }

    fn emit_on(&mut self, code: Code, ty: Type, arguments: &[Expr]) -> Value {
        let operands: smallvec::SmallVec<[Value; 2]> =
            arguments.iter().map(|&argument| self.scalar(argument)).collect();
        self.emit(code, ty, &operands)
    }

    fn constant_argument(&self, arguments: &[Expr], position: usize, default: u32) -> u32 {
        arguments
            .get(position)
            .and_then(|&argument| self.unit.integer_value(argument))
            .map_or(default, |value| value as u32)
    }

    /// Leaves a question about a value for the optimiser. The value's effects never happen.
    fn ask(&mut self, question: Question, subject: Expr, ty: Type, unknown: i64) -> Value {
        let data = &self.unit[subject];
        let is_worth_asking = self.unit.options.optimize || question != Question::IsConstant;
        if is_worth_asking
            && !data.has_side_effects
            && let Operand::Register(value) = self.operand(subject)
        {
            return self.emit(Code::Pending(question), ty, &[value]);
        }
        self.integer(ty, unknown)
    }

    pub fn marking_members<T>(&mut self, is_wanted: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.marks_members;
        self.marks_members = is_wanted && self.unit.options.optimize;
        let result = lower(self);
        self.marks_members = outer;
        result
    }

    /// Notes the size of a member on its address. The last member of a record may be longer than it says.
    pub fn mark_member(&mut self, object: Expr, address: Value) -> Value {
        let unit = self.unit;
        if self.marks_members
            && let ExprKind::Member { field, .. } = unit[object].kind
            && unit[unit[field].record].fields().next_back() != Some(field)
            && !unit[unit[field].record].is_union
            && unit.types.element(unit[field].ty).is_some()
            && let Some(size) = unit.types.constant_size(unit[field].ty).and_then(|size| u32::try_from(size).ok())
            && size != 0
        {
            return self.emit(Code::Pending(Question::Member(size)), self.function.pointer_type, &[address]);
        }
        address
    }

    fn alloca(&mut self, size: Expr, align: u32) -> Value {
        self.alloca_count += 1;
        let address = self.emit_on(Code::Alloca(align), self.pointer_type, &[size]);
        self.accept_nonlocal_gotos();
        address
    }

    fn copy_argument_list(&mut self, destination: Expr, source: Expr) {
        let list = self.unit.types.pointee(self.unit[destination].ty).expect("a list is passed by its address");
        let [destination, source] =
            [destination, source].map(|pointer| Place::new(self.scalar(pointer), self.pointer_type.bytes()));
        let size = self.size_value(list);
        self.copy(destination, source, size);
    }

    fn count_bits(&mut self, builtin: Builtin, value: Value) -> Value {
        match builtin {
            Builtin::Clz => self.unary(UnaryOperation::CountLeadingZeros, value),
            Builtin::Ctz => self.unary(UnaryOperation::CountTrailingZeros, value),
            Builtin::Popcount => self.unary(UnaryOperation::PopCount, value),
            Builtin::Parity => {
                let count = self.unary(UnaryOperation::PopCount, value);
                self.binary_constant(And, count, 1)
            }
            Builtin::Clrsb => {
                let sign = self.binary_constant(
                    ShiftRight(Signedness::Signed),
                    value,
                    (self.function[value].ty.bits() - 1).into(),
                );
                let magnitude = self.binary(Xor, value, sign);
                let without_sign = self.binary_constant(ShiftLeft, magnitude, 1);
                let nonzero = self.binary_constant(Or, without_sign, 1);
                self.unary(UnaryOperation::CountLeadingZeros, nonzero)
            }
            _ => {
                let zeros = self.unary(UnaryOperation::CountTrailingZeros, value);
                let (position, is_zero) =
                    (self.binary_constant(Add, zeros, 1), self.compare_constant(Condition::Eq, value, 0));
                self.select(is_zero, value, position)
            }
        }
    }

    fn sign_bit(&mut self, argument: Expr, result: Type) -> Value {
        let (value, ty) = (self.scalar(argument), self.unit[argument].ty);
        let register = self.function[value].ty;
        let bits = if register.bytes() > self.pointer_type.bytes() {
            let is_little_endian = self.unit.target.byte_order == ByteOrder::Little;
            let place = self.in_memory(Operand::Register(value), ty);
            self.read_register(
                place.moved(if is_little_endian { i64::from(register.bits() / 8 - 1) } else { 0 }),
                Type::I8,
            )
        } else {
            self.bits_of(value)
        };
        let is_negative = self.compare_constant(Condition::Lt, bits, 0);
        self.resize(is_negative, result, Signedness::Unsigned)
    }
}
