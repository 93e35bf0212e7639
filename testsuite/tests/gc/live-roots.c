/* `ocaml` reports a root only while it may be read, and `erlang` always. */
#include <assert.h>
#include <xgcc/gc.h>

static int objects[2];

static void note(void **root, const void *meta, void *seen) {
    *(int *)seen += *root == &objects[0] ? 1 : *root == &objects[1] ? 10 : 0;
}

__attribute__((noinline)) static int roots(void) {
    int seen = 0;
    xgcc_gc_visit_roots(note, &seen);
    return seen;
}

#define FUNCTION(name, at_first, at_second, at_last)                      \
    __attribute__((gc(#name), noinline)) static void name(void) {         \
        void *a = &objects[0], *b = &objects[1];                          \
        __builtin_gcroot(&a, 0), __builtin_gcroot(&b, 0);                 \
        assert(roots() == at_first);                                      \
        assert(a == &objects[0] && roots() == at_second);                 \
        assert(b == &objects[1] && roots() == at_last);                   \
    }
FUNCTION(ocaml, 11, 10, 0)
FUNCTION(erlang, 11, 11, 11)

int main(void) { ocaml(), erlang(); }
