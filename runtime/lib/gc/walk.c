/* Lists the roots of a thread: those of the shadow stack, and those of each frame that stands at a safe point. */

#include <unwind.h>
#pragma GCC visibility push(default)
#include <xgcc/gc.h>
#pragma GCC visibility pop

#include "tables.h"

enum { INDIRECT = 3 };

#if defined __x86_64__
enum { STACK_POINTER = 7 };
#elif defined __aarch64__
enum { STACK_POINTER = 31 };
#elif defined __riscv
enum { STACK_POINTER = 2 };
#endif

struct root {
    /* The two differ for an interior pointer. */
    void **place, **base;
    const void *meta;
    uintptr_t distance;
};

struct xgcc_gc_stack {
    struct root *roots;
    size_t count, capacity;
};

static void add(struct xgcc_gc_stack *stack, void **place, void **base, const void *meta) {
    if (stack->count == stack->capacity) {
        stack->capacity = 2 * stack->capacity + 64;
        if (!(stack->roots = realloc(stack->roots, stack->capacity * sizeof *stack->roots))) abort();
    }
    stack->roots[stack->count++] = (struct root){place, base, meta};
}

static void add_chain(struct xgcc_gc_stack *stack, struct xgcc_gc_frame *frame) {
    for (; frame; frame = frame->next)
        for (int32_t index = 0; index < frame->map->root_count; index++) {
            const void *meta = index < frame->map->meta_count ? frame->map->meta[index] : NULL;
            add(stack, &frame->roots[index], &frame->roots[index], meta);
        }
}

/* The unwinder's frame address is that of the callee, and so this frame's stack pointer. */
static void **locate(struct _Unwind_Context *frame, int dwarf_register, intptr_t offset) {
    uintptr_t base = dwarf_register == STACK_POINTER ? _Unwind_GetCFA(frame) : _Unwind_GetGR(frame, dwarf_register);
    return (void **)(base + offset);
}

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *stack) {
    const struct safe_point *point = __xgcc_gc_find_safe_point(_Unwind_GetIP(frame));
    if (!point) return _URC_NO_REASON;
    const uint16_t count = *point->roots, *offsets = point->roots + 1;
    const struct location *locations = (const void *)offsets;
    for (uint16_t index = 0; index < count; index++)
        if (point->format != STACK_MAP) {
            void **place = locate(frame, STACK_POINTER, offsets[index] * (point->format == ERLANG ? sizeof *place : 1));
            add(stack, place, place, NULL);
        } else if (locations[index].kind == INDIRECT) {
            const struct location *base = &locations[index], *derived = &locations[++index];
            void **place = locate(frame, derived->dwarf_register, derived->offset);
            add(stack, place, locate(frame, base->dwarf_register, base->offset), NULL);
        }
    return _URC_NO_REASON;
}

struct xgcc_gc_stack *xgcc_gc_capture(void) {
    struct xgcc_gc_stack *stack = calloc(1, sizeof *stack);
    if (!stack) abort();
    add_chain(stack, llvm_gc_root_chain);
    add_chain(stack, xgcc_gc_thread_root_chain);
    __xgcc_gc_open_index();
    _Unwind_Backtrace(add_frame, stack);
    __xgcc_gc_close_index();
    return stack;
}

void xgcc_gc_visit_stack(struct xgcc_gc_stack *stack, xgcc_gc_visitor *visit, void *data) {
    struct root *first = stack->roots, *end = first + stack->count;
    for (struct root *root = first; root < end; root++) root->distance = (uintptr_t)*root->place - (uintptr_t)*root->base;
    for (struct root *root = first; root < end; root++)
        if (root->place == root->base) visit(root->place, root->meta, data);
    for (struct root *root = first; root < end; root++) *root->place = (void *)((uintptr_t)*root->base + root->distance);
}

void xgcc_gc_release(struct xgcc_gc_stack *stack) {
    free(stack->roots);
    free(stack);
}

void xgcc_gc_visit_roots(xgcc_gc_visitor *visit, void *data) {
    struct xgcc_gc_stack *stack = xgcc_gc_capture();
    xgcc_gc_visit_stack(stack, visit, data);
    xgcc_gc_release(stack);
}
