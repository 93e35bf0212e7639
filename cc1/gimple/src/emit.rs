//! Shorthands for making statements, shared by everything that writes GIMPLE.

use xgcc_support::Location;

use crate::*;

/// Something that puts new statements at some point of a function.
pub trait Emit {
    fn function(&mut self) -> &mut Function;

    /// Makes a statement, or finds a value that is as good.
    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Value;

    fn emit(&mut self, code: Code, ty: Type, operands: &[Value]) -> Value {
        self.emit_with(code, ty, operands, StatementFlags::empty())
    }

    fn type_of(&mut self, value: Value) -> Type {
        self.function()[value].ty
    }

    fn integer(&mut self, ty: Type, value: i64) -> Value {
        self.function().integer(ty, value)
    }

    fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.function().constant(ty, bits)
    }

    /// An integer constant as wide as a pointer.
    fn word(&mut self, value: i64) -> Value {
        let ty = self.function().pointer_type.as_integer();
        self.integer(ty, value)
    }

    fn unary(&mut self, operation: UnaryOperation, operand: Value) -> Value {
        let ty = self.type_of(operand);
        self.emit(Code::Unary(operation), ty, &[operand])
    }

    fn binary(&mut self, operation: BinaryOperation, left: Value, right: Value) -> Value {
        let ty = self.type_of(left);
        self.emit(Code::Binary(operation), ty, &[left, right])
    }

    /// A binary operation whose right operand is a constant. The count of a shift is an `I32`.
    fn binary_constant(&mut self, operation: BinaryOperation, left: Value, right: u128) -> Value {
        use BinaryOperation::*;
        let is_shift = matches!(operation, ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight);
        if is_shift && right == 0 {
            return left;
        }
        let ty = if is_shift { Type::I32 } else { self.type_of(left) };
        let right = self.constant(ty, right);
        self.binary(operation, left, right)
    }

    /// Compares two scalars.
    fn compare(&mut self, condition: Condition, left: Value, right: Value) -> Value {
        self.emit(Code::Compare(condition), Type::BOOL, &[left, right])
    }

    fn compare_constant(&mut self, condition: Condition, left: Value, right: u128) -> Value {
        let ty = self.type_of(left);
        let right = self.constant(ty, right);
        self.compare(condition, left, right)
    }

    fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        let ty = self.type_of(if_true);
        self.emit(Code::Select, ty, &[condition, if_true, if_false])
    }

    /// The same bits as another type of the same size.
    fn bitcast(&mut self, value: Value, ty: Type) -> Value {
        let function = self.function();
        if function[value].ty == ty {
            return value;
        }
        let may_move = function.flags.contains(FunctionFlags::HAS_REFERENCES)
            && function[value].ty.is_pointer()
            && !function[value].code.is_invariant();
        let value = if may_move { self.pin(value) } else { value };
        if self.type_of(value) == ty { value } else { self.emit(Code::Convert(Conversion::Bitcast), ty, &[value]) }
    }

    fn pin(&mut self, pointer: Value) -> Value {
        let ty = self.type_of(pointer).as_integer();
        self.emit(Code::Pin, ty, &[pointer])
    }

    /// The bits of a value as an integer.
    fn bits_of(&mut self, value: Value) -> Value {
        let ty = Type::integer(self.type_of(value).bytes());
        self.bitcast(value, ty)
    }

    /// Extends or truncates an integer, or extends a truth value.
    fn resize(&mut self, value: Value, ty: Type, signedness: Signedness) -> Value {
        let from = self.type_of(value);
        if from == ty {
            return value;
        }
        let signedness = if from == Type::BOOL { Signedness::Unsigned } else { signedness };
        if let Some(bits) = self.function().as_constant(value).filter(|_| !ty.is_vector()) {
            return self
                .constant(ty, if signedness == Signedness::Signed { from.sign_extend(bits) as u128 } else { bits });
        }
        let conversion = if from.bits() < ty.bits() { Conversion::Extend(signedness) } else { Conversion::Truncate };
        self.emit(Code::Convert(conversion), ty, &[value])
    }

    /// A pointer moved by a constant number of bytes.
    fn offset(&mut self, pointer: Value, bytes: i64) -> Value {
        if bytes == 0 {
            return pointer;
        }
        if let Some(address) = self.function().as_address(pointer) {
            return self.function().address(address.base, address.offset.wrapping_add(bytes));
        }
        let bytes = self.word(bytes);
        self.binary(BinaryOperation::PointerPlus, pointer, bytes)
    }

    fn load(&mut self, ty: Type, base: Value, access: Access) -> Value {
        self.emit(Code::Load(access), ty, &[base])
    }

    fn store(&mut self, base: Value, access: Access, value: Value) -> Value {
        self.emit(Code::Store(access), Type::VOID, &[base, value])
    }

    /// Sets so many pointers to null.
    fn clear_words(&mut self, address: Value, words: u32) {
        let pointer = self.function().pointer_type;
        let access = Access::untyped(pointer.bytes());
        if words == 1 {
            let null = self.integer(pointer, 0);
            self.store(address, access, null);
        } else {
            let operands = [address, self.integer(Type::I8, 0), self.word(i64::from(words * pointer.bytes()))];
            self.emit(Code::SetMemory(access), Type::VOID, &operands);
        }
    }

    /// Calls a function of type `void (void)`.
    fn call_without_arguments(&mut self, callee: SymbolId) -> Value {
        let signature = Signature::new(Default::default(), (Passing::Scalar(Extension::None), Type::VOID));
        let site = self.function().calls.push(CallSite { signature, flags: CallFlags::empty() });
        let callee = self.function().address(AddressBase::Symbol(callee), 0);
        self.emit(Code::Call(site), Type::VOID, &[callee])
    }

    /// The address of a new slot.
    fn new_slot(&mut self, size: u64, align: u32) -> Value {
        let slot = self.function().slots.push(SlotData::new(size, align));
        self.function().address(AddressBase::Slot(slot), 0)
    }
}

/// Makes statements just as they are asked for, at one point.
pub struct Builder<'a> {
    pub function: &'a mut Function,
    block: Block,
    before: Option<Value>,
    location: Location,
}

impl<'a> Builder<'a> {
    /// Puts statements before `position`, and gives them its location.
    pub fn before(function: &'a mut Function, position: Value) -> Self {
        let block = function.block_of(position).expect("the position is in a block");
        Builder { block, before: Some(position), location: function[position].location, function }
    }

    /// Puts statements at the end of a block, though before its terminator if it has one yet.
    pub fn at_end(function: &'a mut Function, block: Block) -> Self {
        match function[block].last().filter(|&last| function.is_terminator(last)) {
            Some(terminator) => Builder::before(function, terminator),
            None => Builder { function, block, before: None, location: Location::UNKNOWN },
        }
    }
}

impl Emit for Builder<'_> {
    fn function(&mut self) -> &mut Function {
        self.function
    }

    fn emit_with(&mut self, code: Code, ty: Type, operands: &[Value], flags: StatementFlags) -> Value {
        let value = self.function.create(code, ty, operands, self.location);
        self.function[value].flags = flags;
        match self.before {
            Some(position) => self.function.insert_before(position, value),
            None => self.function.append(self.block, value),
        }
        value
    }
}
