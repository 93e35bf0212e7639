//! Orders a set of moves that are meant to happen at one instant.

use rustc_hash::FxHashMap;

use crate::{Mode, Operand};

/// Calls `emit` with the destination, source and mode of moves that have the effect of making all of `moves` at once.
/// A move waits until nothing else reads its destination; a cycle is broken by saving one value in a `temporary`.
pub fn sequence<State>(
    moves: &mut [(Operand, Operand, Mode)],
    state: &mut State,
    mut temporary: impl FnMut(&mut State, Mode) -> Operand,
    mut emit: impl FnMut(&mut State, Operand, Operand, Mode),
) {
    let is_pending = |&(to, from, _): &(Operand, Operand, Mode)| to != from;
    let is_read = |to| moves.iter().any(|other| other.1 == to && is_pending(other));
    if moves.len() <= 8 && !moves.iter().any(|&(to, ..)| is_read(to)) {
        return moves.iter().filter(|one| is_pending(one)).for_each(|&(to, from, mode)| emit(state, to, from, mode));
    }
    let pending = || moves.iter().enumerate().filter(|(_, one)| is_pending(one));
    let writer: FxHashMap<Operand, usize> = pending().map(|(number, one)| (one.0, number)).collect();
    let mut readers = vec![0u32; moves.len()];
    pending().filter_map(|(_, one)| writer.get(&one.1)).for_each(|&number| readers[number] += 1);
    for break_cycles in [false, true] {
        for start in 0..moves.len() {
            let mut next =
                Some(start).filter(|&start| is_pending(&moves[start]) && (break_cycles || readers[start] == 0));
            if next.is_some() && break_cycles {
                let overwritten = moves[start].0;
                let reader =
                    moves.iter_mut().find(|other| other.1 == overwritten && is_pending(other)).expect("it is a cycle");
                reader.1 = temporary(state, reader.2);
                emit(state, reader.1, overwritten, reader.2);
            }
            while let Some(number) = next {
                let (to, from, mode) = moves[number];
                emit(state, to, from, mode);
                moves[number].1 = to;
                next = writer.get(&from).copied().filter(|&freed| {
                    readers[freed] -= 1;
                    readers[freed] == 0 && is_pending(&moves[freed])
                });
            }
        }
    }
}
