/* The personality routine of C, which catches nothing and only runs the `cleanup` attributes of a frame. */

#include "unwinder.h"

/* Gives zero if the call at `address` needs no cleaning up. */
static uintptr_t landing_pad(const uint8_t *language_data, uintptr_t function, uintptr_t address) {
    struct reader header = {language_data, NULL};
    uintptr_t base = read_pointer(&header, read_byte(&header));
    if (read_byte(&header) != OMITTED) read_unsigned(&header);
    uint8_t encoding = read_byte(&header);
    for (struct reader calls = read_block(&header); calls.next < calls.end; read_unsigned(&calls)) {
        uintptr_t start = function + read_form(&calls, encoding), length = read_form(&calls, encoding);
        uintptr_t pad = read_form(&calls, encoding);
        if (pad != 0 && address - start < length) return (base ? base : function) + pad;
    }
    return 0;
}

_Unwind_Reason_Code __gcc_personality_v0(int version, _Unwind_Action actions, _Unwind_Exception_Class,
                                         struct _Unwind_Exception *exception, struct _Unwind_Context *context) {
    if (version != 1) return _URC_FATAL_PHASE1_ERROR;
    const struct description *function = &context->description;
    if (!(actions & _UA_CLEANUP_PHASE) || !function->language_data) return _URC_CONTINUE_UNWIND;
    uintptr_t pad = landing_pad(function->language_data, function->start, current_address(context));
    if (pad == 0) return _URC_CONTINUE_UNWIND;
    _Unwind_SetGR(context, EXCEPTION_REGISTER, (uintptr_t)exception);
    _Unwind_SetGR(context, EXCEPTION_REGISTER + 1, 0);
    _Unwind_SetIP(context, pad);
    return _URC_INSTALL_CONTEXT;
}
