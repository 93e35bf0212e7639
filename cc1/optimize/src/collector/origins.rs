//! Where each pointer may have come from.

use bitflags::bitflags;
use cranelift_entity::SecondaryMap;
use xgcc_gimple::*;

/// No object lies below this address, so such constants are null or tagged numbers.
const FIRST_ADDRESS: u128 = 4096;

bitflags! {
    /// Empty for a value that is only ever a small constant.
    #[derive(Clone, Copy, PartialEq, Eq, Default)]
    pub(super) struct Origin: u8 {
        const MANAGED = 1;
        /// Managed, and moved away from its base.
        const INTERIOR = 1 << 1;
        const PLAIN = 1 << 2;
        /// Plain, though a later pass may find that a managed value was stored there.
        const LOADED = 1 << 3;
    }
}

pub(super) struct Origins(SecondaryMap<Value, Origin>);

impl Origins {
    pub fn compute(function: &Function) -> Origins {
        Origins::with_marks(function, |_, _| Origin::MANAGED)
    }

    /// `of_mark` gives the origin of a `Track` from that of its operand.
    pub fn with_marks(function: &Function, of_mark: impl Fn(Value, Origin) -> Origin) -> Origins {
        let blocks = function.reverse_postorder();
        let all = blocks.iter().flat_map(|&block| function.statements(block));
        let pointers: Vec<Value> = all.filter(|&value| function[value].ty.is_pointer()).collect();
        let (mut origins, mut is_growing) = (Origins(SecondaryMap::new()), true);
        while std::mem::take(&mut is_growing) {
            for &value in &pointers {
                let merged = sources(function, value).iter().map(|&source| origins.of(function, source)).collect();
                let origin = match function[value].code {
                    Code::Track => of_mark(value, origins.of(function, function.operand(value, 0))),
                    Code::Binary(_) if Origin::contains(&merged, Origin::MANAGED) => merged | Origin::INTERIOR,
                    Code::Binary(_) | Code::Phi | Code::Select | Code::Pending(_) => merged,
                    Code::Load(_) => Origin::PLAIN | Origin::LOADED,
                    _ => Origin::PLAIN,
                };
                is_growing |= std::mem::replace(&mut origins.0[value], origin) != origin;
            }
        }
        origins
    }

    pub fn of(&self, function: &Function, value: Value) -> Origin {
        match function[value].code {
            Code::Undefined => Origin::empty(),
            Code::Constant(_) if function.as_constant(value) < Some(FIRST_ADDRESS) => Origin::empty(),
            Code::Constant(_) | Code::Address(_) => Origin::PLAIN,
            _ => self.0[value],
        }
    }

    pub fn is_managed(&self, value: Value) -> bool {
        self.0[value].contains(Origin::MANAGED)
    }
}

/// The pointers from which a statement makes its own.
pub(super) fn sources(function: &Function, value: Value) -> &[Value] {
    let operands = function.operands(value);
    match function[value].code {
        Code::Binary(BinaryOperation::PointerPlus) | Code::Pending(Question::Member(_)) => &operands[..1],
        Code::Select => &operands[1..],
        Code::Phi => operands,
        _ => &[],
    }
}
