//! Keeps a function's references known to the user's garbage collector.
//!
//! A pointer is *managed* if it comes from a `Track` by additions, PHIs and selects. To the other passes it is an
//! ordinary value, which is sound because a moved object is the same object. Only its bits change, so [`marks`]
//! pins whatever looks at those. After the last pass that moves code, [`relocate`] puts each managed value that
//! lives across a safe point into a slot and loads it again; the back end sees only slots.

mod bases;
mod chain;
mod liveness;
mod marks;
mod origins;
mod relocate;
mod roots;
mod safe_points;

use xgcc_gimple::*;
use xgcc_support::Diagnostic;
use xgcc_support::collector::{Moments, Roots};

use self::liveness::Liveness;
use self::origins::Origins;
use self::safe_points::SafePoints;
use crate::Context;
use crate::ipa::references::references_in;

/// Brings references into SSA form at every level, tidies their marks, and adds the polls for the inliner to see.
pub fn prepare_references(function: &mut Function, context: &Context) -> bool {
    let has_references = function.flags.contains(FunctionFlags::HAS_REFERENCES);
    if has_references {
        roots::drop_brief(function, &SafePoints::find(function, context.module));
        crate::replace_scalars(function, context);
        marks::keep_only_bases(function, context);
        marks::settle(function);
    }
    let Some(collection) = function.collection else {
        if has_references && !function.flags.contains(FunctionFlags::ALWAYS_INLINE) {
            refuse_untracked(function, context);
        }
        return has_references;
    };
    // Such a function means its own frame.
    if collection.chain.is_some_and(|chain| references_in(function).iter().any(|it| it.symbol == chain.head)) {
        function.flags |= FunctionFlags::NO_INLINE;
    }
    safe_points::add_polls(function, collection);
    true
}

fn refuse_untracked(function: &Function, context: &Context) {
    let points = SafePoints::find(function, context.module);
    let liveness = Liveness::compute(function, &points, &Origins::compute(function), |value| value);
    let has_roots = statements(function).any(|value| matches!(function[value].code, Code::Root(_)));
    if let Some((&call, _)) = points.all.iter().zip(&liveness.across).find(|(_, live)| has_roots || !live.is_empty()) {
        let message = "a 'gc_ref' pointer cannot be tracked across this call, since the function has no GC strategy";
        context.report(function.symbol, Diagnostic::error(function.source_location(call), message));
    }
}

/// Whether the caller's strategy serves the callee's body as well as the callee's own would.
pub(crate) fn allows_inlining(caller: &Function, callee: &Function) -> bool {
    let is_forced = callee.flags.contains(FunctionFlags::ALWAYS_INLINE);
    match (caller.collection, callee.collection) {
        (None, None) => true,
        // Nothing can move while it runs.
        _ if !statements(callee)
            .any(|value| matches!(callee[value].code, Code::Call(_) | Code::Root(_) | Code::SafePoint(_)))
            && safe_points::back_edges(callee).is_empty() =>
        {
            true
        }
        (Some(outer), Some(inner)) => outer.strategy == inner.strategy,
        (None, Some(_)) => is_forced && !callee.flags.contains(FunctionFlags::HAS_REFERENCES),
        // What has a loop may be the collector itself, whose calls must not count as safe points.
        (Some(_), None) => is_forced || safe_points::back_edges(callee).is_empty(),
    }
}

/// Code that knew only plain pointers may now have been given managed ones.
pub(crate) fn adopt_inlined_code(function: &mut Function) {
    if function.flags.contains(FunctionFlags::HAS_REFERENCES) {
        marks::drop_interior_marks(function);
        marks::settle(function);
    }
}

/// Carries out the function's strategy, and removes the marks.
pub fn lower_references(function: &mut Function, context: &Context) -> bool {
    if function.collection.is_none() && !function.flags.contains(FunctionFlags::HAS_REFERENCES) {
        return false;
    }
    if let Some(collection) = function.collection {
        report_roots(function, collection, context);
    }
    marks::remove(function);
    true
}

fn report_roots(function: &mut Function, Collection { strategy, chain, .. }: Collection, context: &Context) {
    if strategy.safe_points().contains(Moments::BEFORE_CALLS) {
        safe_points::add_before_calls(function, context.module);
    }
    safe_points::separate_returns(function, context.module);
    let bases = bases::find(function);
    let points = SafePoints::find(function, context.module);
    let declared = roots::find(function);
    let lists_live = matches!(strategy.roots(), Roots::Live(_));
    let in_memory = roots::at_safe_points(function, &declared, &points, lists_live);
    let spills = relocate::relocate(function, &points, &bases, strategy.interior());
    crate::scalar::dce::remove_dead_values(function);
    if context.options.checking {
        verify(function, context.module);
    }
    let null = function.integer(function.pointer_type, 0);
    let spill_roots = spills.slots.iter().map(|&address| roots::Root { address, words: 1, metadata: null });
    let all: Vec<roots::Root> = declared.iter().copied().chain(spill_roots).collect();
    if let Some(chain) = chain {
        return chain::link_frame(function, chain, all, context);
    }
    roots::clear_at_entry(function, if lists_live { &declared } else { &all });
    for ((&point, mut pairs), words) in points.all.iter().zip(spills.pairs).zip(in_memory) {
        if !lists_live {
            pairs = spills.slots.iter().map(|&slot| [slot; 2]).collect();
        }
        let operands: Vec<Value> = words.iter().map(|&word| [word; 2]).chain(pairs).flatten().collect();
        if function[point].code == Code::SafePoint(Site::Here) {
            function.set_operands(point, &operands);
        } else if strategy.safe_points().contains(Moments::AFTER_CALLS) {
            Builder::before(function, point).emit(Code::SafePoint(Site::NextCall), Type::VOID, &operands);
        }
    }
}

/// Every reported value has been loaded anew, so one that still lives across a safe point is unreported.
fn verify(function: &Function, module: &Module) {
    let points = SafePoints::find(function, module);
    let liveness = Liveness::compute(function, &points, &Origins::compute(function), |value| value);
    if let Some((point, live)) = points.all.iter().zip(&liveness.across).find(|(_, live)| !live.is_empty()) {
        panic!("the reference {} lives across the safe point {point} unreported", live[0]);
    }
}

fn statements(function: &Function) -> impl Iterator<Item = Value> {
    function.blocks().flat_map(|block| function.statements(block))
}

#[cfg(test)]
mod tests {
    use xgcc_gimple::*;
    use xgcc_support::Location;

    #[test]
    #[should_panic(expected = "unreported")]
    fn the_verifier_finds_an_interior_pointer_that_is_held_over_a_call() {
        let (mut module, pointer) = (Module::default(), Type::pointer(8));
        let callee = module.symbols.push(SymbolData::external("collect", SymbolFlags::FUNCTION));
        let passing = (Passing::Scalar(Extension::None), pointer);
        let signature = Signature::new([passing].into_iter().collect(), passing);
        let mut function = Function::new(callee, signature, pointer, Location::UNKNOWN);
        let entry = function.entry();
        let mut builder = Builder::at_end(&mut function, entry);
        let parameter = builder.emit(Code::Parameter(0), pointer, &[]);
        let reference = builder.emit(Code::Track, pointer, &[parameter]);
        let interior = builder.offset(reference, 8);
        builder.call_without_arguments(callee);
        builder.emit(Code::Return, Type::VOID, &[interior]);
        super::verify(&function, &module);
    }
}
