/* Runs a function's call frame instructions up to the current address. That gives a rule for the canonical frame
   address and one for each register, and those give the caller's registers. */

#include "unwinder.h"

enum {
    ADVANCE_LOC = 0x40, OFFSET = 0x80, RESTORE = 0xc0, OPERAND_MASK = 0x3f,
    NOP = 0, SET_LOC, ADVANCE_LOC1, ADVANCE_LOC2, ADVANCE_LOC4, OFFSET_EXTENDED, RESTORE_EXTENDED, UNDEFINED,
    SAME_VALUE, REGISTER, REMEMBER_STATE, RESTORE_STATE, DEF_CFA, DEF_CFA_REGISTER, DEF_CFA_OFFSET,
    DEF_CFA_EXPRESSION, EXPRESSION, OFFSET_EXTENDED_SF, DEF_CFA_SF, DEF_CFA_OFFSET_SF, VAL_OFFSET, VAL_OFFSET_SF,
    VAL_EXPRESSION,
    NEGATE_RA_STATE = 0x2d, GNU_ARGS_SIZE, GNU_NEGATIVE_OFFSET_EXTENDED
};

enum how { UNCHANGED, LOST, AT_OFFSET, IS_OFFSET, IN_REGISTER, AT_EXPRESSION, IS_EXPRESSION };

struct row {
    uintptr_t frame_register, frame_offset;
    /* If not null, it replaces the two above. */
    const uint8_t *frame_expression;
    uint8_t how[REGISTER_COUNT];
    uintptr_t operand[REGISTER_COUNT];
};

struct interpreter {
    const struct description *function;
    struct reader code;
    uintptr_t location, goal, pushed_bytes;
    struct row row, initial_row;
};

static void set_rule(struct interpreter *state, uintptr_t number, enum how how, uintptr_t operand) {
    if (number < REGISTER_COUNT) state->row.how[number] = how, state->row.operand[number] = operand;
}

static void restore_rule(struct interpreter *state, uintptr_t number) {
    if (number < REGISTER_COUNT)
        set_rule(state, number, state->initial_row.how[number], state->initial_row.operand[number]);
}

static uintptr_t read_factored(struct interpreter *state, bool is_signed) {
    return read_leb(&state->code, is_signed) * state->function->data_factor;
}

static const uint8_t *read_expression(struct interpreter *state) {
    const uint8_t *start = state->code.next;
    read_block(&state->code);
    return start;
}

/* The instructions whose first operand is a register. */
static void change_register(struct interpreter *state, uint8_t operation) {
    uintptr_t number = read_unsigned(&state->code);
    struct row *row = &state->row;
    switch (operation) {
    case OFFSET_EXTENDED: return set_rule(state, number, AT_OFFSET, read_factored(state, false));
    case OFFSET_EXTENDED_SF: return set_rule(state, number, AT_OFFSET, read_factored(state, true));
    case GNU_NEGATIVE_OFFSET_EXTENDED: return set_rule(state, number, AT_OFFSET, -read_factored(state, false));
    case VAL_OFFSET: return set_rule(state, number, IS_OFFSET, read_factored(state, false));
    case VAL_OFFSET_SF: return set_rule(state, number, IS_OFFSET, read_factored(state, true));
    case EXPRESSION: return set_rule(state, number, AT_EXPRESSION, (uintptr_t)read_expression(state));
    case VAL_EXPRESSION: return set_rule(state, number, IS_EXPRESSION, (uintptr_t)read_expression(state));
    case REGISTER: return set_rule(state, number, IN_REGISTER, read_unsigned(&state->code));
    case UNDEFINED: return set_rule(state, number, LOST, 0);
    case SAME_VALUE: return set_rule(state, number, UNCHANGED, 0);
    case RESTORE_EXTENDED: return restore_rule(state, number);
    case DEF_CFA: row->frame_offset = read_unsigned(&state->code); break;
    case DEF_CFA_SF: row->frame_offset = read_factored(state, true); break;
    case DEF_CFA_REGISTER: break;
    default: abort();
    }
    row->frame_register = number, row->frame_expression = NULL;
}

static bool run(struct interpreter *state);

/* The stack of remembered rows is the C stack. */
__attribute__((noinline)) static void run_until_restored(struct interpreter *state) {
    struct row remembered = state->row;
    if (run(state)) state->row = remembered;
}

