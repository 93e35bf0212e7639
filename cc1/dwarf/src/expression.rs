//! Location descriptions (DWARF 5, 2.5 and 2.6): programs for the debugger's stack machine.
//!
//! The stack holds words. The bits beyond a value's own type may be anything, so an operation that would see them
//! extends its operands first.

use gimli::DwOp;
use gimli::constants::*;
use xgcc_gimple::{BinaryOperation, Code, Condition, Conversion, Signedness, SymbolId, Type, UnaryOperation};
use xgcc_rtl::debug::{Description, Fragment, Source, SourceData};

#[derive(Default)]
pub struct Expression {
    pub bytes: Vec<u8>,
    /// Where the addresses of symbols go.
    pub symbols: Vec<(usize, SymbolId)>,
}

pub struct Encoder<'a> {
    function: &'a Description,
    /// In bytes.
    word: u32,
    expression: Expression,
}

impl<'a> Encoder<'a> {
    pub fn new(function: &'a Description, word: u32) -> Self {
        Encoder { function, word, expression: Expression::default() }
    }

    /// For a variable in memory, at the address that `source` gives, or at the one that is stored there.
    pub fn memory(mut self, source: Source, is_indirect: bool) -> Option<Expression> {
        self.push(source)?;
        if is_indirect {
            self.op(DW_OP_deref);
        }
        Some(self.expression)
    }

    /// For a variable of this size, of which some fragments are known.
    pub fn fragments(mut self, fragments: &[Fragment], size: u64) -> Option<Expression> {
        let (mut done, mut is_known) = (0, false);
        for &Fragment { offset, size: own, source } in fragments {
            let (length, symbols) = (self.expression.bytes.len(), self.expression.symbols.len());
            if offset > done {
                self.op(DW_OP_piece).unsigned(offset - done);
            }
            if self.fragment(source, own, u64::from(own) < size).is_some() {
                (done, is_known) = (offset + u64::from(own), true);
            } else {
                self.expression.bytes.truncate(length);
                self.expression.symbols.truncate(symbols);
            }
        }
        if done < size {
            self.op(DW_OP_piece).unsigned(size - done);
        }
        is_known.then_some(self.expression)
    }

    fn fragment(&mut self, source: Source, size: u32, is_piece: bool) -> Option<()> {
        match self.function.sources[source] {
            SourceData::Register(number) => _ = self.register(DW_OP_reg0, DW_OP_regx, number),
            SourceData::Spilled(offset) => _ = self.op(DW_OP_fbreg).signed(offset.into()),
            SourceData::Words(words) => {
                return words.into_iter().try_for_each(|half| self.fragment(half, self.word, true));
            }
            SourceData::Constant(halves) if size > self.word => {
                self.op(DW_OP_implicit_value).unsigned(size.into());
                let bytes = halves.into_iter().flat_map(u64::to_le_bytes).chain(std::iter::repeat(0));
                self.expression.bytes.extend(bytes.take(size as usize));
            }
            _ => {
                self.push(source)?;
                self.op(DW_OP_stack_value);
            }
        }
        if is_piece {
            self.op(DW_OP_piece).unsigned(size.into());
        }
        Some(())
    }

    fn push(&mut self, source: Source) -> Option<()> {
        match self.function.sources[source] {
            SourceData::Register(number) => self.register(DW_OP_breg0, DW_OP_bregx, number).signed(0),
            SourceData::Spilled(offset) => self.op(DW_OP_fbreg).signed(offset.into()).op(DW_OP_deref),
            SourceData::Words(_) => return None,
            SourceData::Constant([bits, _]) => self.constant(bits),
            SourceData::FrameAddress(offset) => self.op(DW_OP_fbreg).signed(offset),
            SourceData::SymbolAddress(symbol, offset) => {
                let start = self.op(DW_OP_addr).expression.bytes.len();
                self.expression.symbols.push((start, symbol));
                self.expression.bytes.resize(start + self.word as usize, 0);
                if offset == 0 { self } else { self.constant(offset as u64).op(DW_OP_plus) }
            }
            SourceData::Operation { code, ty, operand_type, operands } => {
                return self.operation(code, ty, operand_type, operands);
            }
        };
        Some(())
    }

