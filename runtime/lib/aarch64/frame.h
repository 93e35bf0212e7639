/* What the unwinder knows of AArch64. Registers have their DWARF numbers; those of `d8` to `d15` are 72 to 79. */

#pragma once

enum { REGISTER_COUNT = 80, STACK_POINTER = 31, EXCEPTION_REGISTER = 0 };

/* mov x8, 139; svc 0 */
static const uint8_t SIGNAL_RETURN_CODE[] = {0x68, 0x11, 0x80, 0xd2, 0x01, 0, 0, 0xd4};

/* Reads the registers that the kernel saved at `stack`, and gives the address that the signal interrupted. */
INLINE uintptr_t read_signal_frame(const uintptr_t *stack, uintptr_t *values) {
    const uintptr_t *general = stack + 39, *vector = stack + 76;
    for (int number = 0; number <= STACK_POINTER; number++) values[number] = general[number];
    for (int number = 8; number < 16; number++) values[64 + number] = vector[2 * number];
    return general[32];
}

/* Removes a pointer authentication code. The instruction, `xpaclri`, does nothing on a CPU without them. */
INLINE uintptr_t plain_return_address(uintptr_t address) {
    __asm__("mov x30, %0\n\thint 7\n\tmov %0, x30" : "+r"(address) : : "x30");
    return address;
}
