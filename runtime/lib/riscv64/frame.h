/* What the unwinder knows of RISC-V. Registers have their DWARF numbers. */

#pragma once

enum { REGISTER_COUNT = 64, STACK_POINTER = 2, EXCEPTION_REGISTER = 10 };

/* li a7, 139; ecall */
static const uint8_t SIGNAL_RETURN_CODE[] = {0x93, 0x08, 0xb0, 0x08, 0x73, 0, 0, 0};

/* Reads the registers that the kernel saved at `stack`, and gives the address that the signal interrupted. */
INLINE uintptr_t read_signal_frame(const uintptr_t *stack, uintptr_t *values) {
    const uintptr_t *saved = stack + 38;
    for (int number = 1; number < REGISTER_COUNT; number++) values[number] = saved[number];
    return saved[0];
}

INLINE uintptr_t plain_return_address(uintptr_t address) { return address; }