    fn operation(&mut self, code: Code, ty: Type, operand_type: Type, [left, right]: [Source; 2]) -> Option<()> {
        use BinaryOperation::*;
        use Signedness::{Signed, Unsigned};
        // The machine divides and compares only with a sign.
        let is_narrow = operand_type.bytes() < self.word;
        let (op, extension) = match code {
            Code::Convert(Conversion::Extend(signedness)) => {
                return self.push_extended(left, operand_type, Some(signedness));
            }
            Code::Convert(Conversion::Truncate) => {
                return self.push_extended(left, ty, (ty == Type::BOOL).then_some(Unsigned));
            }
            Code::Unary(UnaryOperation::Not) if ty == Type::BOOL => {
                return self.push_extended(left, ty, Some(Unsigned)).map(|()| _ = self.constant(1).op(DW_OP_xor));
            }
            Code::Unary(UnaryOperation::Negate) => (DW_OP_neg, None),
            Code::Unary(UnaryOperation::Not) => (DW_OP_not, None),
            Code::Unary(UnaryOperation::Abs) => (DW_OP_abs, Some(Signed)),
            Code::Binary(Add | PointerPlus) => (DW_OP_plus, None),
            Code::Binary(Subtract) => (DW_OP_minus, None),
            Code::Binary(Multiply) => (DW_OP_mul, None),
            Code::Binary(And) => (DW_OP_and, None),
            Code::Binary(Or) => (DW_OP_or, None),
            Code::Binary(Xor) => (DW_OP_xor, None),
            Code::Binary(Divide(signedness)) if signedness == Signed || is_narrow => (DW_OP_div, Some(signedness)),
            Code::Binary(Remainder(Unsigned)) => (DW_OP_mod, Some(Unsigned)),
            Code::Binary(ShiftLeft) => (DW_OP_shl, None),
            Code::Binary(ShiftRight(signedness)) => {
                (if signedness == Signed { DW_OP_shra } else { DW_OP_shr }, Some(signedness))
            }
            Code::Compare(condition) => comparison(condition)
                .filter(|&(_, signedness)| signedness == Signed || is_narrow)
                .map(|(op, signedness)| (op, Some(signedness)))?,
            _ => return None,
        };
        self.push_extended(left, operand_type, extension)?;
        match code {
            Code::Unary(_) => {}
            Code::Binary(ShiftLeft | ShiftRight(_)) => self.push_extended(right, Type::I8, Some(Unsigned))?,
            _ => self.push_extended(right, operand_type, extension)?,
        }
        self.op(op);
        Some(())
    }

    fn push_extended(&mut self, source: Source, ty: Type, extension: Option<Signedness>) -> Option<()> {
        let spare = u64::from((self.word * 8).saturating_sub(ty.bits()));
        match (self.function.sources[source], extension.filter(|_| spare > 0)) {
            (_, None) => return self.push(source),
            (SourceData::Constant([bits, _]), Some(Signedness::Signed)) => {
                self.constant(ty.sign_extend(bits.into()) as u64)
            }
            (SourceData::Constant([bits, _]), _) => self.constant(bits & ty.mask() as u64),
            (_, Some(signedness)) => {
                self.push(source)?;
                match signedness {
                    Signedness::Signed => self.constant(spare).op(DW_OP_shl).constant(spare).op(DW_OP_shra),
                    Signedness::Unsigned => self.constant(ty.mask() as u64).op(DW_OP_and),
                }
            }
        };
        Some(())
    }

    fn constant(&mut self, bits: u64) -> &mut Self {
        if bits < 32 { self.op(DwOp(DW_OP_lit0.0 + bits as u8)) } else { self.op(DW_OP_consts).signed(bits as i64) }
    }

    /// The first 32 registers have operations of their own.
    fn register(&mut self, first: DwOp, general: DwOp, number: usize) -> &mut Self {
        if number < 32 { self.op(DwOp(first.0 + number as u8)) } else { self.op(general).unsigned(number as u64) }
    }

    fn op(&mut self, op: DwOp) -> &mut Self {
        self.expression.bytes.push(op.0);
        self
    }

    fn unsigned(&mut self, number: u64) -> &mut Self {
        gimli::leb128::write::unsigned(&mut self.expression.bytes, number).expect("a vector takes all bytes");
        self
    }

    fn signed(&mut self, number: i64) -> &mut Self {
        gimli::leb128::write::signed(&mut self.expression.bytes, number).expect("a vector takes all bytes");
        self
    }
}

fn comparison(condition: Condition) -> Option<(DwOp, Signedness)> {
    use Condition::*;
    let op = match condition {
        Eq => DW_OP_eq,
        Ne => DW_OP_ne,
        Lt | Ltu => DW_OP_lt,
        Le | Leu => DW_OP_le,
        Gt | Gtu => DW_OP_gt,
        Ge | Geu => DW_OP_ge,
        _ => return None,
    };
    Some((op, if matches!(condition, Ltu | Leu | Gtu | Geu) { Signedness::Unsigned } else { Signedness::Signed }))
}
