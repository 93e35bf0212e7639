//! What callers want to know of a function's body.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use xgcc_gimple::*;

pub struct Summary {
    /// In about the number of instructions.
    pub size: u32,
    pub frame_bytes: u64,
    pub inlining: Inlining,
    pub makes_calls: bool,
    /// For each parameter, how much of the size would fold away if it were constant.
    pub savings: SmallVec<[u32; 8]>,
    /// What every call may be assumed to do: `CONST`, `PURE`, `NO_RETURN`, `COLD`.
    pub promises: CallFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inlining {
    Possible,
    /// It changes what the function does to the stack, so the user must ask for it.
    OnlyIfForced,
    Impossible,
}

impl Summary {
    pub fn of(function: &Function) -> Summary {
        let statements = || function.blocks().flat_map(|block| function.statements(block));
        let obstacles = statements().map(|value| match function[value].code {
            Code::VaStart | Code::LongJump | Code::SavedArguments | Code::UntypedReturn => Inlining::Impossible,
            Code::Alloca(_) | Code::FrameAddress(_) | Code::ReturnAddress(_) | Code::CanonicalFrameAddress => {
                Inlining::OnlyIfForced
            }
            _ => Inlining::Possible,
        });
        let is_pinned = function.flags.contains(FunctionFlags::CALLS_SETJMP) || !function.labels.is_empty();
        Summary {
            size: size_of_body(function),
            frame_bytes: frame_bytes(function),
            inlining: obstacles.max().filter(|_| !is_pinned).unwrap_or(Inlining::Impossible),
            makes_calls: !function.calls.is_empty(),
            savings: savings(function),
            promises: promises(function),
        }
    }
}

pub fn frame_bytes(function: &Function) -> u64 {
    function.slots.values().fold(0, |total, slot| total.saturating_add(slot.size))
}

pub fn size_of_body(function: &Function) -> u32 {
    function.blocks().map(|block| size_of_block(function, block)).sum()
}

pub fn size_of_block(function: &Function, block: Block) -> u32 {
    function.statements(block).map(|value| size_of_statement(function, value)).sum()
}

pub fn size_of_statement(function: &Function, value: Value) -> u32 {
    use Code::*;
    match function[value].code {
        Parameter(_) | ResultAddress | StaticChain | Phi | Goto | Return | Unreachable | Clobber | Pending(_) => 0,
        Convert(Conversion::Bitcast | Conversion::Truncate | Conversion::Extend(_)) | AsmOutput(_) => 0,
        Track | Pin | Root(_) => 0,
        Call(_) => 1 + function.operands(value).len() as u32,
        CopyMemory(_) | SetMemory(_) => 4,
        Switch(table) => 4 + function.switches[table].cases.len() as u32,
        _ => 1,
    }
}

/// Counts the statements that depend on one parameter alone, and a share of the code that such branches guard.
fn savings(function: &Function) -> SmallVec<[u32; 8]> {
    let mut savings = SmallVec::from_elem(0, function.signature.parameters.len());
    let mut parameter_of = SecondaryMap::<Value, Option<u32>>::new();
    for block in function.blocks() {
        for value in function.statements(block) {
            let mut varying =
                function.operands(value).iter().filter(|&&operand| !function[operand].code.is_invariant());
            let first = varying.next().and_then(|&operand| parameter_of[operand]);
            let (parameter, saved) = match function[value].code {
                Code::Parameter(number) => (Some(number), 0),
                code if code.is_arithmetic() && varying.all(|&operand| parameter_of[operand] == first) => (first, 1),
                Code::Call(_) if function.callee(value).is_none() => (first, 20),
                Code::Cond | Code::Switch(_) => {
                    let guarded = function.successors(block).filter(|&next| function[next].predecessors.len() == 1);
                    (first, 2 + guarded.map(|next| size_of_block(function, next)).sum::<u32>() / 2)
                }
                _ => continue,
            };
            if let Some(number) = parameter {
                savings[number as usize] += saved;
                parameter_of[value] = parameter.filter(|_| saved < 2);
            }
        }
    }
    savings
}

fn promises(function: &Function) -> CallFlags {
    if function.flags.contains(FunctionFlags::OPAQUE) {
        return CallFlags::empty();
    }
    if function.blocks().all(|block| function[function.terminator(block)].code != Code::Return) {
        return CallFlags::NO_RETURN;
    }
    let is_local = |mut pointer: Value| {
        while function[pointer].code == Code::Binary(BinaryOperation::PointerPlus) {
            pointer = function.operand(pointer, 0);
        }
        function.as_address(pointer).is_some_and(|address| matches!(address.base, AddressBase::Slot(_)))
    };
    let mut promises = CallFlags::CONST | CallFlags::PURE;
    for block in function.blocks() {
        // A loop may never end, so the call has to stay. Blocks are in reverse postorder, or it counts as a loop.
        if function.successors(block).any(|next| next <= block) {
            return CallFlags::empty();
        }
        for value in function.statements(block) {
            match function[value].code {
                Code::Load(access) | Code::Store(access)
                    if !access.is_volatile() && is_local(function.operand(value, 0)) => {}
                Code::Goto | Code::Cond | Code::Switch(_) | Code::Return | Code::Clobber | Code::Unreachable => {}
                _ if function.has_side_effects(value) => return CallFlags::empty(),
                _ if function.may_read_memory(value) => promises -= CallFlags::CONST,
                _ => {}
            }
        }
    }
    promises
}
