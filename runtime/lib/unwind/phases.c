/* The walks over the stack: the two phases of an exception, a forced unwinding, and a backtrace.

   An exception remembers which walk it is in. `private_1` is the stop function of a forced unwinding, and `private_2`
   its argument. Otherwise they are zero and the stack pointer of the frame that has the handler. */

#include "unwinder.h"

enum { ABI_VERSION = 1 };

typedef struct _Unwind_Context Context;
typedef struct _Unwind_Exception Exception;

/* Starts at the frame that called the function in which this is expanded. */
INLINE void start_at_caller(Context *context) {
    *context = (Context){};
    __xgcc_capture_registers(&context->registers);
    __xgcc_describe_function(current_address(context), &context->description);
    if (!__xgcc_step(context)) abort();
}

static _Unwind_Reason_Code ask_personality(Context *context, _Unwind_Action actions, Exception *exception) {
    _Unwind_Personality_Fn personality = context->description.personality;
    if (!personality) return _URC_CONTINUE_UNWIND;
    Context changed = *context;
    _Unwind_Reason_Code answer = personality(ABI_VERSION, actions, exception->exception_class, exception, &changed);
    if (answer != _URC_INSTALL_CONTEXT) return answer;
    changed.registers.values[STACK_POINTER] += __xgcc_pushed_bytes(context);
    __xgcc_install_registers(&changed.registers);
}

static _Unwind_Reason_Code search(Context context, Exception *exception) {
    do {
        _Unwind_Reason_Code answer = ask_personality(&context, _UA_SEARCH_PHASE, exception);
        if (answer == _URC_HANDLER_FOUND) {
            exception->private_1 = 0, exception->private_2 = _Unwind_GetCFA(&context);
            return answer;
        }
        if (answer != _URC_CONTINUE_UNWIND) return _URC_FATAL_PHASE1_ERROR;
    } while (__xgcc_step(&context));
    return _URC_END_OF_STACK;
}

/* Returns only if it fails. */
static _Unwind_Reason_Code clean_up(Context *context, Exception *exception) {
    do {
        bool has_handler = _Unwind_GetCFA(context) == exception->private_2 && context->description.personality;
        _Unwind_Action actions = _UA_CLEANUP_PHASE | (has_handler ? _UA_HANDLER_FRAME : 0);
        if (ask_personality(context, actions, exception) != _URC_CONTINUE_UNWIND) break;
    } while (__xgcc_step(context));
    return _URC_FATAL_PHASE2_ERROR;
}

static _Unwind_Reason_Code clean_up_by_force(Context *context, Exception *exception) {
    _Unwind_Stop_Fn stop = (_Unwind_Stop_Fn)exception->private_1;
    for (;;) {
        Context caller = *context;
        bool is_last = !__xgcc_step(&caller);
        _Unwind_Action actions = _UA_FORCE_UNWIND | _UA_CLEANUP_PHASE | (is_last ? _UA_END_OF_STACK : 0);
        if (stop(ABI_VERSION, actions, exception->exception_class, exception, context, (void *)exception->private_2))
            return _URC_FATAL_PHASE2_ERROR;
        if (is_last) return _URC_END_OF_STACK;
        if (ask_personality(context, actions, exception) != _URC_CONTINUE_UNWIND) return _URC_FATAL_PHASE2_ERROR;
        *context = caller;
    }
}

static _Unwind_Reason_Code throw_from(Context *context, Exception *exception) {
    _Unwind_Reason_Code answer = search(*context, exception);
    return answer == _URC_HANDLER_FOUND ? clean_up(context, exception) : answer;
}

_Unwind_Reason_Code _Unwind_RaiseException(Exception *exception) {
    Context context;
    start_at_caller(&context);
    return throw_from(&context, exception);
}

_Unwind_Reason_Code _Unwind_ForcedUnwind(Exception *exception, _Unwind_Stop_Fn stop, void *argument) {
    Context context;
    start_at_caller(&context);
    exception->private_1 = (uintptr_t)stop, exception->private_2 = (uintptr_t)argument;
    return clean_up_by_force(&context, exception);
}

void _Unwind_Resume(Exception *exception) {
    Context context;
    start_at_caller(&context);
    (exception->private_1 ? clean_up_by_force : clean_up)(&context, exception);
    abort();
}

_Unwind_Reason_Code _Unwind_Resume_or_Rethrow(Exception *exception) {
    Context context;
    start_at_caller(&context);
    return (exception->private_1 ? clean_up_by_force : throw_from)(&context, exception);
}

_Unwind_Reason_Code _Unwind_Backtrace(_Unwind_Trace_Fn trace, void *argument) {
    Context context;
    start_at_caller(&context);
    do {
        if (trace(&context, argument) != _URC_NO_REASON) return _URC_FATAL_PHASE1_ERROR;
    } while (__xgcc_step(&context));
    return _URC_END_OF_STACK;
}

void _Unwind_DeleteException(Exception *exception) {
    if (exception->exception_cleanup) exception->exception_cleanup(_URC_FOREIGN_EXCEPTION_CAUGHT, exception);
}

_Unwind_Word _Unwind_GetGR(Context *context, int number) { return context->registers.values[number]; }
void _Unwind_SetGR(Context *context, int number, _Unwind_Word value) { context->registers.values[number] = value; }
_Unwind_Ptr _Unwind_GetIP(Context *context) { return context->registers.pc; }
void _Unwind_SetIP(Context *context, _Unwind_Ptr address) { context->registers.pc = address; }
_Unwind_Word _Unwind_GetCFA(Context *context) { return context->registers.values[STACK_POINTER]; }
void *_Unwind_GetLanguageSpecificData(Context *context) { return context->description.language_data; }
_Unwind_Ptr _Unwind_GetRegionStart(Context *context) { return context->description.start; }
_Unwind_Ptr _Unwind_GetDataRelBase(Context *) { return 0; }
_Unwind_Ptr _Unwind_GetTextRelBase(Context *) { return 0; }

_Unwind_Ptr _Unwind_GetIPInfo(Context *context, int *is_before_instruction) {
    *is_before_instruction = context->was_interrupted;
    return context->registers.pc;
}
