/* The frames have LLVM's layout, and a root is null from the function's entry. */
/* { dg-options "-fgc=shadow-stack" } */
#include <assert.h>
#include <setjmp.h>

struct map { int roots, metas; const void *meta[]; };
extern struct frame { struct frame *next; const struct map *map; void *roots[]; } *llvm_gc_root_chain;

static const int tag[2];
static int first, second;
static jmp_buf back;

__attribute__((noinline)) static void look(int expects_null) {
    struct frame *frame = llvm_gc_root_chain;
    assert(frame->map->roots == 2 && frame->map->metas == 1 && frame->map->meta[0] == &tag[1]);
    assert(frame->roots[0] == (expects_null ? 0 : &second) && frame->roots[1] == (expects_null ? 0 : &first));
    if (!expects_null) frame->roots[1] = &second;
}

__attribute__((noinline)) static void hold(int jumps) {
    look(1);
    void *plain;
    int *tagged;
    __builtin_gcroot(&plain, 0);
    __builtin_gcroot((void **)&tagged, &tag[1]);
    plain = &first, tagged = &second;
    look(0);
    assert(plain == &second);
    if (jumps) longjmp(back, 1);
}

int main(void) {
    struct frame *before = llvm_gc_root_chain;
    hold(0);
    assert(llvm_gc_root_chain == before);
    void *own;
    if (setjmp(back) == 0) {
        __builtin_gcroot(&own, 0);
        hold(1);
    }
    assert(llvm_gc_root_chain->map->roots == 1 && !llvm_gc_root_chain->next);
}
