//! Expressions in dumps, with parentheses only where C needs them.

use super::Printer;
use crate::*;

/// How tightly each form of expression binds.
const SEQUENCE: u8 = 0;
const ASSIGNMENT: u8 = 1;
const CONDITIONAL: u8 = 2;
const ADDITIVE: u8 = 11;
const UNARY: u8 = 13;
const POSTFIX: u8 = 14;

impl BinaryOp {
    /// The operator as dumps and messages write it.
    pub fn symbol(self) -> &'static str {
        self.notation().0
    }

    fn notation(self) -> (&'static str, u8) {
        match self {
            BinaryOp::Multiply => ("*", 12),
            BinaryOp::Divide => ("/", 12),
            BinaryOp::ExactDivide => ("/[ex]", 12),
            BinaryOp::Remainder => ("%", 12),
            BinaryOp::Add => ("+", ADDITIVE),
            BinaryOp::Subtract => ("-", ADDITIVE),
            BinaryOp::ShiftLeft => ("<<", 10),
            BinaryOp::ShiftRight => (">>", 10),
            BinaryOp::BitAnd => ("&", 7),
            BinaryOp::BitXor => ("^", 6),
            BinaryOp::BitOr => ("|", 5),
        }
    }
}

impl Comparison {
    /// The relation as dumps and messages write it.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterEqual => ">=",
            Comparison::Unordered => "unord",
        }
    }
}

