//! Finds the base of each managed pointer. Where interior pointers merge, their bases get a PHI or select of their own.

use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;

use super::origins::{Origin, Origins, sources};

pub(super) struct Bases(SecondaryMap<Value, Option<Value>>);

impl Bases {
    pub fn of(&self, value: Value) -> Value {
        self.0[value].unwrap_or(value)
    }
}

/// A plain pointer that merges with managed ones has a null base, and so never moves.
pub(super) fn find(function: &mut Function) -> Bases {
    let mut bases = Bases(SecondaryMap::new());
    let (origins, blocks) = (Origins::compute(function), function.reverse_postorder());
    let is_derived = |&value: &Value| origins.is_managed(value) && origins.of(function, value) != Origin::MANAGED;
    let derived: Vec<Value> = blocks.iter().flat_map(|&block| function.statements(block)).filter(is_derived).collect();
    let mut merges = Vec::new();
    for &value in &derived {
        let Statement { code, ty, location, .. } = function[value];
        bases.0[value] = Some(match code {
            Code::Phi | Code::Select => {
                let operands = function.operands(value).to_vec();
                let merge = function.create(code, ty, &operands, location);
                function.insert_before(value, merge);
                merges.push(merge);
                merge
            }
            _ => bases.of(function.operand(value, 0)),
        });
    }
    let null = function.integer(function.pointer_type, 0);
    for &merge in &merges {
        let skipped = usize::from(function[merge].code == Code::Select);
        for source in &mut function.operands_mut(merge)[skipped..] {
            *source = if origins.is_managed(*source) { bases.of(*source) } else { null };
        }
    }
    remove_needless(function, merges);
    derived.into_iter().for_each(|value| bases.0[value] = Some(function.resolve(bases.of(value))));
    bases
}

/// Replaces each merge of only one base by that base.
fn remove_needless(function: &mut Function, mut merges: Vec<Value>) {
    loop {
        let count = merges.len();
        merges.retain(|&merge| {
            function.resolve_operands(merge);
            let mut others = sources(function, merge).iter().copied().filter(|&source| source != merge);
            let only = others.next().filter(|&first| others.all(|other| other == first));
            only.inspect(|&only| function.replace(merge, only)).is_none()
        });
        if merges.len() == count {
            return;
        }
    }
}
