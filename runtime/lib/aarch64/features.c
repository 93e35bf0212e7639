/* Tells the outline atomics whether the CPU has the Large System Extensions. */

#include "../support.h"

enum { AT_HWCAP = 16, HWCAP_ATOMICS = 1 << 8 };

unsigned long __getauxval(unsigned long type) __attribute__((visibility("default")));

bool __aarch64_have_lse_atomics;

__attribute__((constructor(101))) static void detect_features(void) {
    __aarch64_have_lse_atomics = __getauxval(AT_HWCAP) & HWCAP_ATOMICS;
}
