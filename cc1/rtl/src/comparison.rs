//! Removes comparisons that have just been made.
//!
//! A comparison and its use are one insn. Patterns with the attribute `compares` promise that their first
//! instruction is the comparison, and that the others leave the flags alone. If the flags still hold the same
//! comparison, from this block or from its one predecessor, final leaves that instruction out.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use crate::description::{Node, PatternFlags};
use crate::{Body, Context, Exit, Insn, Mode, Operand, RtxCode, Stability};

/// The two sides, in preorder.
type Comparison = SmallVec<[Term; 4]>;

#[derive(Clone, Copy, PartialEq)]
enum Term {
    Operation(RtxCode),
    Leaf(Operand, Mode),
}

pub fn remove_comparisons(body: &mut Body, context: &Context) {
    let Some(compares) = context.description.attribute("compares") else { return };
    let predecessors = body.predecessors();
    let mut at_end: Vec<Option<Comparison>> = vec![None; body.blocks.len()];
    for block in body.reverse_postorder() {
        let mut flags = match predecessors[block.index()][..] {
            [(source, _)] if body.blocks[source].exit == Exit::Branch => at_end[source.index()].clone(),
            _ => None,
        };
        for number in 0..body.blocks[block].insns.len() {
            let insn = body.blocks[block].insns[number];
            if insn.pattern.attributes.get(compares) == Some(&1) {
                let own = comparison_of(body, &insn);
                body.blocks[block].insns[number].reuses_flags = own.is_some() && own == flags;
                flags = own;
            } else if !keeps_flags(body, &insn) {
                flags = None;
            }
            flags = flags.filter(|comparison| !changes_input(body, &insn, comparison));
        }
        at_end[block.index()] = flags;
    }
}

fn comparison_of(body: &Body, insn: &Insn) -> Option<Comparison> {
    let mut nodes = insn.pattern.template.iter().skip_while(|node| !matches!(node, Node::Operator(_))).skip(1);
    let (mut terms, mut missing) = (Comparison::new(), 2);
    while missing > 0 {
        let node = *nodes.next()?;
        missing += node.arity();
        missing -= 1;
        terms.push(match node {
            Node::Operation(code, _) => Term::Operation(code),
            Node::Integer(value) => Term::Leaf(value.into(), Mode::Void),
            Node::Operand(number) => {
                let operand = body.operands(insn)[usize::from(number)];
                operand.memory().is_none_or(|address| address.stability != Stability::Volatile).then_some(())?;
                Term::Leaf(operand, insn.pattern.operands[usize::from(number)].mode)
            }
            _ => return None,
        });
    }
    Some(terms)
}

/// A register may be cleared by arithmetic.
fn keeps_flags(body: &Body, insn: &Insn) -> bool {
    insn.pattern.has(PatternFlags::MOVE) && !matches!(body.operands(insn), [Operand::Reg(_), Operand::Integer(0)])
}

fn changes_input(body: &Body, insn: &Insn, comparison: &Comparison) -> bool {
    let (written, stores) =
        (body.hard_registers(insn).1, !insn.pattern.has(PatternFlags::JUMP) && body.has_side_effects(insn));
    let is_changed = |operand: &Operand| {
        (stores && operand.is_memory()) || operand.registers().any(|register| written.contains(register))
    };
    comparison.iter().any(|term| matches!(term, Term::Leaf(operand, _) if is_changed(operand)))
}
