//! What had to wait for inlining: the questions that folding could not answer, and calls that should be gone.

use xgcc_gimple::{CallFlags, Code, Function, Question, Value};
use xgcc_support::{Diagnostic, Severity, Warning};

use crate::Context;
use crate::analysis::object_size;

/// Answers the remaining questions with what is known now.
pub fn settle_questions(function: &mut Function, context: &Context) -> bool {
    let statements = function.blocks().flat_map(|block| function.statements(block));
    // A wrapper's own copy may still be removed, so only the last pass can tell that its question is stray.
    let is_due = |code| matches!(code, Code::Pending(question) if question != Question::ArgumentPackLength);
    let mut pending: Vec<Value> = statements.filter(|&value| is_due(function[value].code)).collect();
    // The marks of members go last, since the sizes are read from them.
    pending.sort_by_key(|&value| matches!(function[value].code, Code::Pending(Question::Member(_))));
    for &value in &pending {
        let answer = answer(function, context, value);
        function.replace(value, answer);
    }
    if !pending.is_empty() {
        function.resolve_all();
    }
    !pending.is_empty()
}

fn answer(function: &mut Function, context: &Context, question: Value) -> Value {
    let ty = function[question].ty;
    match function[question].code {
        Code::Pending(Question::Member(_)) => function.operand(question, 0),
        Code::Pending(Question::ObjectSize(query)) => {
            let pointer = function.operand(question, 0);
            let bound = object_size::bound(function, context.module, pointer, query);
            let exact = (query.is_dynamic && bound.is_none())
                .then(|| object_size::emit_exact(function, context, pointer, question));
            let unknown = if query.is_lower_bound { 0 } else { u128::MAX };
            exact.flatten().unwrap_or_else(|| function.constant(ty, bound.map_or(unknown, u128::from)))
        }
        _ => function.constant(ty, 0),
    }
}

/// Reports the calls of functions with the attribute `warning` or `error`, and stray `__builtin_va_arg_pack`s.
pub fn report_surviving_calls(function: &mut Function, context: &Context) -> bool {
    let mut stray = Vec::new();
    for value in function.blocks().flat_map(|block| function.statements(block)) {
        if matches!(function[value].code, Code::Pending(_)) {
            stray.push(value);
        }
        let (Code::Call(call), location) = (function[value].code, function.source_location(value)) else { continue };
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
    for &question in &stray {
        let message = "invalid use of '__builtin_va_arg_pack_len ()'";
        context.report(function.symbol, Diagnostic::error(function.source_location(question), message));
        let zero = function.constant(function[question].ty, 0);
        function.replace(question, zero);
        function.resolve_all();
    }
    !stray.is_empty()
}
