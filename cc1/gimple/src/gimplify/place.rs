//! Places: finding an object, reading it and writing it.

use xgcc_support::Symbol;
use xgcc_support::deepen;
use xgcc_tree::{self as tree, Decl, DeclFlags, Expr, ExprKind, Field, Qualifiers, Size, Storage};

use super::body::Body;
use super::expression::Operand;
use super::nested::FrameMember;
use super::types::Representation;
use crate::*;

/// Where an object is, and what is known of accesses to it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub base: Value,
    pub offset: i64,
    /// Of the whole address, in bytes.
    pub align: u32,
    pub path: Path,
    pub is_volatile: bool,
    /// The bytes of a scalar are in the opposite of the target's order.
    pub is_reversed: bool,
    /// For a bit-field, the rest describes its record.
    pub bit_field: Option<Field>,
    /// For a global register variable, which has no address.
    pub register: Option<Symbol>,
}

/// What the way to an object says about which other accesses can touch it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Path {
    Whole,
    /// The member at this offset in a structure.
    Member(u64),
    /// An element of the array at this offset in a structure.
    Element(u64),
    /// A bit-field, or a member of a union of scalars.
    Overlay,
    Anything,
}

impl Place {
    /// Memory of no particular type.
    pub fn new(base: Value, align: u32) -> Place {
        Place {
            base,
            offset: 0,
            align,
            path: Path::Anything,
            is_volatile: false,
            is_reversed: false,
            bit_field: None,
            register: None,
        }
    }

    pub fn moved(self, bytes: i64) -> Place {
        Place { offset: self.offset.wrapping_add(bytes), align: self.alignment_after(bytes as u64), ..self }
    }

    fn alignment_after(self, bytes: u64) -> u32 {
        self.align.min(1 << bytes.trailing_zeros().min(31))
    }

    fn volatility(self) -> Volatility {
        if self.is_volatile { Volatility::Volatile } else { Volatility::Plain }
    }
}

impl Body<'_, '_> {
    /// Finds the object that an expression designates. A mere value is put into a temporary.
    pub fn place(&mut self, expr: Expr) -> Place {
        let (unit, ty) = (self.unit, self.unit[expr].ty);
        let mut place = match unit[expr].kind {
            ExprKind::Decl(decl) => self.variable(decl),
            ExprKind::String(literal) => {
                let symbol = self.string(literal);
                Place::new(self.function.address(AddressBase::Symbol(symbol), 0), unit[literal].character_size.into())
            }
            ExprKind::Deref(pointer) => {
                let is_volatile = !unit.types.is_function(ty) && self.keeps_fault();
                Place { path: Path::Whole, is_volatile, ..Place::new(self.scalar(pointer), unit.types.alignment(ty)) }
            }
            ExprKind::Member { record, field } => deepen(|| self.member(record, field)),
            ExprKind::Index { array, index } => deepen(|| self.element(array, index, self.size_of(ty))),
            ExprKind::Part { complex, imaginary } => {
                self.place(complex).moved(self.size_of(ty) as i64 * i64::from(imaginary))
            }
            ExprKind::CompoundLiteral(decl) => {
                if !unit[decl].has_symbol() {
                    self.define_variable(decl);
                }
                self.variable(decl)
            }
            _ => {
                let operand = self.operand(expr);
                return self.in_memory(operand, ty);
            }
        };
        place.is_volatile |= unit.types.qualifiers(ty).contains(Qualifiers::VOLATILE);
        place.is_reversed = unit.is_reversed(expr);
        if unit.types.may_alias(ty) {
            place.path = Path::Anything;
        }
        place
    }

    fn member(&mut self, record: Expr, field: Field) -> Place {
        let (unit, data, outer) = (self.unit, &self.unit[field], self.place(record));
        let is_scalar = |field: Field| unit.types.is_scalar(unit[field].ty);
        let path = match unit[data.record] {
            _ if outer.path == Path::Anything => Path::Anything,
            union if union.is_union => {
                if union.fields().all(is_scalar) {
                    Path::Overlay
                } else {
                    Path::Anything
                }
            }
            _ if data.bit_field.is_some() => Path::Overlay,
            _ => Path::Member(data.offset),
        };
        match data.bit_field {
            Some(_) => Place { path, bit_field: Some(field), ..outer },
            None => Place { path, ..outer.moved(data.offset as i64) },
        }
    }

