//! The names of the registers.

use super::form::class::*;

#[derive(Clone, Copy, Default)]
pub(super) struct Register {
    pub class: u32,
    /// As it is encoded, from 0 to 15.
    pub number: u8,
    /// For byte registers 4 to 7: whether it is `%spl` to `%dil`, which need a REX prefix, or `%ah` to `%bh`, which forbid one.
    pub wants_rex: Option<bool>,
}

impl Register {
    /// The register called `name`, in lower case and without the `%`.
    #[inline]
    pub fn named(name: &[u8]) -> Option<Register> {
        let plain = |class, number| Register { class, number, wants_rex: None };
        Some(match *name {
            [b'r', b'0'..=b'9', ..] => numbered_general(&name[1..])?,
            [b'r', first, second] => general(3, classic(first, second)?),
            [b'e', first, second] => general(2, classic(first, second)?),
            [size @ (b'x' | b'y'), b'm', b'm', ref digits @ ..] => {
                let number = small_number(digits, 16)?;
                let class = if size == b'x' { LOW_XMM } else { LOW_YMM } << (number / 8);
                plain(if size == b'x' && number == 0 { class | XMM0 } else { class }, number)
            }
            [first, b'l'] => general(0, classic(first, b'x')?),
            [first, b'h'] => Register { wants_rex: Some(false), ..plain(R8, classic(first, b'x')? + 4) },
            [first, second @ (b'p' | b'i'), b'l'] => {
                Register { wants_rex: Some(true), ..plain(R8, classic(first, second)?) }
            }
            [b's', b't'] => plain(FLOAT | FLOAT_TOP, 0),
            [first, b's'] => plain(SEGMENT, b"ecsdfg".iter().position(|&letter| letter == first)? as u8),
            [first, second] => general(1, classic(first, second)?),
            [b'm', b'm', ref digits @ ..] => plain(MMX, small_number(digits, 8)?),
            [b'c', b'r', ref digits @ ..] => plain(CONTROL, small_number(digits, 16)?),
            [b'd', b'r' | b'b', ref digits @ ..] => plain(DEBUG, small_number(digits, 8)?),
            _ => return None,
        })
    }
}

/// The general register `number` with `1 << size` bytes.
#[inline]
fn general(size: usize, number: u8) -> Register {
    let special = match (size, number) {
        (_, 0) => ACCUMULATOR << size,
        (0, 1) => CL,
        (1, 2) => DX,
        _ => 0,
    };
    Register { class: [R8, R16, R32, R64][size] | special, number, wants_rex: None }
}

/// The number of one of the first eight registers, by its 16-bit name.
#[inline]
fn classic(first: u8, second: u8) -> Option<u8> {
    Some(match &[first, second] {
        b"ax" => 0,
        b"cx" => 1,
        b"dx" => 2,
        b"bx" => 3,
        b"sp" => 4,
        b"bp" => 5,
        b"si" => 6,
        b"di" => 7,
        _ => return None,
    })
}

/// `8` to `15`, with a letter for the size.
#[inline]
fn numbered_general(name: &[u8]) -> Option<Register> {
    let (size, digits) = match name {
        [digits @ .., b'b'] => (0, digits),
        [digits @ .., b'w'] => (1, digits),
        [digits @ .., b'd'] => (2, digits),
        digits => (3, digits),
    };
    small_number(digits, 16).filter(|&number| number >= 8).map(|number| general(size, number))
}

#[inline]
fn small_number(digits: &[u8], limit: u8) -> Option<u8> {
    let number = match *digits {
        [digit @ b'0'..=b'9'] => digit - b'0',
        [b'1', digit @ b'0'..=b'9'] => 10 + digit - b'0',
        _ => return None,
    };
    (number < limit).then_some(number)
}
