//! How two values can stand to each other, as a set of outcomes. One condition implies another when its
//! outcomes are among the other's.

use xgcc_gimple::Condition::{self, *};

/// For integers: equal, or one of the four combinations of signed and unsigned order. For floating point: equal,
/// less, greater or unordered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Outcomes(u8);

const EQUAL: u8 = 1;
const LESS_AND_BELOW: u8 = 2;
const LESS_AND_ABOVE: u8 = 4;
const GREATER_AND_BELOW: u8 = 8;
const GREATER_AND_ABOVE: u8 = 16;
const UNORDERED: u8 = 32;
const LESS: u8 = LESS_AND_BELOW | LESS_AND_ABOVE;
const GREATER: u8 = GREATER_AND_BELOW | GREATER_AND_ABOVE;
const BELOW: u8 = LESS_AND_BELOW | GREATER_AND_BELOW;
const ABOVE: u8 = LESS_AND_ABOVE | GREATER_AND_ABOVE;

impl Outcomes {
    pub const ANY: Outcomes = Outcomes(EQUAL | LESS | GREATER | UNORDERED);

    /// Those for which a condition holds.
    pub fn of(condition: Condition, is_float: bool) -> Outcomes {
        Outcomes(match condition {
            Eq => EQUAL,
            Ne if is_float => LESS | GREATER | UNORDERED,
            Ne | Ltgt => LESS | GREATER,
            Lt => LESS,
            Le => LESS | EQUAL,
            Gt => GREATER,
            Ge => GREATER | EQUAL,
            Ltu => BELOW,
            Leu => BELOW | EQUAL,
            Gtu => ABOVE,
            Geu => ABOVE | EQUAL,
            Ordered => LESS | GREATER | EQUAL,
            Unordered => UNORDERED,
            Uneq => UNORDERED | EQUAL,
            Unlt => UNORDERED | LESS,
            Unle => UNORDERED | LESS | EQUAL,
            Ungt => UNORDERED | GREATER,
            Unge => UNORDERED | GREATER | EQUAL,
        })
    }

    pub fn and(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & other.0)
    }

    pub fn or(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 | other.0)
    }

    /// Whether `asked` holds, if that is the same for all of these outcomes.
    pub fn decide(self, asked: Outcomes) -> Option<bool> {
        if self.0 & !asked.0 == 0 { Some(true) } else { (self.0 & asked.0 == 0).then_some(false) }
    }

    /// The integer condition with exactly these outcomes.
    pub fn as_condition(self) -> Option<Condition> {
        [Eq, Ne, Lt, Le, Gt, Ge, Ltu, Leu, Gtu, Geu]
            .into_iter()
            .find(|&condition| Outcomes::of(condition, false) == self)
    }
}