    fn element(&mut self, array: Expr, index: Expr, size: u64) -> Place {
        let mut place = self.place(array);
        place.path = match place.path {
            _ if self.unit.types.is_vector(self.unit[array].ty) => Path::Anything,
            Path::Member(offset) => Path::Element(offset),
            other => other,
        };
        let index = self.scalar(index);
        self.indexed(place, index, size)
    }

    /// The element of this size and number in the array at `place`.
    pub fn indexed(&mut self, place: Place, index: Value, size: u64) -> Place {
        if let Some(index) = self.function.as_integer(index) {
            return place.moved(index.wrapping_mul(size as i64));
        }
        let bytes = if size.is_power_of_two() {
            self.binary_constant(BinaryOperation::ShiftLeft, index, size.trailing_zeros().into())
        } else {
            self.binary_constant(BinaryOperation::Multiply, index, size.into())
        };
        let base = self.binary(BinaryOperation::PointerPlus, place.base, bytes);
        Place { base, align: place.alignment_after(size), ..place }
    }

    /// The place of a variable or a function.
    pub fn variable(&mut self, decl: Decl) -> Place {
        let (data, align) = (&self.unit[decl], self.unit.alignment_of(decl));
        let address = match data.owner {
            Some(owner) if data.function().is_some() => self.trampoline(decl, owner),
            _ if data.has_symbol() => self.symbol_address(decl),
            None if data.storage() == Some(Storage::Register) => {
                return Place {
                    register: data.assembler_name,
                    ..Place::new(self.function.undefined(self.pointer_type), align)
                };
            }
            _ if self.has_variable_size(data.ty) => {
                let holder = self.storage(decl);
                self.load(self.pointer_type, holder, Access::untyped(self.pointer_type.bytes()))
            }
            _ => self.storage(decl),
        };
        let is_volatile = self.unit.types.qualifiers(data.ty).contains(Qualifiers::VOLATILE);
        Place { path: Path::Whole, is_volatile, ..Place::new(address, align) }
    }

    pub fn symbol_address(&mut self, decl: Decl) -> Value {
        let symbol = self.symbol(decl);
        self.function.address(AddressBase::Symbol(symbol), 0)
    }

    /// The memory of a local variable; for one of variable size, the memory that holds its address.
    fn storage(&mut self, decl: Decl) -> Value {
        if let Some(address) = self.variables[decl] {
            return address;
        }
        let (data, word) = (&self.unit[decl], self.pointer_type.bytes());
        let (size, align) = match self.unit.types.size(data.ty) {
            Size::Variable(_) => (word.into(), word),
            _ => (self.size_of(data.ty), self.unit.alignment_of(decl)),
        };
        if let Some(owner) = data.owner.filter(|_| self.is_in_frame(decl)) {
            self.refuse_references(data.ty, "a variable that a nested function uses");
            return self.frame_member(owner, FrameMember::Variable(decl), size, align);
        }
        let slot = self.function.slots.push(SlotData { name: data.name, ..SlotData::new(size, align) });
        let address = self.function.address(AddressBase::Slot(slot), 0);
        self.variables[decl] = Some(address);
        self.note_storage(address, data.ty, Some(decl));
        address
    }

    /// Says where a variable of variable size is.
    pub fn bind_variable(&mut self, decl: Decl, address: Value) {
        let holder = self.storage(decl);
        self.store(holder, Access::untyped(self.pointer_type.bytes()), address);
    }

    pub fn address_of(&mut self, place: Place) -> Value {
        self.offset(place.base, place.offset)
    }

    /// The size of a type, as a value.
    pub fn size_value(&mut self, ty: tree::Type) -> Value {
        let Size::Variable(holder) = self.unit.types.size(ty) else { return self.word(self.size_of(ty) as i64) };
        let place = self.variable(holder);
        self.read_register(place, self.pointer_type.as_integer())
    }

    pub fn temporary(&mut self, ty: tree::Type) -> Place {
        let align = self.unit.types.alignment(ty).max(self.unit.types.alignment(self.unit.types.main(ty)));
        if self.has_variable_size(ty) {
            let size = self.size_value(ty);
            return Place::new(self.emit(Code::Alloca(align), self.pointer_type, &[size]), align);
        }
        let address = self.new_slot(self.size_of(ty), align);
        self.note_storage(address, ty, None);
        Place::new(address, align)
    }

