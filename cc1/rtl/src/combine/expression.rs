//! RTL expressions, built from an insn's template and operands and simplified on the way.

use xgcc_gimple::Condition;

use super::Feeder;
use crate::description::Node;
use crate::{Address, Anchor, Body, Context, Insn, Mode, Operand, RtxCode};

pub type ExpressionId = u8;

#[derive(Clone, Copy)]
pub enum Expression {
    Leaf(Operand, Mode),
    Operation(RtxCode, Mode, [ExpressionId; 3]),
    Comparison(Condition, Mode, [ExpressionId; 2]),
}

/// The nodes of one attempt.
#[derive(Default)]
pub struct Expressions {
    nodes: Vec<Expression>,
}

struct Builder<'a> {
    expressions: &'a mut Expressions,
    body: &'a Body,
    context: &'a Context<'a>,
    feeders: &'a [Feeder],
}

impl Expression {
    pub fn mode(&self) -> Mode {
        let (Expression::Leaf(_, mode) | Expression::Operation(_, mode, _) | Expression::Comparison(_, mode, _)) =
            *self;
        mode
    }

    pub fn children(&self) -> &[ExpressionId] {
        match self {
            Expression::Leaf(..) => &[],
            Expression::Operation(code, _, children) => &children[..code.arity()],
            Expression::Comparison(_, _, sides) => sides,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Expression::Leaf(operand, _) = self { operand.integer() } else { None }
    }
}

impl std::ops::Index<ExpressionId> for Expressions {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.nodes[usize::from(id)]
    }
}

impl Expressions {
    /// The `set` of the user, with the source of each feeder in the place of its result.
    pub(super) fn build(
        &mut self,
        body: &Body,
        context: &Context,
        user: &Insn,
        feeders: &[Feeder],
    ) -> Option<ExpressionId> {
        self.nodes.clear();
        Builder { expressions: self, body, context, feeders }.template(user, &mut user.pattern.template.iter())
    }

    /// The expression as an address, if it is a sum of the right terms.
    pub fn as_address(&self, id: ExpressionId) -> Option<Address> {
        let mut address = Address::of(Anchor::None);
        self.add_term(id, &mut address)?;
        if address.anchor.is_in_frame() && address.base.is_some() {
            address.index.is_none().then_some(())?;
            address.index = address.base.take();
        }
        Some(address)
    }

    fn add_term(&self, id: ExpressionId, address: &mut Address) -> Option<()> {
        match self[id] {
            Expression::Operation(RtxCode::Plus, _, [left, right, _]) => {
                self.add_term(left, address)?;
                self.add_term(right, address)?;
            }
            Expression::Operation(RtxCode::Ashift, _, [value, count, _]) if address.index.is_none() => {
                let Expression::Leaf(Operand::Reg(index), _) = self[value] else { return None };
                (address.index, address.scale) =
                    (Some(index), 1 << self[count].integer().filter(|count| (1..=3).contains(count))?);
            }
            Expression::Leaf(Operand::Reg(register), _) if address.base.is_none() => address.base = Some(register),
            Expression::Leaf(Operand::Reg(register), _) if address.index.is_none() => address.index = Some(register),
            Expression::Leaf(Operand::Integer(value), _) => {
                address.offset = address.offset.checked_add(value.try_into().ok()?)?
            }
            Expression::Leaf(Operand::Address(other), _) if address.anchor == Anchor::None => {
                (address.anchor, address.relocation) = (other.anchor, other.relocation);
                address.offset = address.offset.checked_add(other.offset)?;
            }
            _ => return None,
        }
        Some(())
    }
}

