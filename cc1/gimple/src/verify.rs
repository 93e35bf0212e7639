//! The verifier. It checks that:
//!
//! - a block is PHIs, then ordinary statements, then one terminator with the right number of successors;
//! - edges and the lists of predecessors and successors agree, and nothing enters the entry block;
//! - an edge that is not normal is the only way into its destination;
//! - every operand is an invariant or a statement that dominates its use;
//! - operands have the types that their code asks for.

use cranelift_entity::EntityRef;

use crate::*;

type Verdict = Result<(), String>;

fn require(holds: bool, complaint: &str) -> Verdict {
    if holds { Ok(()) } else { Err(complaint.to_owned()) }
}

/// Gives the first broken rule, if there is one.
pub fn verify(function: &Function) -> Verdict {
    require(function[function.entry()].predecessors.is_empty(), "an edge enters the entry block")?;
    for block in function.blocks() {
        verify_edges(function, block).map_err(|complaint| format!("<bb {}>: {complaint}", block.index() + 2))?;
    }
    let dominators = Dominators::compute(function);
    let mut is_seen = vec![false; function.value_count()];
    for &block in dominators.reverse_postorder() {
        for value in function.statements(block) {
            verify_position(function, block, value)
                .and_then(|()| verify_operands(function, &dominators, &is_seen, value))
                .and_then(|()| require(has_right_types(function, value), "operands have the wrong types"))
                .map_err(|complaint| {
                    format!("{value} ({:?}) in <bb {}>: {complaint}", function[value].code, block.index() + 2)
                })?;
            is_seen[value.index()] = true;
        }
    }
    Ok(())
}

fn verify_edges(function: &Function, block: Block) -> Verdict {
    let (data, terminator) = (&function[block], function.terminator(block));
    require(function.is_terminator(terminator), "the block has no terminator")?;
    for &edge in &data.successors {
        let EdgeData { source, destination, position, kind, .. } = function[edge];
        require(source == block, "a successor edge has another source")?;
        require(function[destination].first().is_some(), "an edge leads to a deleted block")?;
        require(function[destination].predecessors.get(position as usize) == Some(&edge), "an edge is misplaced")?;
        let is_alone = function[destination].predecessors.len() == 1 && function.phis(destination).next().is_none();
        require(kind == EdgeKind::Normal || is_alone, "an abnormal edge leads to a join")?;
    }
    require(function.predecessors(block).all(|source| function[source].first().is_some()), "a predecessor is deleted")?;
    let count = data.successors.len();
    let is_right = match function[terminator].code {
        Code::Goto => count == 1,
        Code::Cond | Code::Call(_) => count == 2,
        Code::Switch(table) => {
            let cases = &function.switches[table].cases;
            count > 0
                && cases.iter().all(|case| case.low <= case.high && data.successors.contains(&case.edge))
                && cases.windows(2).all(|pair| pair[0].high < pair[1].low)
        }
        Code::ComputedGoto => function.successors(block).all(|target| function[target].label.is_some()),
        Code::Asm(_) => count > 1,
        _ => count == 0,
    };
    require(is_right, "the successors do not fit the terminator")
}

fn verify_position(function: &Function, block: Block, value: Value) -> Verdict {
    require(function.block_of(value) == Some(block), "the statement claims another block")?;
    require(function.is_terminator(value) == function.next(value).is_none(), "a terminator is not last")?;
    match function[value].code {
        Code::Phi => {
            require(function.previous(value).is_none_or(|other| function[other].code == Code::Phi), "a PHI is late")?;
            require(function.operands(value).len() == function[block].predecessors.len(), "a PHI lacks an operand")
        }
        Code::Parameter(_) | Code::ResultAddress | Code::StaticChain => {
            require(block == function.entry(), "not in the entry block")
        }
        code => require(!code.is_invariant() && code != Code::Forward, "this code belongs in no block"),
    }
}

fn verify_operands(function: &Function, dominators: &Dominators, is_seen: &[bool], value: Value) -> Verdict {
    let block = function.block_of(value).expect("the statement is in a block");
    for (position, &operand) in function.operands(value).iter().enumerate() {
        let is_available = match function.block_of(operand) {
            None => function[operand].code.is_invariant(),
            Some(home) if function[value].code == Code::Phi => {
                let source = function[function[block].predecessors[position]].source;
                dominators.position(source).is_none() || dominators.dominates(home, source)
            }
            Some(home) => is_seen[operand.index()] && dominators.dominates(home, block),
        };
        if !is_available {
            return Err(format!("{operand} is not defined where it is used"));
        }
    }
    Ok(())
}

