//! Removes extensions of values that are extended already.
//!
//! On many 64-bit targets every insn that sets a register in `SI` also fills its upper half. A pseudo that only such
//! insns set, directly or through copies, can be widened to a word, and an extension of it is then a mere copy.

use rustc_hash::FxHashMap;
use xgcc_gimple::Signedness;

use crate::body::Access;
use crate::description::{Node, Pattern, PatternFlags};
use crate::{BlockId, Body, Context, Isa, Mode, Operand, Optab, Reg, RtxCode};

pub fn remove_extensions(body: &mut Body, context: &Context) {
    extend_in_loads(body, context);
    remove_half_word_extensions(body, context);
}

/// Lets a load that has several uses do the extension that one of them asks for.
fn extend_in_loads(body: &mut Body, context: &Context) {
    let find = |optab, first, second| context.description.optab(optab, first, second, body.isa);
    let (counts, word, mut loads) = (body.register_counts(), context.word, FxHashMap::default());
    let mut changes: Vec<(BlockId, usize, &'static Pattern)> = Vec::new();
    for block in body.reverse_postorder() {
        for (number, insn) in body.blocks[block].insns.iter().enumerate() {
            match (body.operands(insn), insn.pattern.template.get(2)) {
                (&[Operand::Reg(result), Operand::Memory(_)], _)
                    if insn.pattern.has(PatternFlags::MOVE) && result.is_pseudo() =>
                {
                    let mode = insn.pattern.operands[0].mode;
                    if mode.is_integer()
                        && mode < word
                        && mode == body.mode_of(result)
                        && counts[result.number()].writes == 1
                    {
                        loads.insert(result, (block, number, None));
                    }
                }
                (
                    &[Operand::Reg(_), Operand::Reg(source)],
                    Some(&Node::Operation(code @ (RtxCode::SignExtend | RtxCode::ZeroExtend), mode)),
                ) if insn.pattern.template.len() == 4
                    && mode.is_integer()
                    && insn.pattern.operands[1].mode == body.mode_of(source) =>
                {
                    let (narrow, is_signed) = (body.mode_of(source), code == RtxCode::SignExtend);
                    // Where every half word is kept in one form, no load may leave it in another.
                    let is_allowed = narrow != Mode::SI
                        || is_signed
                        || context.registers.half_word_extension != Some(Signedness::Signed);
                    let is_free = narrow == Mode::SI && !is_signed;
                    let load = find(if is_signed { Optab::SignExtend } else { Optab::ZeroExtend }, narrow, word)
                        .filter(|_| is_allowed && !is_free);
                    let load = load.and_then(|pattern| insn_for(pattern, context, body.isa));
                    if let (Some((home, place, kind)), Some(load), Some(copy)) =
                        (loads.get_mut(&source), load, find(Optab::Move, mode, Mode::Void))
                        && *kind.get_or_insert(code) == code
                    {
                        changes.extend([(*home, *place, load), (block, number, copy)]);
                    }
                }
                _ => {}
            }
        }
    }
    for (block, number, pattern) in changes {
        let insn = &mut body.blocks[block].insns[number];
        insn.pattern = pattern;
        if let [Operand::Reg(result), Operand::Memory(_)] = body.operands[insn.operand_range()] {
            body.modes[result.number()] = word;
        }
    }
}

/// The pattern itself, or for an expander that only names an insn, the last and most general of those.
fn insn_for(pattern: &'static Pattern, context: &Context, isa: Isa) -> Option<&'static Pattern> {
    let Some(expansion) = pattern.expansion else { return Some(pattern) };
    let ([candidates], None) = (expansion.steps, expansion.preparation) else { return None };
    Some(context.description.pattern(candidates.last()?.pattern)).filter(|insn| insn.holds(&[], isa))
}

fn remove_half_word_extensions(body: &mut Body, context: &Context) {
    let Some(signedness) = context.registers.half_word_extension else { return };
    let optab = if signedness == Signedness::Signed { Optab::SignExtend } else { Optab::ZeroExtend };
    let find = |optab, first, second| context.description.optab(optab, first, second, body.isa);
    let (Some(extension), Some(word_move)) =
        (find(optab, Mode::SI, context.word), find(Optab::Move, context.word, Mode::Void))
    else {
        return;
    };
    let source_of =
        |body: &Body, insn: &crate::Insn| insn.is(extension).then(|| body.operands(insn)[1].reg()).flatten();
    let mut wanted: Vec<Reg> = body.insns().filter_map(|insn| source_of(body, insn)).collect();
    if wanted.is_empty() {
        return;
    }
    let (is_extended, copies) = find_extended(body);
    wanted.retain(|register| is_extended[register.number()]);
    while let Some(register) = wanted.pop() {
        if std::mem::replace(&mut body.modes[register.number()], context.word) != context.word {
            let first = copies.partition_point(|copy| copy.0 < register);
            wanted.extend(copies[first..].iter().take_while(|copy| copy.0 == register).map(|copy| copy.1));
        }
    }
    let is_widened =
        |body: &Body, register: Reg| is_extended[register.number()] && body.mode_of(register) == context.word;
    for index in 0..body.order.len() {
        let mut insns = std::mem::take(&mut body.blocks[body.order[index]].insns);
        for insn in &mut insns {
            if source_of(body, insn)
                .or(body.as_copy(insn).map(|copy| copy.0))
                .is_some_and(|register| is_widened(body, register))
            {
                insn.pattern = word_move;
            }
        }
        body.blocks[body.order[index]].insns = insns;
    }
}

/// Which pseudos are always extended, and the copies between pseudos as `(destination, source)`, in order.
fn find_extended(body: &Body) -> (Vec<bool>, Vec<(Reg, Reg)>) {
    let mut is_extended: Vec<bool> = body.modes.iter().map(|&mode| mode == Mode::SI).collect();
    let mut copies = Vec::new();
    for insn in body.insns() {
        let sets_half = insn.pattern.has(PatternFlags::SINGLE_SET) && insn.pattern.operands[0].mode == Mode::SI;
        match body.as_copy(insn) {
            Some((to, from)) if sets_half => copies.push((from, to)),
            _ if sets_half => {}
            _ => body
                .for_each_register(insn, |register, access| is_extended[register.number()] &= access == Access::Read),
        }
    }
    copies.sort_unstable();
    let mut doubtful: Vec<Reg> = copies.iter().map(|copy| copy.0).filter(|from| !is_extended[from.number()]).collect();
    doubtful.dedup();
    while let Some(from) = doubtful.pop() {
        let copied = copies[copies.partition_point(|copy| copy.0 < from)..].iter().take_while(|copy| copy.0 == from);
        doubtful.extend(copied.map(|copy| copy.1).filter(|to| std::mem::take(&mut is_extended[to.number()])));
    }
    copies.iter_mut().for_each(|(from, to)| std::mem::swap(from, to));
    copies.sort_unstable();
    (is_extended, copies)
}
