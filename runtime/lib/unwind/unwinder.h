/* The unwinder, which walks the stack by the call frame information in `.eh_frame` (DWARF 5, section 6.4, and the
   Linux Standard Base's chapter on exception frames).

   `find.c` finds the entry for an address, `step.c` runs it to get from a frame to its caller, and `phases.c` has the
   walks that the ABI names. Each CPU's `frame.h` and `registers.S` say what its registers are. */

#pragma once

#define __XGCC_HIDDEN_UNWINDER
#include <unwind.h>

#include "../support.h"
#include "frame.h"
#include "reader.h"

/* `registers.S` knows this layout. */
struct registers {
    uintptr_t pc;
    /* By DWARF number. */
    uintptr_t values[REGISTER_COUNT];
};

/* A function's frame description entry, with what it takes from its common information entry. */
struct description {
    const uint8_t *entry;
    uintptr_t start, length, code_factor, return_column;
    intptr_t data_factor;
    struct reader initial_instructions, instructions;
    _Unwind_Personality_Fn personality;
    void *language_data;
    uint8_t address_encoding;
    bool is_signal_frame;
};

struct _Unwind_Context {
    struct registers registers;
    /* A signal stopped the frame, so `pc` is the instruction that has yet to run and not one that follows a call. */
    bool was_interrupted;
    /* All zeroes if the function has none. */
    struct description description;
};

/* Stores the registers as they are after this call. */
void __xgcc_capture_registers(struct registers *registers);
_Noreturn void __xgcc_install_registers(const struct registers *registers);

/* Leaves zeroes if no function with call frame information holds `address`. */
void __xgcc_describe_function(uintptr_t address, struct description *description);

/* Moves to the caller's frame. Gives false at the end of the stack. */
bool __xgcc_step(struct _Unwind_Context *context);

/* The bytes of outgoing arguments that the frame has pushed, and that its landing pad does not expect. */
uintptr_t __xgcc_pushed_bytes(const struct _Unwind_Context *context);

/* Runs the DWARF expression that `block` starts with, on a stack that holds `initial`. */
uintptr_t __xgcc_evaluate(const uint8_t *block, const struct registers *registers, uintptr_t initial);

INLINE uintptr_t current_address(const struct _Unwind_Context *context) {
    return context->registers.pc - !context->was_interrupted;
}
