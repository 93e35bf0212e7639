//! Calls after which a function only returns. One to the function itself becomes a loop, and others may be jumps.
//!
//! Both need a frame that the callee cannot see.

use xgcc_gimple::*;

use crate::analysis::alias::Aliases;
use crate::ipa::fits;
use crate::{Context, cleanup_cfg};

pub fn mark_tail_calls(function: &mut Function, context: &Context) -> bool {
    let calls = tail_calls(function, context, |_| true);
    for &call in &calls {
        end_block_after(function, call);
        let (block, result) = (function.block_of(call), (!function.signature.result.1.is_void()).then_some(call));
        Builder::at_end(function, block.expect("the call is in a block")).emit(
            Code::Return,
            Type::VOID,
            result.as_slice(),
        );
        if let Code::Call(site) = function[call].code {
            function.calls[site].flags |= CallFlags::TAIL;
        }
    }
    !calls.is_empty() && cleanup_cfg::clean(function)
}

pub fn eliminate_tail_recursion(function: &mut Function, context: &Context) -> bool {
    let is_recursive = |call: Value| {
        let Code::Call(site) = function[call].code else { return false };
        function.callee(call) == Some(function.symbol)
            && fits(&function.calls[site].signature, &function.signature, context.module)
            && !function.calls[site].has_aggregates()
            && !function.calls[site].flags.contains(CallFlags::HAS_STATIC_CHAIN)
    };
    let may_loop = context.is_final(function.symbol) && function.signature.named.is_none();
    let calls = if may_loop { tail_calls(function, context, is_recursive) } else { Vec::new() };
    if calls.is_empty() {
        return false;
    }
    let (header, numbers) = open_loop(function);
    function.forget_unread_parameters();
    for call in calls {
        end_block_after(function, call);
        let arguments: PhiValues = numbers.iter().map(|&number| function.operand(call, 1 + number as usize)).collect();
        let block = function.block_of(call).expect("the call is in a block");
        function.remove(call);
        function.append_goto(block, header);
        function.push_phi_arguments(header, &arguments);
    }
    cleanup_cfg::clean(function);
    true
}

/// Turns the parameters into PHIs of a new header. Gives the header and the parameter of each PHI.
fn open_loop(function: &mut Function) -> (Block, Vec<u32>) {
    let (entry, header) = (function.entry(), function.create_block());
    function.move_tail(function[entry].first().expect("a block has a terminator"), header);
    let mut numbers = Vec::new();
    for value in function.statements(header).collect::<Vec<_>>() {
        let (Code::Parameter(number), ty) = (function[value].code, function[value].ty) else { continue };
        let incoming = Builder::at_end(function, entry).emit(Code::Parameter(number), ty, &[]);
        function.remove(value);
        function.rewrite(value, Code::Phi, &[incoming]);
        function.prepend(header, value);
        numbers.insert(0, number);
    }
    function.append_goto(entry, header);
    (header, numbers)
}

fn end_block_after(function: &mut Function, call: Value) {
    let rest = function.create_block();
    function.move_tail(function.next(call).expect("a block has a terminator"), rest);
}

fn tail_calls(function: &Function, context: &Context, is_wanted: impl Fn(Value) -> bool) -> Vec<Value> {
    let calls = last_calls(function, is_wanted);
    if calls.is_empty() || has_private_frame(function, context) { calls } else { Vec::new() }
}

/// The wanted calls that only a return follows.
pub(crate) fn last_calls(function: &Function, is_wanted: impl Fn(Value) -> bool) -> Vec<Value> {
    let last_call = |block: Block| {
        let mut earlier =
            std::iter::successors(function.previous(function.terminator(block)), |&value| function.previous(value));
        earlier
            .find(|&value| !matches!(function[value].code, Code::Clobber | Code::Track))
            .filter(|&call| is_wanted(call) && is_tail_call(function, call))
    };
    function.blocks().filter_map(last_call).collect()
}

fn untracked(function: &Function, value: Value) -> Value {
    if function[value].code == Code::Track { function.operand(value, 0) } else { value }
}

fn has_private_frame(function: &Function, context: &Context) -> bool {
    let shows_frame = |value: Value| {
        matches!(
            function[value].code,
            Code::Alloca(_)
                | Code::VaStart
                | Code::SavedArguments
                | Code::FrameAddress(_)
                | Code::CanonicalFrameAddress
        )
    };
    !function.flags.intersects(FunctionFlags::CALLS_SETJMP | FunctionFlags::NAKED)
        && function.signature.parameters.iter().all(|(passing, _)| matches!(passing, Passing::Scalar(_)))
        && !function.blocks().any(|block| function.statements(block).any(shows_frame))
        && !Aliases::compute(function, context).has_escaped_slots()
}

fn is_tail_call(function: &Function, call: Value) -> bool {
    let (Code::Call(site), Some(block)) = (function[call].code, function.block_of(call)) else { return false };
    let (site, own_result) = (&function.calls[site], function.signature.result);
    let returns_nothing = own_result == (Passing::Scalar(Extension::None), Type::VOID);
    // A result on the x87 stack would have to be popped.
    let results_fit = site.signature.result == own_result || (returns_nothing && site.signature.result.1 != Type::F80);
    if site.has_aggregates() || site.flags.intersects(CallFlags::NO_RETURN | CallFlags::RETURNS_TWICE) || !results_fit {
        return false;
    }
    let (mut block, mut result) = (block, call);
    for _ in 0..4 {
        let terminator = function.terminator(block);
        let Some(edge) = function.goto_edge(block) else {
            return function[terminator].code == Code::Return
                && function.operands(terminator).iter().all(|&value| untracked(function, value) == result);
        };
        block = function[edge].destination;
        result = function
            .phis(block)
            .find(|&phi| untracked(function, function.phi_argument(phi, edge)) == result)
            .unwrap_or(result);
        if !function.statements(block).all(|value| {
            matches!(function[value].code, Code::Phi | Code::Clobber | Code::Track | Code::Goto | Code::Return)
        }) {
            return false;
        }
    }
    false
}