impl Builder<'_> {
    fn template(&mut self, insn: &Insn, nodes: &mut std::slice::Iter<Node>) -> Option<ExpressionId> {
        let (node, operands) = (*nodes.next()?, self.body.operands(insn));
        let mut children = [0; 3];
        for child in &mut children[..node.arity()] {
            *child = self.template(insn, nodes)?;
        }
        match node {
            Node::Operation(code, mode) => self.operation(code, mode, children),
            Node::Comparison(condition, mode) => self.comparison(condition, mode, children[0], children[1]),
            Node::Operator(number) => {
                let Operand::Operator(condition) = operands[usize::from(number)] else { return None };
                self.comparison(condition, insn.pattern.operands[usize::from(number)].mode, children[0], children[1])
            }
            Node::Operand(number) => {
                self.operand(operands[usize::from(number)], insn.pattern.operands[usize::from(number)].mode, insn)
            }
            Node::Integer(value) => self.add(Expression::Leaf(value.into(), Mode::Void)),
            Node::Unspec(..) | Node::Register(..) => None,
        }
    }

    fn operand(&mut self, operand: Operand, mode: Mode, owner: &Insn) -> Option<ExpressionId> {
        if let Operand::Address(address) = operand
            && address.registers().next().is_some()
        {
            return self.sum_of(address, mode);
        }
        match self.feeders.iter().find(|feeder| operand == feeder.result.into() && feeder.insn.first != owner.first) {
            Some(feeder) => {
                let set = self.template(&feeder.insn, &mut feeder.insn.pattern.template.iter())?;
                let [destination, source] = *self.expressions[set].children() else { return None };
                let whole = self.expressions[destination].mode();
                if whole == mode { Some(source) } else { self.low_part(source, whole, mode) }
            }
            None => self.add(Expression::Leaf(operand, mode)),
        }
    }

    fn sum_of(&mut self, address: Address, mode: Mode) -> Option<ExpressionId> {
        let mut leaf = |operand| self.add(Expression::Leaf(operand, mode));
        let constant = match address.anchor {
            Anchor::None if address.offset == 0 => None,
            Anchor::None => leaf(i64::from(address.offset).into()),
            _ => leaf(Operand::Address(Address { base: None, index: None, scale: 1, ..address })),
        };
        let [base, mut index] = [address.base, address.index].map(|register| leaf(register?.into()));
        if address.scale > 1 {
            let count = leaf(i64::from(address.scale.ilog2()).into())?;
            index = self.operation(RtxCode::Ashift, mode, [index?, count, 0]);
        }
        let mut terms = [index, base, constant].into_iter().flatten();
        let first = terms.next()?;
        terms.try_fold(first, |sum, term| self.operation(RtxCode::Plus, mode, [sum, term, 0]))
    }

    /// An expression for the low part of another, where the low bits of its result depend only on those of its inputs.
    fn low_part(&mut self, id: ExpressionId, whole: Mode, mode: Mode) -> Option<ExpressionId> {
        use RtxCode::*;
        (whole.is_integer() && mode.is_integer() && mode < whole).then_some(())?;
        match self.expressions[id] {
            Expression::Leaf(register @ Operand::Reg(_), _) => self.add(Expression::Leaf(register, mode)),
            Expression::Leaf(Operand::Integer(value), _) => {
                self.add(Expression::Leaf(mode.truncate(value).into(), mode))
            }
            Expression::Leaf(Operand::Memory(address), _) if address.relocation == 0 => self
                .add(Expression::Leaf(Operand::Memory(address.plus(self.context.low_part_offset(mode, whole))), mode)),
            Expression::Operation(code @ (SignExtend | ZeroExtend), _, [inner, ..]) => {
                match self.expressions[inner].mode() {
                    narrow if narrow == mode => Some(inner),
                    narrow if narrow < mode => self.operation(code, mode, [inner, 0, 0]),
                    narrow => self.low_part(inner, narrow, mode),
                }
            }
            Expression::Operation(code @ (Plus | Minus | And | Ior | Xor | Neg | Not), _, mut children) => {
                for child in &mut children[..code.arity()] {
                    *child = self.low_part(*child, whole, mode)?;
                }
                self.operation(code, mode, children)
            }
            Expression::Comparison(condition, _, sides) => self.add(Expression::Comparison(condition, mode, sides)),
            _ => None,
        }
    }

    /// Commutative operands stand in the order: operations, registers and memory, constants.
    fn operation(&mut self, code: RtxCode, mode: Mode, mut children: [ExpressionId; 3]) -> Option<ExpressionId> {
        use RtxCode::*;
        if code.is_commutative() && self.rank(children[0]) < self.rank(children[1]) {
            children.swap(0, 1);
        }
        if code.arity() > 0 {
            match (code, self.expressions[children[0]]) {
                (SignExtend | ZeroExtend, Expression::Operation(inner, _, innermost))
                    if inner == code || inner == ZeroExtend =>
                {
                    return self.add(Expression::Operation(inner, mode, innermost));
                }
                (SignExtend | ZeroExtend, Expression::Comparison(condition, _, sides)) => {
                    return self.add(Expression::Comparison(condition, mode, sides));
                }
                (SignExtend | ZeroExtend | Float | UnsignedFloat, Expression::Leaf(Operand::Integer(_), _)) => {
                    return None;
                }
                (Xor, Expression::Comparison(condition, _, sides))
                    if self.expressions[children[1]].integer() == Some(1) =>
                {
                    return self.add(Expression::Comparison(self.reversed(condition, sides), mode, sides));
                }
                _ => {}
            }
        }
        self.add(Expression::Operation(code, mode, children))
    }

    fn comparison(
        &mut self,
        condition: Condition,
        mode: Mode,
        left: ExpressionId,
        right: ExpressionId,
    ) -> Option<ExpressionId> {
        use Condition::*;
        // A comparison of vectors gives masks, of which none of the following is true.
        if mode.is_vector() {
            return self.add(Expression::Comparison(condition, mode, [left, right]));
        }
        if self.rank(left) < self.rank(right) && self.expressions[left].mode().is_integer() {
            return self.comparison(condition.swapped(), mode, right, left);
        }
        match (condition, self.expressions[left], self.expressions[right].integer()) {
            (Eq | Ne, Expression::Comparison(inner, _, sides), Some(0)) => self.add(Expression::Comparison(
                if condition == Ne { inner } else { self.reversed(inner, sides) },
                mode,
                sides,
            )),
            (
                Eq | Ne | Ltu | Leu | Gtu | Geu,
                Expression::Operation(RtxCode::ZeroExtend, _, [inner, ..]),
                Some(value),
            ) if value >= 0 && value == self.expressions[inner].mode().zero_extend(value) => {
                let narrow = self.expressions[inner].mode();
                let constant = self.add(Expression::Leaf(narrow.truncate(value).into(), narrow))?;
                self.add(Expression::Comparison(condition, mode, [inner, constant]))
            }
            _ => self.add(Expression::Comparison(condition, mode, [left, right])),
        }
    }

    fn reversed(&self, condition: Condition, sides: [ExpressionId; 2]) -> Condition {
        condition.reversed(self.expressions[sides[0]].mode().is_float())
    }

    fn rank(&self, id: ExpressionId) -> u8 {
        match self.expressions[id] {
            Expression::Leaf(Operand::Integer(_), _) => 0,
            Expression::Leaf(..) => 1,
            _ => 2,
        }
    }

    fn add(&mut self, expression: Expression) -> Option<ExpressionId> {
        let id = self.expressions.nodes.len().try_into().ok()?;
        self.expressions.nodes.push(expression);
        Some(id)
    }
}
