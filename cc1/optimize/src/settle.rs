//! What had to wait for inlining: the questions that folding could not answer, and calls that should be gone.

use xgcc_gimple::{CallFlags, Code, Function, Question, Value};
use xgcc_support::{Diagnostic, Severity, Warning};

use crate::Context;

/// Answers the remaining questions with "not known".
pub fn settle_questions(function: &mut Function, context: &Context) -> bool {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    let pending: Vec<Value> = statements.filter(|&value| matches!(function[value].code, Code::Pending(_))).collect();
    for &value in &pending {
        if function[value].code == Code::Pending(Question::ArgumentPackLength) {
            let message = "invalid use of '__builtin_va_arg_pack_len ()'";
            context.report(function.symbol, Diagnostic::error(function[value].location, message));
        }
        let is_upper_bound = matches!(function[value].code, Code::Pending(Question::ObjectSize(0 | 1)));
        let answer = function.integer(function[value].ty, -i64::from(is_upper_bound));
        function.replace(value, answer);
    }
    if !pending.is_empty() {
        function.resolve_all();
    }
    !pending.is_empty()
}

/// Reports the calls of functions with the attribute `warning` or `error`, and stray `__builtin_va_arg_pack`s.
pub fn report_surviving_calls(function: &mut Function, context: &Context) -> bool {
    for value in function.blocks().flat_map(|block| function.statements(block)) {
        let (Code::Call(call), location) = (function[value].code, function[value].location) else { continue };
        if function.calls[call].flags.contains(CallFlags::FORWARDS_ARGUMENTS) {
            context.report(function.symbol, Diagnostic::error(location, "invalid use of '__builtin_va_arg_pack ()'"));
        }
        let Some(callee) = function.callee(value).map(|symbol| &context.module.symbols[symbol]) else { continue };
        let message =
            |attribute, text| format!("call to '{}' declared with attribute {attribute}: {text}", callee.name);
        let diagnostic = match &callee.call_message {
            Some((Severity::Error, text)) => Diagnostic::error(location, message("error", text)),
            Some((_, text)) => Diagnostic::warning(location, message("warning", text))
                .with_option(Warning::AttributeWarning)
                .even_in_system_headers(),
            None => continue,
        };
        context.report(function.symbol, diagnostic);
    }
    false
}
