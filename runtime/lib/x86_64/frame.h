/* What the unwinder knows of x86-64. Registers have their DWARF numbers. */

#pragma once

enum { REGISTER_COUNT = 17, STACK_POINTER = 7, EXCEPTION_REGISTER = 0 };

/* mov $15, %rax; syscall */
static const uint8_t SIGNAL_RETURN_CODE[] = {0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0, 0x0f, 0x05};

/* Reads the registers that the kernel saved at `stack`, and gives the address that the signal interrupted. */
INLINE uintptr_t read_signal_frame(const uintptr_t *stack, uintptr_t *values) {
    static const uint8_t places[] = {13, 12, 14, 11, 9, 8, 10, 15, 0, 1, 2, 3, 4, 5, 6, 7};
    const uintptr_t *saved = stack + 5;
    for (size_t number = 0; number < sizeof places; number++) values[number] = saved[places[number]];
    return saved[16];
}

INLINE uintptr_t plain_return_address(uintptr_t address) { return address; }
