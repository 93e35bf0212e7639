//! Turns the copies and fills that touch a candidate slot into loads and stores of its pieces.

use xgcc_gimple::*;

use super::layout::{Piece, Survey, parts_of_range, slot_at};
use crate::Context;
use crate::fold::Folder;

pub fn split_bulk_accesses(function: &mut Function, context: &Context, survey: &Survey) -> bool {
    let mut changed = false;
    for &statement in &survey.bulk_accesses {
        let operands: smallvec::SmallVec<[Value; 3]> = function.operands(statement).into();
        let (access, size) = match function[statement].code {
            Code::Store(access) => (access, function[operands[1]].ty.bytes().into()),
            Code::CopyMemory(access) | Code::SetMemory(access) => {
                (access, function.as_constant(operands[2]).unwrap_or(0) as u64)
            }
            _ => unreachable!("these are all the bulk accesses"),
        };
        let sides = operands
            .iter()
            .filter_map(|&operand| slot_at(function, operand))
            .filter(|&(slot, _)| survey.is_candidate(slot));
        let cuts = sides.map(|(slot, offset)| parts(survey, slot, (offset + i64::from(access.offset)) as u64, size));
        // Between two candidates, the finer cut keeps more apart.
        let Some(parts) = cuts.max_by_key(Vec::len) else { continue };
        if matches!(function[statement].code, Code::Store(_)) && parts.len() == 1 {
            continue;
        }
        let (code, mut folder) = (function[statement].code, Folder::before(function, context, statement));
        for Piece { offset, ty } in parts {
            let value = match code {
                Code::Store(_) => folder.extract_part(operands[1], ty, offset as u32),
                Code::SetMemory(_) => folder.repeat_byte(folder.function.as_constant(operands[1]).unwrap_or(0), ty),
                _ => folder.load(ty, operands[1], access.moved(offset as i32)),
            };
            folder.store(operands[0], access.moved(offset as i32), value);
        }
        function.remove(statement);
        changed = true;
    }
    changed
}

/// The parts of a range of a slot, with their offsets from the start of the range.
fn parts(survey: &Survey, slot: Slot, start: u64, size: u64) -> Vec<Piece> {
    let parts = parts_of_range(&survey.pieces[survey.pieces_of(slot)], start, size);
    parts.map(|part| Piece { offset: part.offset - start, ..part }).collect()
}
