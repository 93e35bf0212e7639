//! Inlining. Callees are optimised before their callers, so a body is copied as it is, with its own calls decided.
//! The calls that stay learn what their callees promise.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;
use xgcc_gimple::*;
use xgcc_support::Diagnostic;

use super::inline_cost::{Budget, can_inline, is_worth_unrolling};
use super::summary::Summary;
use crate::transplant::Transplant;
use crate::{CallGraph, Context, cleanup_cfg};

/// What `always_inline` and `flatten` may add to one function. A few lines of them can double a body many times over.
const MOST_FORCED_STATEMENTS: usize = 1 << 21;

pub fn inline_calls(function: &mut Function, context: &Context) -> bool {
    let graph = context.call_graph.expect("inlining runs callees first");
    let statements = function.blocks().flat_map(|block| function.statements(block));
    let calls: Vec<Value> = statements.filter(|&value| graph.callee(function, value).is_some()).collect();
    let chosen = choose(function, &calls, graph, context);
    let mut changed = !chosen.is_empty();
    let mut has_filled_pack = false;
    // From last to first, so that the rest of a block is moved only once.
    for &call in calls.iter().rev() {
        let (callee, summary) = graph.callee(function, call).expect("it was found so");
        if chosen.binary_search(&call).is_ok() {
            inline_call(function, call, callee, context);
            has_filled_pack |= forwards_arguments(callee);
        } else if context.options.level > 0 && context.is_final(callee.symbol) {
            changed |= add_promises(function, call, summary.promises);
        }
    }
    if has_filled_pack {
        inline_forwarded_calls(function, graph, context);
    }
    if changed {
        cleanup_cfg::clean(function);
        crate::collector::adopt_inlined_code(function);
    }
    changed
}

fn forwards_arguments(function: &Function) -> bool {
    function.signature.named.is_some()
        && function.calls.values().any(|site| site.flags.contains(CallFlags::FORWARDS_ARGUMENTS))
}

/// A call that passes on `__builtin_va_arg_pack ()` can be inlined only once those arguments are known.
fn inline_forwarded_calls(function: &mut Function, graph: &CallGraph, context: &Context) {
    const DEEPEST_CHAIN: usize = 64;
    for _ in 0..DEEPEST_CHAIN {
        let forced = |call| {
            let finished @ (callee, _) = graph.callee(function, call)?;
            let is_due = callee.flags.contains(FunctionFlags::ALWAYS_INLINE) && callee.signature.named.is_some();
            (is_due && can_inline(function, &function.calls[call_id(function, call)], finished, context))
                .then_some((call, callee))
        };
        let calls: Vec<_> = function.blocks().flat_map(|block| function.statements(block)).filter_map(forced).collect();
        calls.iter().for_each(|&(call, callee)| inline_call(function, call, callee, context));
        // The calls of a recursive wrapper could double in each round.
        if calls.is_empty() || function.value_count() > 1 << 20 {
            return;
        }
    }
}

/// Copies a small recursive function into itself once, which saves the calls at the bottom of the recursion.
pub fn inline_recursion(function: &mut Function, context: &Context) -> bool {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    let mut calls: Vec<Value> = statements.filter(|&value| function.callee(value) == Some(function.symbol)).collect();
    if calls.is_empty() || !context.options.inline {
        return false;
    }
    let summary = Summary::of(function);
    if !is_worth_unrolling(function, &summary, calls.len()) {
        return false;
    }
    let original = (function.clone(), summary);
    calls.retain(|&call| can_inline(function, &function.calls[call_id(function, call)], &original, context));
    calls.iter().rev().for_each(|&call| inline_call(function, call, &original.0, context));
    cleanup_cfg::clean(function);
    crate::collector::adopt_inlined_code(function);
    !calls.is_empty()
}

/// The calls to inline, sorted. The most frequent have the first claim on the budget.
fn choose(function: &Function, calls: &[Value], graph: &CallGraph, context: &Context) -> Vec<Value> {
    let callee_of = |call| graph.callee(function, call).expect("it was found so");
    let possible = calls
        .iter()
        .filter(|&&call| can_inline(function, &function.calls[call_id(function, call)], callee_of(call), context));
    let is_optional = context.options.level > 0 && context.options.inline;
    let (mut chosen, mut open): (Vec<Value>, Vec<Value>) = possible.partition(|&&call| {
        callee_of(call).0.flags.contains(FunctionFlags::ALWAYS_INLINE)
            || (is_optional && function.flags.contains(FunctionFlags::FLATTEN))
    });
    if chosen.iter().map(|&call| callee_of(call).0.value_count()).sum::<usize>() > MOST_FORCED_STATEMENTS {
        let message =
            format!("forced inlining would add more than {MOST_FORCED_STATEMENTS} statements to this function");
        context.report(function.symbol, Diagnostic::error(function.location, message));
        return Vec::new();
    }
    if is_optional && !open.is_empty() && !function.flags.contains(FunctionFlags::CALLS_SETJMP) {
        let mut budget = Budget::of(function);
        open.sort_by(|&first, &second| {
            budget.frequency(function, second).total_cmp(&budget.frequency(function, first))
        });
        chosen.extend(open.into_iter().filter(|&call| {
            let is_copy = function.calls[call_id(function, call)].flags.contains(CallFlags::INLINED_COPY);
            let is_only_call = graph.is_called_once(callee_of(call).0.symbol) && !is_copy;
            budget.admits(function, call, callee_of(call), is_only_call, context)
        }));
    }
    chosen.sort_unstable();
    chosen
}

