/* Unwinding takes each frame off the shadow stack. */
/* { dg-options "-pthread" } */
#include <pthread.h>
#include <xgcc/gc.h>

__attribute__((gc("shadow-stack"), noinline)) static void descend(int depth) {
    void *root;
    __builtin_gcroot(&root, 0);
    if (depth == 0) pthread_exit(llvm_gc_root_chain);
    descend(depth - 1);
}

static void *start(void *argument) { return descend(3), argument; }

int main(void) {
    pthread_t thread;
    void *deepest = 0;
    pthread_create(&thread, 0, start, 0);
    pthread_join(thread, &deepest);
    return !deepest || llvm_gc_root_chain;
}
