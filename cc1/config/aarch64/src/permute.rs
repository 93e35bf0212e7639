//! Finds instructions for a fixed permutation of bytes: one of the regular shuffles, or else a table look-up.

use xgcc_rtl::description::Pattern;
use xgcc_rtl::{Emitter, Mode, Operand, Permutation};

use crate::description::*;

pub fn emit(emitter: &mut Emitter, wanted: &Permutation) -> Option<Operand> {
    let regular = |order: Permutation| regular(emitter, &order);
    [wanted.clone(), wanted.swapped()].into_iter().find_map(regular).or_else(|| by_table(emitter, wanted))
}

fn regular(emitter: &mut Emitter, wanted: &Permutation) -> Option<Operand> {
    let (size, [first, second]) = (wanted.size(), wanted.sources);
    let sized = |forms: [&'static Pattern; 2]| forms[usize::from(size == 16)];
    for width in [8, 4, 2, 1].into_iter().filter(|&width| width < size) {
        let (count, lane_bytes) = (size / width, Operand::from(i64::from(width)));
        for part in 0..2 {
            let forms = if wanted.matches(width, |at| part * count / 2 + at / 2 + at % 2 * count) {
                [ZIP_V8QI, ZIP_V16QI]
            } else if wanted.matches(width, |at| 2 * at + part) {
                [UZP_V8QI, UZP_V16QI]
            } else if wanted.matches(width, |at| at / 2 * 2 + part + at % 2 * count) {
                [TRN_V8QI, TRN_V16QI]
            } else {
                continue;
            };
            return emitter.try_pattern(sized(forms), &[first, second, lane_bytes, i64::from(part + 1).into()]);
        }
        if let Some(lane) = (0..count).find(|&lane| wanted.matches(width, |_| lane)) {
            return emitter.try_pattern(sized([DUP_V8QI, DUP_V16QI]), &[first, lane_bytes, i64::from(lane).into()]);
        }
    }
    let start = (1..size).find(|start| wanted.matches(1, |at| start + at))?;
    emitter.try_pattern(sized([EXT_V8QI, EXT_V16QI]), &[first, second, i64::from(start).into()])
}

/// An index out of range gives zero in the first look-up, and leaves the byte alone in the second.
fn by_table(emitter: &mut Emitter, wanted: &Permutation) -> Option<Operand> {
    let table = |emitter: &mut Emitter, source| {
        let indices = wanted.part_from(source).bytes.into_iter().map(|byte| byte.unwrap_or(u8::MAX).into());
        emitter.vector_constant(Mode::V16QI, indices)
    };
    let indices = table(emitter, 0);
    let result = emitter.try_pattern(TBL, &[wanted.sources[0], indices])?;
    if wanted.has_one_source() {
        return Some(result);
    }
    let indices = table(emitter, 1);
    emitter.try_pattern(TBX, &[result, wanted.sources[1], indices])
}