impl Printer<'_> {
    pub(super) fn expr(&self, expr: Expr) -> String {
        self.operand(expr, SEQUENCE)
    }

    fn operand(&self, expr: Expr, least: u8) -> String {
        let (text, precedence) =
            xgcc_support::deepen(|| self.operation(expr).unwrap_or_else(|| (self.primary(expr), POSTFIX)));
        if precedence < least { format!("({text})") } else { text }
    }

    fn operation(&self, expr: Expr) -> Option<(String, u8)> {
        use ExprKind::*;
        let infix = |left, (symbol, precedence): (&str, u8), right| {
            (format!("{} {symbol} {}", self.operand(left, precedence), self.operand(right, precedence + 1)), precedence)
        };
        let prefix = |symbol: &str, operand| (format!("{symbol}{}", self.operand(operand, UNARY)), UNARY);
        Some(match self.unit[expr].kind {
            Deref(pointer) => prefix("*", pointer),
            Address(place) => prefix("&", place),
            Unary(UnaryOp::Negate, operand) => prefix("-", operand),
            Unary(UnaryOp::BitNot, operand) => prefix("~", operand),
            LogicalNot(operand) => prefix("!", operand),
            Convert(operand) => prefix(&format!("({}) ", self.unit.type_name(self.unit[expr].ty)), operand),
            PointerOffset { pointer, bytes } => infix(pointer, ("+", ADDITIVE), bytes),
            PointerDifference(left, right) => infix(left, ("-", ADDITIVE), right),
            Binary(op, left, right) => infix(left, op.notation(), right),
            Compare(relation, left, right) => infix(left, (relation.symbol(), 8), right),
            LogicalAnd(left, right) => infix(left, ("&&", 4), right),
            LogicalOr(left, right) => infix(left, ("||", 3), right),
            Conditional { condition, then, otherwise } => {
                let [condition, otherwise] = [condition, otherwise].map(|part| self.operand(part, CONDITIONAL + 1));
                (format!("{condition} ? {} : {otherwise}", self.expr(then)), CONDITIONAL)
            }
            Sequence(first, second) => (format!("{}, {}", self.expr(first), self.expr(second)), SEQUENCE),
            Assign { target, value } | Modify { target, value, gives_old_value: false } => {
                infix(target, ("=", ASSIGNMENT), value)
            }
            _ => return None,
        })
    }

    fn primary(&self, expr: Expr) -> String {
        use ExprKind::*;
        let unit = self.unit;
        let ExprData { kind, ty, .. } = unit[expr];
        let node = |code: &str, operands: &[Expr]| format!("{code} <{}>", self.list(operands));
        match kind {
            Integer(bits) => self.integer(bits, ty),
            WideInteger(_) => unit.big_value(expr).unwrap_or_default().to_string(),
            Real(_) => unit.real_value(expr).map(|real| real.to_string()).unwrap_or_default(),
            Decl(decl) => self.name(decl),
            String(literal) => format!(
                "\"{}\"",
                unit[unit[literal].bytes].split_last().map_or(&[][..], |split| split.1).escape_ascii()
            ),
            Member { record, field } => {
                let name = unit[field].name.map_or("<anonymous>".into(), |name| unit.names.text(name));
                match unit[record].kind {
                    Deref(pointer) => format!("{}->{name}", self.operand(pointer, POSTFIX)),
                    _ => format!("{}.{name}", self.operand(record, POSTFIX)),
                }
            }
            Index { array, index } => format!("{}[{}]", self.operand(array, POSTFIX), self.expr(index)),
            Part { complex, imaginary } => node(if imaginary { "IMAGPART_EXPR" } else { "REALPART_EXPR" }, &[complex]),
            CompoundLiteral(decl) => {
                format!("<<< {} = {} >>>", self.declaration(decl), self.initializer(decl).unwrap_or_default())
            }
            LabelAddress(label) => format!("&&{}", self.label(label)),
            Unary(_, operand) => node("CONJ_EXPR", &[operand]),
            Reinterpret(operand) => format!("VIEW_CONVERT_EXPR<{}>({})", unit.type_name(ty), self.expr(operand)),
            Compose(parts) if unit.types.is_complex(ty) => node("COMPLEX_EXPR", &unit[parts]),
            Compose(lanes) => format!("{{{}}}", self.list(&unit[lanes])),
            Splat(lane) => node("VEC_DUPLICATE_EXPR", &[lane]),
            Shuffle { first, second, mask } => node("VEC_PERM_EXPR", &[first, second.unwrap_or(first), mask]),
            Modify { target, value, .. } => node("POSTMODIFY_EXPR", &[target, value]),
            OldValue => "<old>".to_owned(),
            Call { callee, arguments } => {
                let callee =
                    unit.direct_callee(callee).map_or_else(|| self.operand(callee, POSTFIX), |decl| self.name(decl));
                format!("{callee} ({})", self.list(&unit[arguments]))
            }
            Builtin { builtin, arguments } => {
                let prefix = if builtin.name().starts_with("__") { "" } else { "__builtin_" };
                format!("{prefix}{} ({})", builtin.name(), self.list(&unit[arguments]))
            }
            VaArg(list) => node("VA_ARG_EXPR", &[list]),
            Statements { block, value } => {
                let mut inner = Printer { unit, text: Default::default(), indent: self.indent + 2 };
                inner.stmt(block);
                format!(
                    "({}{})",
                    inner.text.trim(),
                    value.map(|value| format!(", {}", self.expr(value))).unwrap_or_default()
                )
            }
            _ => "<<< error >>>".to_owned(),
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|&expr| self.operand(expr, ASSIGNMENT)).collect::<Vec<_>>().join(", ")
    }

    /// A pointer is written as a number of bytes.
    pub(super) fn integer(&self, bits: Bits, ty: Type) -> String {
        let digits = if self.unit.types.is_signed(ty) { bits.signed().to_string() } else { bits.get().to_string() };
        if self.unit.types.is_pointer(ty) { digits + "B" } else { digits }
    }

    /// Each piece is written after its offset.
    pub(super) fn initializer(&self, decl: Decl) -> Option<String> {
        let unit = self.unit;
        let piece = |piece: &Piece| match piece.value {
            PieceValue::Bytes(bytes) => format!("[{}B]=\"{}\"", piece.offset, unit[bytes].escape_ascii()),
            PieceValue::Value(value) | PieceValue::Reversed(value) => {
                format!("[{}B]={}", piece.offset, self.operand(value, ASSIGNMENT))
            }
            PieceValue::BitField { field, value } => {
                format!(
                    "[{}B].{}={}",
                    piece.offset,
                    unit.names.text(unit[field].name.unwrap_or_default()),
                    self.operand(value, ASSIGNMENT)
                )
            }
        };
        Some(match unit[decl].variable()?.initializer? {
            Initializer::Whole(value) => self.operand(value, ASSIGNMENT),
            Initializer::Pieces(pieces) => {
                format!("{{{}}}", unit[pieces].iter().map(piece).collect::<Vec<_>>().join(", "))
            }
        })
    }
}
