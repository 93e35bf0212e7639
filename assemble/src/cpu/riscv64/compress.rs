//! Finds the 16-bit form of an instruction (the C extension), where it has one.

const ZERO: u32 = 0;
const RETURN_ADDRESS: u32 = 1;
const STACK_POINTER: u32 = 2;

/// Runs of an immediate's bits: the highest place of each in the instruction, and the bits that go there and below.
type Layout = &'static [(u32, &'static [u32])];

const SIX_BITS: Layout = &[(12, &[5]), (6, &[4, 3, 2, 1, 0])];

/// The fields of a 32-bit instruction.
struct Fields {
    destination: u32,
    first: u32,
    second: u32,
    function: u32,
    immediate: i32,
}

pub(super) fn compress(word: u32) -> Option<u16> {
    let [destination, first, second] = [7, 15, 20].map(|shift| word >> shift & 31);
    let fields = Fields { destination, first, second, function: word >> 12 & 7, immediate: word as i32 >> 20 };
    match word & 0x7F {
        0x13 if fields.function == 0 => add_immediate(&fields),
        0x13 => logic_immediate(&fields),
        0x1B if fields.function == 0 && destination == first && destination != ZERO => {
            small(0x2001, destination, fields.immediate)
        }
        0x37 if destination != ZERO && destination != STACK_POINTER && word >> 12 != 0 => {
            small(0x6001, destination, word as i32 >> 12)
        }
        0x33 | 0x3B => register_operation(word & 0xFE00_707F, &fields),
        0x03 | 0x07 | 0x23 | 0x27 => access(word, &fields),
        0x67 if fields.immediate == 0 && first != ZERO && destination <= RETURN_ADDRESS => {
            Some((0x8002 | destination << 12 | first << 7) as u16)
        }
        _ if word == 0x0010_0073 => Some(0x9002),
        _ if word == 0xC000_1073 => Some(0),
        _ => None,
    }
}

fn add_immediate(&Fields { destination, first, immediate, .. }: &Fields) -> Option<u16> {
    let bits = immediate as u32;
    if destination == ZERO {
        (first == ZERO && immediate == 0).then_some(1)
    } else if first == ZERO {
        small(0x4001, destination, immediate)
    } else if immediate == 0 {
        Some((0x8002 | destination << 7 | first << 2) as u16)
    } else if first == destination && (-32..32).contains(&immediate) {
        small(0x0001, destination, immediate)
    } else if first != STACK_POINTER {
        None
    } else if destination == STACK_POINTER {
        let fits = immediate % 16 == 0 && (-512..512).contains(&immediate);
        fits.then(|| 0x6101 | scatter(bits, &[(12, &[9]), (6, &[4, 6, 8, 7, 5])]))
    } else {
        let register = short_register(destination).filter(|_| bits & !0x3FC == 0)?;
        Some(register << 2 | scatter(bits, &[(12, &[5, 4, 9, 8, 7, 6, 2, 3])]))
    }
}

fn logic_immediate(&Fields { destination, first, function, immediate, .. }: &Fields) -> Option<u16> {
    let amount = scatter(immediate as u32, SIX_BITS);
    match (function, immediate >> 6) {
        _ if destination != first || destination == ZERO => None,
        (1, 0) if amount != 0 => Some(0x0002 | (destination as u16) << 7 | amount),
        (5, 0) if amount != 0 => Some(0x8001 | short_register(destination)? << 7 | amount),
        (5, 0x10) if amount != 0 => Some(0x8401 | short_register(destination)? << 7 | amount),
        (7, _) => small(0x8801, short_register(destination)?.into(), immediate),
        _ => None,
    }
}

fn register_operation(operation: u32, &Fields { destination, first, second, .. }: &Fields) -> Option<u16> {
    const SUBTRACTION: u32 = 0x4000_0000;
    let commuted = (second == destination && operation & SUBTRACTION == 0).then_some(first);
    let other = (first == destination).then_some(second).or(commuted);
    let opcode = match operation {
        0x33 if destination == ZERO => return None,
        0x33 if first == ZERO && second != ZERO => return Some((0x8002 | destination << 7 | second << 2) as u16),
        0x33 => {
            return other.filter(|&other| other != ZERO).map(|other| (0x9002 | destination << 7 | other << 2) as u16);
        }
        0x4000_0033 => 0x8C01,
        0x4033 => 0x8C21,
        0x6033 => 0x8C41,
        0x7033 => 0x8C61,
        0x4000_003B => 0x9C01,
        0x3B => 0x9C21,
        _ => return None,
    };
    Some(opcode | short_register(destination)? << 7 | short_register(other?)? << 2)
}

fn access(word: u32, fields: &Fields) -> Option<u16> {
    let (is_store, is_float) = (word & 0x20 != 0, word & 4 != 0);
    let (opcode, size) = match (is_float, fields.function) {
        (true, 3) => (0x2000, 8),
        (false, 2) => (0x4000, 4),
        (false, 3) => (0x6000, 8),
        _ => return None,
    };
    let (opcode, register, offset) = if is_store {
        (opcode | 0x8000, fields.second, fields.immediate as u32 & !31 | fields.destination)
    } else {
        (opcode, fields.destination, fields.immediate as u32)
    };
    if fields.first != STACK_POINTER {
        let layout: Layout =
            if size == 4 { &[(12, &[5, 4, 3]), (6, &[2, 6])] } else { &[(12, &[5, 4, 3]), (6, &[7, 6])] };
        let registers = short_register(fields.first)? << 7 | short_register(register)? << 2;
        return (offset & !(31 * size) == 0).then(|| opcode | registers | scatter(offset, layout));
    }
    let (layout, shift): (Layout, _) = match (is_store, size) {
        (false, _) if register == ZERO && !is_float => return None,
        (false, 4) => (&[(12, &[5]), (6, &[4, 3, 2, 7, 6])], 7),
        (false, _) => (&[(12, &[5]), (6, &[4, 3, 8, 7, 6])], 7),
        (true, 4) => (&[(12, &[5, 4, 3, 2, 7, 6])], 2),
        (true, _) => (&[(12, &[5, 4, 3, 8, 7, 6])], 2),
    };
    (offset & !(63 * size) == 0).then(|| opcode | 2 | (register as u16) << shift | scatter(offset, layout))
}

/// The form with a register and six signed bits.
fn small(opcode: u16, register: u32, immediate: i32) -> Option<u16> {
    (-32..32).contains(&immediate).then(|| opcode | (register as u16) << 7 | scatter(immediate as u32, SIX_BITS))
}

/// The three-bit number of one of the eight registers that every compressed instruction can name.
pub(super) fn short_register(register: u32) -> Option<u16> {
    (8..16).contains(&register).then_some(register as u16 & 7)
}

pub(super) fn scatter(immediate: u32, layout: Layout) -> u16 {
    let mut bits = 0;
    for &(highest, sources) in layout {
        for (index, source) in sources.iter().enumerate() {
            bits |= (immediate >> source & 1) << (highest - index as u32);
        }
    }
    bits as u16
}
