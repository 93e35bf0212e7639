//! The values of expressions, arithmetic on them, and what they come to once the layout is known.
//!
//! A value is what a relocation can express: a symbol, minus a symbol, plus a constant. Arithmetic that does not fit
//! that form and cannot be done yet is kept as the definition of a nameless symbol.

use crate::assembler::Assembler;
use crate::cpu::Modifier;
use crate::message::{Result, show};
use crate::section::SectionId;
use crate::symbol::{Definition, SymbolId};

/// How long a chain of symbols defined by one another may be; a longer one is taken for a loop.
const LONGEST_CHAIN: u32 = 1000;
/// How many definitions one value may lead through, on all its chains together.
const MOST_DEFINITIONS: u32 = 100_000;

/// `added - subtracted + constant`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value {
    pub added: Option<SymbolId>,
    pub subtracted: Option<SymbolId>,
    pub constant: i64,
    /// The relocation operator, such as `@PLT`.
    pub modifier: Option<Modifier>,
}

impl Value {
    #[inline]
    pub fn number(constant: i64) -> Value {
        Value { constant, ..Value::default() }
    }

    #[inline]
    pub fn of(symbol: SymbolId) -> Value {
        Value { added: Some(symbol), ..Value::default() }
    }

    /// The number, if it is known already.
    #[inline]
    pub fn as_number(self) -> Option<i64> {
        (self.added.is_none() && self.subtracted.is_none()).then_some(self.constant)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Or,
    OrNot,
    And,
    Xor,
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    LogicalAnd,
    LogicalOr,
}

impl Operator {
    fn apply(self, left: i64, right: i64) -> Result<i64> {
        let shift = u32::try_from(right).unwrap_or(u32::MAX);
        // A comparison that holds gives all ones.
        let mask = |holds: bool| -i64::from(holds);
        Ok(match self {
            Operator::Divide | Operator::Remainder if right == 0 => return Err("division by zero".into()),
            Operator::Multiply => left.wrapping_mul(right),
            Operator::Divide => left.wrapping_div(right),
            Operator::Remainder => left.wrapping_rem(right),
            Operator::ShiftLeft => left.unbounded_shl(shift),
            Operator::ShiftRight => (left as u64).unbounded_shr(shift) as i64,
            Operator::Or => left | right,
            Operator::OrNot => left | !right,
            Operator::And => left & right,
            Operator::Xor => left ^ right,
            Operator::Add => left.wrapping_add(right),
            Operator::Subtract => left.wrapping_sub(right),
            Operator::Equal => mask(left == right),
            Operator::NotEqual => mask(left != right),
            Operator::Less => mask(left < right),
            Operator::LessEqual => mask(left <= right),
            Operator::Greater => mask(left > right),
            Operator::GreaterEqual => mask(left >= right),
            Operator::LogicalAnd => i64::from(left != 0 && right != 0),
            Operator::LogicalOr => i64::from(left != 0 || right != 0),
        })
    }
}

/// Arithmetic that waits for the layout.
pub(crate) struct Operation {
    operator: Operator,
    pub left: Value,
    pub right: Value,
}

/// What an address is relative to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Base {
    Absolute,
    Section(SectionId),
    /// A symbol that the linker places.
    External(SymbolId),
}

/// A value after layout.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    pub base: Base,
    pub offset: i64,
}

impl Address {
    fn absolute(offset: i64) -> Address {
        Address { base: Base::Absolute, offset }
    }

    fn combine(self, operator: Operator, right: Address) -> Result<Address> {
        use Operator::*;
        let base = match (operator, self.base, right.base) {
            (Add | Subtract, base, Base::Absolute) | (Add, Base::Absolute, base) => base,
            (_, Base::Absolute, Base::Absolute) => Base::Absolute,
            (Subtract | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, left, right) if left == right => {
                Base::Absolute
            }
            _ => return Err("cannot compute with addresses in different sections or with undefined symbols".into()),
        };
        Ok(Address { base, offset: operator.apply(self.offset, right.offset)? })
    }
}