    /// A place that holds the operand.
    pub fn in_memory(&mut self, operand: Operand, ty: tree::Type) -> Place {
        if let Operand::Memory(place) = operand {
            return place;
        }
        let place = self.temporary(ty);
        self.write(place, ty, operand);
        place
    }

    /// Reads an object. An aggregate stays where it is, until its value is used.
    pub fn read(&mut self, place: Place, ty: tree::Type) -> Operand {
        match self.representation(ty) {
            Representation::Register(register) => Operand::Register(match place.bit_field {
                Some(field) => self.read_bit_field(place, field, register),
                None => {
                    let value = self.read_register(place, register);
                    self.track(value, ty)
                }
            }),
            Representation::Complex(part) => {
                Operand::Complex([place, place.moved(part.bytes().into())].map(|half| self.read_register(half, part)))
            }
            Representation::Memory => Operand::Memory(place),
            Representation::Void => Operand::Void,
        }
    }

    /// Writes an object, and gives what it then holds.
    pub fn write(&mut self, place: Place, ty: tree::Type, operand: Operand) -> Operand {
        let operand = self.tracked(operand, ty);
        match (operand, place.bit_field) {
            (Operand::Register(value), Some(field)) => {
                return Operand::Register(self.write_bit_field(place, field, value));
            }
            (Operand::Register(value), None) => self.write_register(place, value),
            (Operand::Complex([real, imaginary]), _) => {
                self.write_register(place, real);
                self.write_register(place.moved(self.function[real].ty.bytes().into()), imaginary);
            }
            (Operand::Memory(source), _) => {
                let size = self.size_value(ty);
                self.copy(place, source, size);
                return Operand::Memory(if place.is_volatile { source } else { place });
            }
            (Operand::Void, _) => {}
        }
        operand
    }

    pub fn copy(&mut self, destination: Place, source: Place, size: Value) {
        let volatility = if source.is_volatile { Volatility::Volatile } else { destination.volatility() };
        let access = Access { volatility, ..Access::untyped(destination.align.min(source.align)) };
        let operands = [self.address_of(destination), self.address_of(source), size];
        if self.function.as_constant(size) != Some(0) {
            self.emit(Code::CopyMemory(access), Type::VOID, &operands);
        }
    }

    pub fn clear(&mut self, place: Place, size: Value) {
        let access = Access { volatility: place.volatility(), ..Access::untyped(place.align) };
        let operands = [self.address_of(place), self.integer(Type::I8, 0), size];
        self.emit(Code::SetMemory(access), Type::VOID, &operands);
    }

    pub fn read_register(&mut self, place: Place, ty: Type) -> Value {
        if let Some(name) = place.register {
            return self.read_global_register(name, ty);
        }
        let (base, access) = self.access(place, ty);
        let value = self.load(ty, base, access);
        if place.is_reversed { self.swap_bytes(value) } else { value }
    }

    pub fn write_register(&mut self, place: Place, value: Value) {
        if let Some(name) = place.register {
            return self.write_global_register(name, value);
        }
        let value = if place.is_reversed { self.swap_bytes(value) } else { value };
        let (base, access) = self.access(place, self.function[value].ty);
        self.store(base, access, value);
    }

    fn swap_bytes(&mut self, value: Value) -> Value {
        let ty = self.function[value].ty;
        if ty.bytes() == 1 {
            return value;
        }
        let bits = self.bits_of(value);
        let swapped = self.unary(UnaryOperation::ByteSwap, bits);
        self.bitcast(swapped, ty)
    }

    fn access(&mut self, place: Place, ty: Type) -> (Value, Access) {
        let is_strict =
            self.unit.options.strict_aliasing && !self.unit[self.decl].flags.contains(DeclFlags::NO_STRICT_ALIASING);
        let alias_set = match place.path {
            _ if !is_strict || place.is_reversed => AliasSet::ANY,
            Path::Anything => AliasSet::ANY,
            Path::Overlay => AliasSet::OVERLAY,
            // An array of characters often is storage for something else.
            Path::Element(_) if ty == Type::I8 => AliasSet::ANY,
            Path::Member(offset) | Path::Element(offset) => AliasSet::of(ty, Some(offset)),
            Path::Whole => AliasSet::of(ty, None),
        };
        let is_near = place.offset.unsigned_abs() < Access::OFFSET_LIMIT;
        let (base, offset) = if is_near { (place.base, place.offset as i32) } else { (self.address_of(place), 0) };
        (base, Access { offset, alias_set, volatility: place.volatility(), ..Access::untyped(place.align) })
    }
}
