//! Registers, and sets of hard registers.

use std::fmt;
use std::num::NonZeroU32;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A hard register of the target, or a pseudo register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(NonZeroU32);

impl Reg {
    /// The numbers below this one are those of hard registers.
    pub const FIRST_PSEUDO: usize = 64;

    pub const fn new(number: usize) -> Reg {
        Reg(NonZeroU32::MIN.saturating_add(number as u32))
    }

    pub const fn hard(number: u8) -> Reg {
        Reg::new(number as usize)
    }

    pub const fn number(self) -> usize {
        self.0.get() as usize - 1
    }

    pub const fn is_hard(self) -> bool {
        self.number() < Reg::FIRST_PSEUDO
    }

    pub const fn is_pseudo(self) -> bool {
        !self.is_hard()
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "r{}", self.number())
    }
}

/// A set of hard registers.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct RegSet(pub u64);

impl RegSet {
    pub const EMPTY: RegSet = RegSet(0);
    pub const ALL: RegSet = RegSet(u64::MAX);

    pub const fn of(registers: &[Reg]) -> RegSet {
        match registers {
            [] => RegSet::EMPTY,
            [first, rest @ ..] => RegSet::of(rest).with(*first),
        }
    }

    /// The registers from `first` to `last`, both included.
    pub const fn range(first: Reg, last: Reg) -> RegSet {
        RegSet(u64::MAX >> (63 - last.number()) & u64::MAX << first.number())
    }

    /// The `COUNT` registers of these sets, each once: those of the first set in rising order, then those of the next.
    pub const fn in_order<const COUNT: usize>(sets: &[RegSet]) -> [Reg; COUNT] {
        let (mut order, mut count, mut set, mut listed) = ([Reg::new(0); COUNT], 0, 0, 0);
        while count < COUNT {
            match sets[set].0 & !listed {
                0 => set += 1,
                rest => {
                    order[count] = Reg::new(rest.trailing_zeros() as usize);
                    listed |= 1 << rest.trailing_zeros();
                    count += 1;
                }
            }
        }
        order
    }

    pub const fn union(self, other: RegSet) -> RegSet {
        RegSet(self.0 | other.0)
    }

    pub const fn with(self, register: Reg) -> RegSet {
        RegSet(self.0 | 1 << register.number())
    }

    pub const fn without(self, register: Reg) -> RegSet {
        RegSet(self.0 & !(1 << register.number()))
    }

    pub fn insert(&mut self, register: Reg) {
        *self = self.with(register);
    }

    pub const fn contains(self, register: Reg) -> bool {
        register.is_hard() && self.0 >> register.number() & 1 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn intersects(self, other: RegSet) -> bool {
        !(self & other).is_empty()
    }

    pub fn is_subset_of(self, other: RegSet) -> bool {
        (self - other).is_empty()
    }

    /// The register of a set that has just one.
    pub fn only(self) -> Option<Reg> {
        self.0.is_power_of_two().then(|| Reg::new(self.0.trailing_zeros() as usize))
    }

    /// The registers in rising order.
    pub fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let lowest = (!self.is_empty()).then(|| Reg::new(self.0.trailing_zeros() as usize))?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(registers: I) -> RegSet {
        registers.into_iter().fold(RegSet::EMPTY, RegSet::with)
    }
}

impl BitOr for RegSet {
    type Output = RegSet;

    fn bitor(self, other: RegSet) -> RegSet {
        self.union(other)
    }
}

impl BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: RegSet) {
        self.0 |= other.0;
    }
}

impl BitAnd for RegSet {
    type Output = RegSet;

    fn bitand(self, other: RegSet) -> RegSet {
        RegSet(self.0 & other.0)
    }
}

impl Sub for RegSet {
    type Output = RegSet;

    fn sub(self, other: RegSet) -> RegSet {
        RegSet(self.0 & !other.0)
    }
}