fn has_right_types(function: &Function, value: Value) -> bool {
    use BinaryOperation::*;
    let ty = function[value].ty;
    let types: smallvec::SmallVec<[Type; 4]> =
        function.operands(value).iter().map(|&operand| function[operand].ty).collect();
    let word = function.pointer_type.as_integer();
    match (function[value].code, &types[..]) {
        (Code::Binary(PointerPlus), &[base, offset]) => ty.is_pointer() && base == ty && offset == word,
        (Code::Binary(ShiftLeft | ShiftRight(_) | RotateLeft | RotateRight), &[left, count]) => {
            left == ty && ty.kind == Kind::Integer && count.kind == Kind::Integer
        }
        (Code::Binary(operation), &[left, right]) => {
            left == ty && right == ty && !ty.is_pointer() && (ty != Type::BOOL || matches!(operation, And | Or | Xor))
        }
        (Code::Unary(_), &[operand]) => operand == ty && !ty.is_pointer(),
        (Code::Convert(conversion), &[from]) => is_conversion(conversion, from, ty),
        (Code::Compare(_) | Code::Overflows(..), &[left, right]) => {
            left == right && (ty == Type::BOOL) != left.is_vector()
        }
        (Code::Select, &[condition, first, second]) => condition == Type::BOOL && first == ty && second == ty,
        (Code::Blend, &[mask, first, second]) => mask == ty.as_integer() && first == ty && second == ty,
        (Code::ExtractHalf(_), &[whole]) => whole == ty.vector(ty.lanes() * 2),
        (Code::Concatenate, &[low, high]) => low == high && ty == low.vector(low.lanes() * 2),
        (Code::Phi, types) => types.iter().all(|&argument| argument == ty),
        (Code::BuildVector, types) => types.len() == ty.lanes() as usize && types.iter().all(|&lane| lane == ty.lane()),
        (Code::Load(_), &[base]) => base.is_pointer() && ty != Type::BOOL,
        (Code::Store(_), &[base, stored]) => base.is_pointer() && stored != Type::BOOL,
        (Code::CopyMemory(_), &[destination, source, size]) => {
            destination.is_pointer() && source.is_pointer() && size == word
        }
        (Code::SetMemory(_), &[destination, byte, size]) => {
            destination.is_pointer() && byte == Type::I8 && size == word
        }
        (Code::Cond, types) => types == [Type::BOOL],
        (Code::Switch(_), &[index]) => index.kind == Kind::Integer && index.bits() <= 64,
        (Code::Return, types) => types.first().copied().unwrap_or(Type::VOID) == function.signature.result.1,
        (Code::Call(call), [callee, arguments @ ..]) => {
            let signature = &function.calls[call].signature;
            let declared = signature.parameters.iter().map(|&(_, ty)| ty);
            callee.is_pointer()
                && ty == signature.result.1
                && declared.eq(arguments.iter().copied().take(signature.parameters.len()))
        }
        (
            Code::Unary(_)
            | Code::Binary(_)
            | Code::Convert(_)
            | Code::Compare(_)
            | Code::Select
            | Code::Load(_)
            | Code::Store(_),
            _,
        ) => false,
        _ => true,
    }
}

fn is_conversion(conversion: Conversion, from: Type, to: Type) -> bool {
    let [from_integer, to_integer] = [from, to].map(|ty| ty.kind == Kind::Integer);
    match conversion {
        Conversion::Extend(signedness) if from == Type::BOOL => to_integer && signedness == Signedness::Unsigned,
        Conversion::Extend(_) => from_integer && to_integer && from.bits() < to.bits(),
        Conversion::Truncate => from_integer && to_integer && from.bits() > to.bits(),
        Conversion::Float => from.is_float() && to.is_float(),
        Conversion::ToFloat(_) => from_integer && to.is_float(),
        Conversion::FromFloat(_) => from.is_float() && to_integer,
        Conversion::Bitcast => from.bytes() == to.bytes() && from != Type::BOOL && to != Type::BOOL,
    }
}
