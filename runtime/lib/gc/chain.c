/* The heads of the shadow stack, which a program and its libraries share. */

#include <xgcc/gc.h>

#define SHARED __attribute__((weak, visibility("default")))

SHARED struct xgcc_gc_frame *llvm_gc_root_chain;
SHARED __thread struct xgcc_gc_frame *xgcc_gc_thread_root_chain;
