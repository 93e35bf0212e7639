//! `__builtin_clear_padding (pointer)`, spelled out as a loop over the elements that masks their bytes.

use xgcc_support::{ByteOrder, FloatFormat};

use crate::expression::Operator;
use crate::prelude::*;

/// The bytes of the x87 format that hold its value.
const X87_VALUE_BYTES: usize = 10;

/// The mask of a larger element is not built.
const LARGEST_ELEMENT: u64 = 1 << 24;

impl Parser<'_> {
    pub(super) fn clear_padding(&mut self, pointer: Operand, location: Location) -> Result<Operand, &'static str> {
        let pointer = self.value(pointer);
        let whole = self.types().pointee(pointer.ty).ok_or("argument that is not a pointer")?;
        if !self.types().is_complete(whole) || self.types().qualifiers(whole).contains(Qualifiers::CONST) {
            return Err("pointer to an incomplete or 'const' type");
        }
        let element = self.innermost_element(whole);
        let size = self.types().constant_size(element).filter(|&size| size <= LARGEST_ELEMENT);
        let mut mask = vec![0; size.ok_or("pointer to a structure that is too large or of variable size")? as usize];
        self.mark_value_bits(element, &mut mask);

        let byte_pointer = self.unit.types.pointer_to(Type::UNSIGNED_CHAR);
        let start = self.converted(pointer, byte_pointer);
        let (set_cursor, cursor) = self.save(start);
        let total = self.unit.size_of(whole, location);
        let end = self.binary_operation(Operator::Arithmetic(BinaryOp::Add), cursor, self.computed(total), location);
        let (set_end, end) = self.save(end);
        let clearings = (0..).zip(&mask).filter(|&(_, &kept)| kept != 0xff);
        let clearings = clearings.map(|(offset, &kept)| self.mask_byte(cursor, offset, kept, location)).collect();
        let body = self.block_of_effects(clearings, None, location);
        let stride = self.integer_constant(mask.len() as i128, Type::LONG, location);
        let step = self.compound_assignment(BinaryOp::Add, Operand { is_lvalue: true, ..cursor }, stride, location);
        let condition = Some(self.unit.compare(Comparison::NotEqual, cursor.expr, end.expr, Type::INT, location));
        let repeat = StmtKind::Loop { condition, body, step: Some(step.expr), tests_first: true };
        let block = self.block_of_effects(vec![set_cursor, set_end], Some(repeat), location);
        let expr = self.unit.expr(ExprKind::Statements { block, value: None }, Type::VOID, location);
        Ok(self.computed(expr))
    }

    fn mask_byte(&mut self, base: Operand, offset: i128, kept: u8, location: Location) -> Expr {
        let offset = self.integer_constant(offset, Type::LONG, location);
        let (byte, ty) = (self.subscript(base, offset, location).expr, Type::UNSIGNED_CHAR);
        let mask = self.unit.integer(kept.into(), ty, location);
        let value = if kept == 0 { mask } else { self.unit.binary(BinaryOp::BitAnd, byte, mask, ty, location) };
        self.unit.assign(byte, value, location)
    }

    fn block_of_effects(&mut self, effects: Vec<Expr>, last: Option<StmtKind>, location: Location) -> Stmt {
        let kinds = effects.into_iter().map(StmtKind::Evaluate).chain(last);
        let statements: Vec<Stmt> = kinds.map(|kind| self.unit.stmt(kind, location)).collect();
        let statements = self.unit.lists.stmts.add(&statements);
        self.unit.stmt(StmtKind::Block { statements, locals: List::EMPTY }, location)
    }

    /// Sets the bits of `mask` that belong to the value of an object at its start.
    fn mark_value_bits(&self, ty: Type, mask: &mut [u8]) {
        let size = self.types().constant_size(ty).unwrap_or(0) as usize;
        match self.types().kind(ty) {
            TypeKind::Real { format: FloatFormat::X87Extended, .. } => mask[..X87_VALUE_BYTES].fill(0xff),
            TypeKind::Array { element, .. } | TypeKind::Complex(element) | TypeKind::Vector { element, .. } => {
                let stride = self.types().constant_size(element).unwrap_or(0) as usize;
                mask[..size].chunks_mut(stride.max(1)).for_each(|part| self.mark_value_bits(element, part));
            }
            TypeKind::Record(record) => self.unit[record].fields().for_each(|field| self.mark_field_bits(field, mask)),
            _ => mask[..size].fill(0xff),
        }
    }

    fn mark_field_bits(&self, field: Field, mask: &mut [u8]) {
        let FieldData { name, ty, offset, bit_field, record, .. } = self.unit[field];
        let mask = &mut mask[offset as usize..];
        let Some(BitField { first_bit, width }) = bit_field else { return self.mark_value_bits(ty, mask) };
        let is_big_endian = (self.unit.target.byte_order == ByteOrder::Big) != self.unit[record].has_reverse_order;
        for bit in (usize::from(first_bit)..).take(width.into()).filter(|_| name.is_some()) {
            mask[bit / 8] |= if is_big_endian { 0x80 >> (bit % 8) } else { 1 << (bit % 8) };
        }
    }
}