fn call_id(function: &Function, call: Value) -> CallId {
    match function[call].code {
        Code::Call(id) => id,
        _ => unreachable!("a call is expected"),
    }
}

/// Gives whether the call has become easier to optimise.
fn add_promises(function: &mut Function, call: Value, promises: CallFlags) -> bool {
    let id = call_id(function, call);
    let news = promises - function.calls[id].flags;
    function.calls[id].flags |= promises;
    if news.contains(CallFlags::NO_RETURN)
        && let (Some(block), Some(next)) = (function.block_of(call), function.next(call))
    {
        let rest = function.create_block();
        function.move_tail(next, rest);
        Builder::at_end(function, block).emit(Code::Unreachable, Type::VOID, &[]);
    }
    !news.is_empty()
}

fn inline_call(function: &mut Function, call: Value, callee: &Function, context: &Context) {
    function.resolve_operands(call);
    function.flags |= callee.flags & FunctionFlags::HAS_REFERENCES;
    let site = function.calls[call_id(function, call)].clone();
    let (block, first_slot) = (function.block_of(call).expect("the call is in a block"), function.slots.len());
    let operands: SmallVec<[Value; 8]> = function.operands(call)[1..].into();
    let continuation = split_after(function, call);
    let substitutions = pass_arguments(function, call, &operands, &site, callee, context.module);
    let entry = function.create_block();
    let position = function[continuation].first().expect("a block has a terminator");
    let importer = debug::Importer::for_call(callee, function, call, position);
    let mut transplant = Transplant::new(callee, function, importer);
    substitutions.into_iter().for_each(|(original, replacement)| transplant.substitute(original, replacement));
    let blocks = transplant.copy_body(entry);
    let extra = callee.signature.parameters.len()..site.signature.parameters.len();
    let mut results = Vec::new();
    for copy in blocks {
        adopt_statements(function, copy, &operands[extra.clone()], &site.signature.parameters[extra.clone()]);
        let terminator = function.terminator(copy);
        if function[terminator].code == Code::Return {
            results.extend_from_slice(function.operands(terminator));
            function.remove(terminator);
            function.append_goto(copy, continuation);
        }
    }
    for slot in (first_slot..function.slots.len()).map(Slot::new).filter(|_| context.options.level > 0) {
        let address = function.address(AddressBase::Slot(slot), 0);
        Builder::before(function, position).emit(Code::Clobber, Type::VOID, &[address]);
    }
    function.remove(call);
    function.append_goto(block, entry);
    if !function[call].ty.is_void() {
        let result = function.add_phi(continuation, function[call].ty, &results);
        function.replace(call, result);
    }
}

/// Makes a call the last statement of its block, which gets no successors. Gives the block with what followed.
fn split_after(function: &mut Function, call: Value) -> Block {
    if function.is_terminator(call) {
        // Nothing in the callee can throw, so the landing pad goes.
        let (block, id) = (function.block_of(call).expect("the call is in a block"), call_id(function, call));
        function.calls[id].flags -= CallFlags::HAS_LANDING_PAD;
        function.remove_edge(function[block].successors[1]);
        Builder::at_end(function, block).emit(Code::Goto, Type::VOID, &[]);
    }
    let continuation = function.create_block();
    function.move_tail(function.next(call).expect("a block has a terminator"), continuation);
    continuation
}

/// Pairs what the callee receives with what the caller gives. An aggregate is copied, since the callee owns it.
fn pass_arguments(
    function: &mut Function,
    call: Value,
    operands: &[Value],
    site: &CallSite,
    callee: &Function,
    module: &Module,
) -> Vec<(Value, Value)> {
    let mut builder = Builder::before(function, call);
    let received = callee.statements(callee.entry()).filter_map(|value| {
        let given = match callee[value].code {
            Code::Parameter(number) => match callee.signature.parameters[number as usize].0 {
                Passing::Scalar(_) => operands[number as usize],
                Passing::Aggregate(shape) => {
                    let Shape { size, align, .. } = module.shapes[shape];
                    let operands =
                        [builder.new_slot(size, align.max(8)), operands[number as usize], builder.word(size as i64)];
                    builder.emit(Code::CopyMemory(Access::untyped(align)), Type::VOID, &operands);
                    operands[0]
                }
            },
            Code::ResultAddress => operands[site.signature.parameters.len()],
            Code::StaticChain => {
                operands.last().copied().unwrap_or_else(|| builder.function.undefined(callee[value].ty))
            }
            _ => return None,
        };
        Some((value, given))
    });
    received.collect()
}

/// Marks the calls in a copied block, and puts in the variable arguments where the callee asks for them.
fn adopt_statements(function: &mut Function, block: Block, arguments: &[Value], passing: &[(Passing, Type)]) {
    let mut cursor = function[block].first();
    while let Some(value) = cursor {
        cursor = function.next(value);
        match function[value].code {
            Code::Pending(Question::ArgumentPackLength) => {
                let length = function.integer(function[value].ty, arguments.len() as i64);
                function.replace(value, length);
            }
            Code::Call(id) => {
                let site = &mut function.calls[id];
                site.flags |= CallFlags::INLINED_COPY;
                if site.flags.contains(CallFlags::FORWARDS_ARGUMENTS) {
                    site.flags -= CallFlags::FORWARDS_ARGUMENTS;
                    let end = 1 + site.signature.parameters.len();
                    site.signature.parameters.extend_from_slice(passing);
                    let (before, after) = function.operands(value).split_at(end);
                    function.set_operands(value, &[before, arguments, after].concat());
                }
            }
            _ => {}
        }
    }
}
