//! The statements that build vectors, take them apart and rearrange them.

use xgcc_gimple::{Code, Value};

use super::Expander;
use crate::Operand;

impl Expander<'_> {
    pub(super) fn rearrange_lanes(&mut self, value: Value) -> Operand {
        let (mode, operands) = (self.mode(value), self.function.operands(value));
        if let Some(lanes) = self.function.constant_lanes(value) {
            return self.emitter.vector_constant(mode, lanes.into_iter());
        }
        let code = self.function[value].code;
        let indices =
            operands.get(2).filter(|_| code == Code::Shuffle).and_then(|&at| self.function.constant_lanes(at));
        let needed = &operands[..operands.len() - usize::from(indices.is_some())];
        let inputs: Vec<_> = needed.iter().map(|&operand| self.operand(operand)).collect();
        let (first_mode, emitter) = (self.mode(operands[0]), &mut self.emitter);
        match (code, indices) {
            (Code::BuildVector, _) => emitter.build_vector(mode, &inputs),
            (Code::ExtractLane(lane), _) => emitter.extract_lane(first_mode, inputs[0], lane),
            (Code::InsertLane(lane), _) => emitter.insert_lane(mode, inputs[0], lane, inputs[1]),
            (Code::ExtractHalf(half), _) => emitter.extract_half(first_mode, inputs[0], half),
            (Code::Concatenate, _) => emitter.concatenate(mode, inputs[0], inputs[1]),
            (Code::Blend, _) => emitter.blend(mode, inputs[0], inputs[1], inputs[2]),
            (Code::Shuffle, Some(indices)) => emitter.fixed_shuffle(mode, [inputs[0], inputs[1]], &indices),
            (Code::Shuffle, None) => emitter.shuffle(mode, [inputs[0], inputs[1]], inputs[2]),
            _ => panic!("{code:?} is used before it is expanded"),
        }
    }
}