impl Assembler<'_> {
    /// `left operator right`, computed as far as it can be before the layout.
    pub fn combine(&mut self, operator: Operator, left: Value, mut right: Value) -> Result<Value> {
        if let (Some(left), Some(right), None) = (left.as_number(), right.as_number(), left.modifier.or(right.modifier))
        {
            return operator.apply(left, right).map(Value::number);
        }
        let operation = Operation { operator, left, right };
        if operator == Operator::Subtract {
            right = Value {
                added: right.subtracted,
                subtracted: right.added,
                constant: right.constant.wrapping_neg(),
                ..right
            };
        }
        let modifier = left.modifier.or(right.modifier);
        let overlaps = left.added.and(right.added).or(left.subtracted.and(right.subtracted)).is_some();
        if overlaps || !matches!(operator, Operator::Add | Operator::Subtract) {
            return Ok(Value {
                modifier,
                ..Value::of(self.symbols.anonymous(Definition::Operation(Box::new(operation))))
            });
        }
        let (added, subtracted) = (left.added.or(right.added), left.subtracted.or(right.subtracted));
        let constant = left.constant.wrapping_add(right.constant);
        Ok(match added.zip(subtracted).and_then(|(to, from)| self.fixed_distance(from, to)) {
            Some(distance) => Value::number(constant.wrapping_add(distance)),
            None => Value { added, subtracted, constant, modifier },
        })
    }

    /// Where `value` points, by the present sizes of the fragments.
    pub fn evaluate(&self, value: Value) -> Result<Address> {
        self.evaluate_within(value, 0, &mut 0)
    }

    /// Like [`Assembler::evaluate`], for a value that must not need the linker.
    pub fn evaluate_number(&self, value: Value) -> Result<i64> {
        match self.evaluate(value)? {
            Address { base: Base::Absolute, offset } => Ok(offset),
            _ => Err("expression is not a constant".into()),
        }
    }

    /// Where `symbol` points.
    #[inline]
    pub fn locate(&self, symbol: SymbolId) -> Result<Address> {
        self.locate_within(symbol, 0, &mut 0)
    }

    /// The distance between two symbols, if no fragment lies between them.
    fn fixed_distance(&self, from: SymbolId, to: SymbolId) -> Option<i64> {
        let place = |id: SymbolId| match self.symbols[id].definition {
            Definition::Equated(Value { added: Some(label), subtracted: None, constant, .. }) => (label, constant),
            _ => (id, 0),
        };
        let ((from, from_bias), (to, to_bias)) = (place(from), place(to));
        let distance = match (&self.symbols[from].definition, &self.symbols[to].definition) {
            _ if from == to => 0,
            (Definition::Label(from), Definition::Label(to))
                if (from.section, from.fragments) == (to.section, to.fragments) =>
            {
                i64::from(to.offset) - i64::from(from.offset)
            }
            _ => return None,
        };
        Some(distance.wrapping_add(to_bias).wrapping_sub(from_bias))
    }

    fn evaluate_within(&self, value: Value, depth: u32, steps: &mut u32) -> Result<Address> {
        let mut address = Address::absolute(value.constant);
        for (operator, symbol) in [(Operator::Add, value.added), (Operator::Subtract, value.subtracted)] {
            if let Some(symbol) = symbol {
                address = address.combine(operator, self.locate_within(symbol, depth, steps)?)?;
            }
        }
        Ok(address)
    }

    fn locate_within(&self, symbol: SymbolId, depth: u32, steps: &mut u32) -> Result<Address> {
        *steps += 1;
        match &self.symbols[symbol].definition {
            &Definition::Label(place) => {
                Ok(Address { base: Base::Section(place.section), offset: self.sections.address(place) as i64 })
            }
            Definition::Undefined | Definition::Common { .. } => {
                Ok(Address { base: Base::External(symbol), offset: 0 })
            }
            _ if depth == LONGEST_CHAIN => {
                let name = show(self.symbols.name(symbol));
                Err(format!("symbol definition loop at `{name}', or a chain of more than {LONGEST_CHAIN}").into())
            }
            _ if *steps > MOST_DEFINITIONS => {
                Err(format!("expression leads through more than {MOST_DEFINITIONS} definitions of symbols").into())
            }
            &Definition::Equated(value) => self.evaluate_within(value, depth + 1, steps),
            Definition::Operation(operation) => {
                let left = self.evaluate_within(operation.left, depth + 1, steps)?;
                left.combine(operation.operator, self.evaluate_within(operation.right, depth + 1, steps)?)
            }
        }
    }
}
