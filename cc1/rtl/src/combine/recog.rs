//! The recognizer: finds the first pattern of the description that an expression is an instance of.

use smallvec::{SmallVec, smallvec};

use super::expression::{Expression, ExpressionId, Expressions};
use crate::constrain::Loose;
use crate::description::{Decision, Node, Pattern, PatternFlags, Role, Test};
use crate::emit::Operands;
use crate::{Context, Isa, Mode, Operand, Reg};

/// The pattern and its operands. The caller gives each scratch operand a pseudo.
pub fn recognize(
    expressions: &Expressions,
    root: ExpressionId,
    context: &Context,
    isa: Isa,
) -> Option<(&'static Pattern, Operands)> {
    let mut candidates = SmallVec::new();
    let decisions = context.description.decisions;
    descend(expressions, decisions, &decisions[0], &mut smallvec![root], &mut candidates);
    candidates.sort_unstable();
    candidates.into_iter().map(|number| context.description.pattern(number)).find_map(|pattern| {
        let mut matcher = Matcher { expressions, context, pattern, operands: smallvec![None; pattern.operands.len()] };
        (pattern.has(PatternFlags::SINGLE_SET) && matcher.matches(root, &mut pattern.template.iter())).then_some(())?;
        let scratch = |role| (role == Role::Scratch).then_some(Operand::Reg(Reg::new(Reg::FIRST_PSEUDO)));
        let operands: Operands = matcher
            .operands
            .iter()
            .zip(pattern.operands)
            .map(|(bound, info)| bound.or(scratch(info.role)))
            .collect::<Option<_>>()?;
        (pattern.accepts(&operands, isa) && pattern.constrain(&operands, isa, &Loose).is_some())
            .then_some((pattern, operands))
    })
}

/// Follows every branch of the decision tree that the pending expressions pass, the next one last.
fn descend(
    expressions: &Expressions,
    decisions: &[Decision],
    decision: &Decision,
    pending: &mut SmallVec<[ExpressionId; 16]>,
    candidates: &mut SmallVec<[u16; 16]>,
) {
    let Some(id) = pending.pop() else { return candidates.extend_from_slice(decision.patterns) };
    let (expression, depth) = (&expressions[id], pending.len());
    for child in &decisions[decision.children.start.into()..decision.children.end.into()] {
        match (child.test, expression) {
            (Test::Operand(mode), _)
                if mode == expression.mode() || mode == Mode::Void || expression.integer().is_some() => {}
            (Test::Operation(code, mode), &Expression::Operation(own, own_mode, _))
                if (code, mode) == (own, own_mode) =>
            {
                pending.extend(expression.children().iter().rev().copied());
            }
            (Test::Comparison, Expression::Comparison(_, _, [left, right])) => pending.extend([*right, *left]),
            _ => continue,
        }
        descend(expressions, decisions, child, pending, candidates);
        pending.truncate(depth);
    }
    pending.push(id);
}

struct Matcher<'a> {
    expressions: &'a Expressions,
    context: &'a Context<'a>,
    pattern: &'static Pattern,
    operands: SmallVec<[Option<Operand>; 8]>,
}

impl Matcher<'_> {
    /// The decision tree has already compared codes and modes.
    fn matches(&mut self, id: ExpressionId, nodes: &mut std::slice::Iter<Node>) -> bool {
        let expression = self.expressions[id];
        let head_matches = match (nodes.next().copied(), expression) {
            (Some(Node::Operand(number)), _) => {
                return self.as_operand(id, number).is_some_and(|operand| self.bind(number, operand));
            }
            (Some(Node::Integer(value)), _) => return expression.integer() == Some(value),
            (Some(Node::Comparison(wanted, mode)), Expression::Comparison(condition, own_mode, _)) => {
                (wanted, mode) == (condition, own_mode)
            }
            (Some(Node::Operator(number)), Expression::Comparison(condition, mode, _)) => {
                self.pattern.operands[usize::from(number)].mode == mode
                    && self.bind(number, Operand::Operator(condition))
            }
            (node, _) => matches!(node, Some(Node::Operation(..))),
        };
        head_matches && expression.children().iter().all(|&child| self.matches(child, nodes))
    }

    fn as_operand(&self, id: ExpressionId, number: u8) -> Option<Operand> {
        let mode = self.pattern.operands[usize::from(number)].mode;
        match self.expressions[id] {
            // A constant that came from another mode may not be in this one's canonical form, or mean the same in it.
            Expression::Leaf(Operand::Integer(value), own) => (own == mode
                || mode.truncate(value) == value && value >= 0 && (mode.is_integer() || value == 0)
                || mode == Mode::Void)
                .then_some(value.into()),
            // Memory that was narrowed may be out of reach.
            Expression::Leaf(Operand::Memory(address), _)
                if !self.context.target.is_legitimate_address(&address, mode, self.context.options) =>
            {
                None
            }
            Expression::Leaf(operand, _) => Some(operand),
            _ => {
                let address = self.expressions.as_address(id)?;
                self.context
                    .target
                    .is_legitimate_address(&address, Mode::Void, self.context.options)
                    .then_some(Operand::Address(address))
            }
        }
    }

    fn bind(&mut self, number: u8, operand: Operand) -> bool {
        *self.operands[usize::from(number)].get_or_insert(operand) == operand
    }
}
