//! The vectorisers: one runs several rounds of a loop at once, the other joins like statements of one block.
//!
//! Neither has a cost model of its own. Each builds its vector statements aside, asks the target what they and the
//! scalar ones cost, and keeps them only if they pay.

mod linear;
mod loops;
mod straight;
mod vectors;

use xgcc_gimple::{BinaryOperation, Code, Function, Type};
use xgcc_support::{Diagnostic, Location, Severity};

pub use self::loops::vectorize_loops;
pub use self::straight::vectorize_blocks;
use crate::Context;

/// The size of the widest vectors with lanes of this type that the function's processor computes with.
fn register_bytes(function: &Function, context: &Context, lane: Type) -> Option<u32> {
    let is_native = |&bytes: &u32| {
        let ty = lane.vector(bytes / lane.bytes());
        context.target.has_instruction_in(function, Code::Binary(BinaryOperation::Add), ty)
    };
    [32, 16].into_iter().find(is_native)
}

/// Whether scalars of this type can be the lanes of a vector.
fn is_lane_type(ty: Type) -> bool {
    !ty.is_vector() && ty.bytes() <= 8 && (ty.is_integral() || ty == Type::F32 || ty == Type::F64)
}

/// Says what was done, or why nothing was, as `-fopt-info-vec` asks.
fn report(function: &Function, context: &Context, location: Location, outcome: Result<String, &str>) {
    let message = match outcome {
        Ok(deed) if context.options.reports_vectorized => format!("optimized: {deed}"),
        Err(reason) if context.options.reports_not_vectorized => format!("missed: not vectorized: {reason}"),
        _ => return,
    };
    context.report(function.symbol, Diagnostic::new(Severity::Note, location, message));
}