/* Runs to the goal, or to an instruction that restores a remembered row. Gives whether it was the latter. */
static bool run(struct interpreter *state) {
    struct reader *code = &state->code;
    uintptr_t factor = state->function->code_factor;
    while (code->next < code->end && state->location <= state->goal) {
        uint8_t byte = read_byte(code), operand = byte & OPERAND_MASK;
        switch (byte > OPERAND_MASK ? byte - operand : byte) {
        case ADVANCE_LOC: state->location += operand * factor; break;
        case ADVANCE_LOC1: state->location += read_byte(code) * factor; break;
        case ADVANCE_LOC2: state->location += READ(code, uint16_t) * factor; break;
        case ADVANCE_LOC4: state->location += READ(code, uint32_t) * factor; break;
        case SET_LOC: state->location = read_pointer(code, state->function->address_encoding); break;
        case OFFSET: set_rule(state, operand, AT_OFFSET, read_factored(state, false)); break;
        case RESTORE: restore_rule(state, operand); break;
        case DEF_CFA_OFFSET: state->row.frame_offset = read_unsigned(code); break;
        case DEF_CFA_OFFSET_SF: state->row.frame_offset = read_factored(state, true); break;
        case DEF_CFA_EXPRESSION: state->row.frame_expression = read_expression(state); break;
        case GNU_ARGS_SIZE: state->pushed_bytes = read_unsigned(code); break;
        case REMEMBER_STATE: run_until_restored(state); break;
        case RESTORE_STATE: return true;
        case NOP:
        case NEGATE_RA_STATE: break;
        default: change_register(state, byte);
        }
    }
    return false;
}

static void interpret(const struct _Unwind_Context *context, struct interpreter *state) {
    const struct description *function = &context->description;
    *state = (struct interpreter){function, function->initial_instructions, function->start, current_address(context)};
    run(state);
    state->initial_row = state->row, state->code = function->instructions;
    run(state);
}

static uintptr_t recover(enum how how, uintptr_t operand, const struct registers *callee, uintptr_t frame) {
    switch (how) {
    case AT_OFFSET: return *(const uintptr_t *)(frame + operand);
    case IS_OFFSET: return frame + operand;
    case IN_REGISTER: return operand < REGISTER_COUNT ? callee->values[operand] : 0;
    case AT_EXPRESSION: return *(const uintptr_t *)__xgcc_evaluate((const uint8_t *)operand, callee, frame);
    case IS_EXPRESSION: return __xgcc_evaluate((const uint8_t *)operand, callee, frame);
    default: return 0;
    }
}

static void step_by_description(struct _Unwind_Context *context) {
    struct interpreter state;
    interpret(context, &state);
    const struct row *row = &state.row;
    struct registers callee = context->registers, *caller = &context->registers;
    uintptr_t frame = row->frame_expression ? __xgcc_evaluate(row->frame_expression, &callee, 0)
                                            : callee.values[row->frame_register] + row->frame_offset;
    caller->values[STACK_POINTER] = frame;
    for (int number = 0; number < REGISTER_COUNT; number++)
        if (row->how[number] != UNCHANGED)
            caller->values[number] = recover(row->how[number], row->operand[number], &callee, frame);
    caller->pc = plain_return_address(caller->values[context->description.return_column]);
    context->was_interrupted = context->description.is_signal_frame;
}

static bool is_signal_return(uintptr_t pc) {
    const uint8_t *code = (const uint8_t *)pc;
    for (size_t i = 0; i < sizeof SIGNAL_RETURN_CODE; i++)
        if (code[i] != SIGNAL_RETURN_CODE[i]) return false;
    return true;
}

bool __xgcc_step(struct _Unwind_Context *context) {
    struct registers *registers = &context->registers;
    if (registers->pc == 0) return false;
    /* The code that returns from a signal handler often has no description, or one without the registers. */
    if (is_signal_return(registers->pc)) {
        registers->pc = read_signal_frame((const uintptr_t *)registers->values[STACK_POINTER], registers->values);
        context->was_interrupted = true;
    } else if (context->description.entry) {
        step_by_description(context);
    } else {
        return false;
    }
    __xgcc_describe_function(current_address(context), &context->description);
    return true;
}

uintptr_t __xgcc_pushed_bytes(const struct _Unwind_Context *context) {
    struct interpreter state;
    interpret(context, &state);
    return state.pushed_bytes;
}
