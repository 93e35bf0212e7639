//! Removes extensions of values that are extended already.
//!
//! On many 64-bit targets every insn that sets a register in `SI` also fills its upper half. A pseudo that only such
//! insns set, directly or through copies, can be widened to a word, and an extension of it is then a mere copy.

use xgcc_gimple::Signedness;

use crate::body::Access;
use crate::description::PatternFlags;
use crate::{Body, Context, Mode, Optab, Reg};

pub fn remove_extensions(body: &mut Body, context: &Context) {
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
