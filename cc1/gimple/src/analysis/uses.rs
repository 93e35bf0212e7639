//! Use lists.

use crate::{Function, Groups, Value};

/// For each value, the statements that use it, once for each operand.
pub type Uses = Groups<Value, Value>;

impl Uses {
    /// Lists the uses of everything but constants.
    pub fn compute(function: &Function) -> Uses {
        let mut pairs = Vec::with_capacity(function.value_count());
        for block in function.blocks() {
            for user in function.statements(block) {
                let is_tracked = |&&operand: &&Value| !matches!(function[operand].code, crate::Code::Constant(_));
                pairs.extend(function.operands(user).iter().filter(is_tracked).map(|&operand| (operand, user)));
            }
        }
        Groups::new(function.value_count(), &pairs)
    }
}
