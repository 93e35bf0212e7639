//! Type-based alias classes, packed into a word so that they need no table.
//!
//! A set names the class of the scalar that is accessed and, for a member, its offset in the innermost structure.
//! An object has one such offset, so members at different offsets never overlap. Members of different structures
//! at the same offset still conflict, which keeps the idiom of a common initial sequence working.

use crate::{Kind, Type};

/// A class of accesses, for type-based alias analysis.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct AliasSet(pub u32);

const CLASS_BITS: u32 = 8;
const OVERLAY_CLASS: u32 = 1;

impl AliasSet {
    /// Conflicts with every set.
    pub const ANY: AliasSet = AliasSet(0);
    /// A bit-field, or a member of a union of scalars. It has any type, but it is no other structure's member.
    pub const OVERLAY: AliasSet = AliasSet(1 << CLASS_BITS | OVERLAY_CLASS);

    /// The set of a scalar or vector, which may be a member at some offset. Characters reach any object.
    pub fn of(ty: Type, member_offset: Option<u64>) -> AliasSet {
        let class = match ty.kind {
            _ if ty.is_vector() => return AliasSet::ANY,
            Kind::Integer if ty == Type::I8 && member_offset.is_none() => return AliasSet::ANY,
            Kind::Integer if ty == Type::I8 => OVERLAY_CLASS,
            kind => (kind as u32) << 3 | ty.bytes().trailing_zeros(),
        };
        let member = member_offset.map_or(0, |offset| 2 + offset.min(1 << 20) as u32);
        AliasSet(member << CLASS_BITS | class)
    }

    /// Whether accesses of the two sets can touch the same object.
    #[inline]
    pub fn conflicts_with(self, other: AliasSet) -> bool {
        if self == other || self == AliasSet::ANY || other == AliasSet::ANY {
            return true;
        }
        let (class, other_class) = (self.0 as u8, other.0 as u8);
        let are_both_members = self.0 >> CLASS_BITS != 0 && other.0 >> CLASS_BITS != 0;
        !are_both_members && (class == other_class || u32::from(class.min(other_class)) == OVERLAY_CLASS)
    }

    /// A set that conflicts with whatever either of the two does.
    pub fn union(self, other: AliasSet) -> AliasSet {
        if self == other { self } else { AliasSet::ANY }
    }

    /// The offset of the member in its structure, if the access is to one.
    pub fn member_offset(self) -> Option<u32> {
        (self.0 >> CLASS_BITS).checked_sub(2)
    }
}
