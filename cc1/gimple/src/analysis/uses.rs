//! Use lists.

use cranelift_entity::SecondaryMap;

use crate::{Code, Function, Groups, Value};

/// For each value, the statements that use it, once for each operand.
pub type Uses = Groups<Value, Value>;

impl Uses {
    /// Lists the uses of everything but constants.
    pub fn compute(function: &Function) -> Uses {
        let mut pairs = Vec::with_capacity(function.value_count());
        for block in function.blocks() {
            for user in function.statements(block) {
                let is_tracked = |&&operand: &&Value| !matches!(function[operand].code, Code::Constant(_));
                pairs.extend(function.operands(user).iter().filter(is_tracked).map(|&operand| (operand, user)));
            }
        }
        Groups::new(function.value_count(), &pairs)
    }
}

impl Function {
    /// How often each value is an operand. What only the debugger needs does not count.
    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts = SecondaryMap::new();
        counts.resize(self.value_count());
        for block in self.blocks() {
            for user in self.statements(block) {
                self.operands(user).iter().for_each(|&operand| counts[operand] += 1);
            }
        }
        counts
    }
}
