/* Makes the CPU see instructions that the program has just written. */

#include "support.h"

#if defined __aarch64__
ROUTINE void __clear_cache(void *start, void *end) {
    uint64_t cache_type;
    __asm__("mrs %0, ctr_el0" : "=r"(cache_type));
    uintptr_t data_line = 4 << (cache_type >> 16 & 15), code_line = 4 << (cache_type & 15);
    for (uintptr_t line = (uintptr_t)start & -data_line; line < (uintptr_t)end; line += data_line)
        __asm__ volatile("dc cvau, %0" : : "r"(line) : "memory");
    __asm__ volatile("dsb ish" : : : "memory");
    for (uintptr_t line = (uintptr_t)start & -code_line; line < (uintptr_t)end; line += code_line)
        __asm__ volatile("ic ivau, %0" : : "r"(line) : "memory");
    __asm__ volatile("dsb ish\n\tisb" : : : "memory");
}
#elif defined __riscv
/* Only the kernel can reach the other cores. */
ROUTINE void __clear_cache(void *start, void *end) {
    enum { FLUSH_ICACHE = 259 };
    register void *a0 __asm__("a0") = start, *a1 __asm__("a1") = end;
    register long flags __asm__("a2") = 0, call __asm__("a7") = FLUSH_ICACHE;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(flags), "r"(call) : "memory");
}
#else
/* The caches are coherent. */
ROUTINE void __clear_cache(void *, void *) {}
#endif
