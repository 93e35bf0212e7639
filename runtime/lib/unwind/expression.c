/* The stack machine of DWARF expressions (DWARF 5, section 2.5), as far as call frame information may use it. */

#include "unwinder.h"

enum {
    ADDR = 0x03, DEREF = 0x06,
    CONST1U = 0x08, CONST1S, CONST2U, CONST2S, CONST4U, CONST4S, CONST8U, CONST8S, CONSTU, CONSTS, DUP, DROP, OVER, PICK,
    SWAP, ROT,
    ABS = 0x19, AND, DIV, MINUS, MOD, MUL, NEG, NOT, OR, PLUS, PLUS_UCONST, SHL, SHR, SHRA, XOR, BRA, EQ, GE, GT, LE, LT,
    NE, SKIP, LIT0,
    REG0 = 0x50, BREG0 = 0x70, REGX = 0x90, BREGX = 0x92, DEREF_SIZE = 0x94, NOP = 0x96
};

struct machine {
    struct reader code;
    const struct registers *registers;
    uintptr_t stack[64];
    size_t depth;
};

static void push(struct machine *machine, uintptr_t value) {
    if (machine->depth == sizeof machine->stack / sizeof *machine->stack) abort();
    machine->stack[machine->depth++] = value;
}

static uintptr_t peek(const struct machine *machine, size_t below_top) {
    if (below_top >= machine->depth) abort();
    return machine->stack[machine->depth - 1 - below_top];
}

static uintptr_t pop(struct machine *machine) {
    uintptr_t top = peek(machine, 0);
    machine->depth--;
    return top;
}

static uintptr_t register_value(const struct machine *machine, uintptr_t number) {
    if (number >= REGISTER_COUNT) abort();
    return machine->registers->values[number];
}

static uintptr_t load(uintptr_t address, uint8_t size) {
    struct reader memory = {(const uint8_t *)address, NULL};
    return size == 1 ? read_byte(&memory) : read_form(&memory, size == 2 ? UNSIGNED_2 : size == 4 ? UNSIGNED_4 : POINTER);
}

static uintptr_t binary_result(struct machine *machine, uint8_t operation) {
    uintptr_t right = pop(machine), left = pop(machine);
    switch (operation) {
    case AND: return left & right;
    case OR: return left | right;
    case XOR: return left ^ right;
    case PLUS: return left + right;
    case MINUS: return left - right;
    case MUL: return left * right;
    case DIV: return (intptr_t)left / (intptr_t)right;
    case MOD: return left % right;
    case SHL: return left << right;
    case SHR: return left >> right;
    case SHRA: return (intptr_t)left >> right;
    case EQ: return left == right;
    case NE: return left != right;
    case GE: return (intptr_t)left >= (intptr_t)right;
    case GT: return (intptr_t)left > (intptr_t)right;
    case LE: return (intptr_t)left <= (intptr_t)right;
    case LT: return (intptr_t)left < (intptr_t)right;
    default: abort();
    }
}

/* Pops the operands of an operation that pushes one value, and gives that value. */
static uintptr_t result(struct machine *machine, uint8_t operation) {
    struct reader *code = &machine->code;
    switch (operation) {
    case LIT0 ... LIT0 + 31: return operation - LIT0;
    case REG0 ... REG0 + 31: return register_value(machine, operation - REG0);
    case BREG0 ... BREG0 + 31: return register_value(machine, operation - BREG0) + read_signed(code);
    case REGX: return register_value(machine, read_unsigned(code));
    case BREGX: {
        uintptr_t base = register_value(machine, read_unsigned(code));
        return base + read_signed(code);
    }
    case CONST1U: return read_byte(code);
    case CONST1S: return (int8_t)read_byte(code);
    case CONST2U: return read_form(code, UNSIGNED_2);
    case CONST2S: return read_form(code, SIGNED_2);
    case CONST4U: return read_form(code, UNSIGNED_4);
    case CONST4S: return read_form(code, SIGNED_4);
    case ADDR:
    case CONST8U:
    case CONST8S: return read_form(code, UNSIGNED_8);
    case CONSTU: return read_unsigned(code);
    case CONSTS: return read_signed(code);
    case DUP: return peek(machine, 0);
    case OVER: return peek(machine, 1);
    case PICK: return peek(machine, read_byte(code));
    case DEREF: return load(pop(machine), sizeof(uintptr_t));
    case DEREF_SIZE: return load(pop(machine), read_byte(code));
    case ABS: return (uintptr_t)magnitude((intptr_t)pop(machine));
    case NEG: return -pop(machine);
    case NOT: return ~pop(machine);
    case PLUS_UCONST: return pop(machine) + read_unsigned(code);
    default: return binary_result(machine, operation);
    }
}

/* Moves the top of the stack below the `count` entries under it. */
static void bury(struct machine *machine, size_t count) {
    uintptr_t top = peek(machine, 0);
    for (size_t i = 0; i < count; i++) machine->stack[machine->depth - 1 - i] = peek(machine, i + 1);
    machine->stack[machine->depth - 1 - count] = top;
}

uintptr_t __xgcc_evaluate(const uint8_t *block, const struct registers *registers, uintptr_t initial) {
    struct machine machine = {read_block(&(struct reader){block, NULL}), registers, {initial}, 1};
    while (machine.code.next < machine.code.end) {
        uint8_t operation = read_byte(&machine.code);
        if (operation == SKIP || operation == BRA) {
            int16_t distance = READ(&machine.code, int16_t);
            if (operation == SKIP || pop(&machine) != 0) machine.code.next += distance;
        } else if (operation == SWAP || operation == ROT) {
            bury(&machine, operation == SWAP ? 1 : 2);
        } else if (operation == DROP) {
            pop(&machine);
        } else if (operation != NOP) {
            push(&machine, result(&machine, operation));
        }
    }
    return pop(&machine);
}
