/* For the author of a garbage collector: finds the roots of functions that have a GC strategy. */

#ifndef __XGCC_GC_H
#define __XGCC_GC_H

#ifdef __cplusplus
extern "C" {
#endif

/* The shadow stack. Roots with metadata come first. */
struct xgcc_gc_frame_map {
    __INT32_TYPE__ root_count, meta_count;
    __extension__ const void *meta[0];
};

struct xgcc_gc_frame {
    struct xgcc_gc_frame *next;
    const struct xgcc_gc_frame_map *map;
    __extension__ void *roots[0];
};

extern struct xgcc_gc_frame *llvm_gc_root_chain;
/* Takes its place under -fgc-thread-local-chain. */
extern __thread struct xgcc_gc_frame *xgcc_gc_thread_root_chain;

/* Is given each root once, null ones too, and may change it. Only the shadow stack has metadata. */
typedef void xgcc_gc_visitor(void **__root, const void *__meta, void *__data);

/* Visits the roots of the calling thread, under every strategy. Interior pointers then follow their bases. */
void xgcc_gc_visit_roots(xgcc_gc_visitor *__visit, void *__data);

/* The same in steps, for a thread that lets another one collect. It captures its roots and waits, in a function
   without a strategy. The result holds until that function returns. */
struct xgcc_gc_stack;
struct xgcc_gc_stack *xgcc_gc_capture(void);
void xgcc_gc_visit_stack(struct xgcc_gc_stack *__stack, xgcc_gc_visitor *__visit, void *__data);
void xgcc_gc_release(struct xgcc_gc_stack *__stack);

#ifdef __cplusplus
}
#endif

#endif
