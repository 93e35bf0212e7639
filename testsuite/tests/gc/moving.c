/* What depends on an object's address is computed anew after it has moved. */
/* { dg-options "-fgc=statepoint-example" } */
#include <assert.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>
#include <xgcc/gc.h>

typedef long *__attribute__((gc_ref)) ref;
static long cells[64] = {7}, *current = cells;
static jmp_buf back;

static void follow(void **root, const void *meta, void *data) {
    if (*root) assert(*root == current - 1), *root = current;
}

__attribute__((gc("none"), noinline)) static int collect(void) {
    current[1] = current[0], *current++ = -1;
    xgcc_gc_visit_roots(follow, 0);
    return 0;
}

__attribute__((noinline, const)) static uintptr_t address(ref object) { return (uintptr_t)object; }
__attribute__((noinline)) static long *plain(void) { return current; }
__attribute__((noinline)) static long sum(int zero, ref object, int other) { return zero + *object + other; }
static void clean(int *unused) { collect(); }

static struct result { long tag; ref object; } with_cleanup(ref object) {
    __attribute__((cleanup(clean))) int guard;
    return (struct result){1, object};
}

int main(int count, char **arguments) {
    ref object = current;
    uintptr_t bits = (uintptr_t)object, called = address(object);
    int was_first = object == cells;
    collect();
    assert(was_first && object != cells && (uintptr_t)object == bits + 8 && address(object) == called + 8);
    assert(sum(collect(), plain(), collect()) == 7);
    assert(*with_cleanup(object).object == 7);
    char dynamic[count + 40];
    memset(dynamic, 0, sizeof dynamic);
    __asm__("" : : "r"(dynamic) : "memory");
    if (setjmp(back) == 0) collect(), longjmp(back, 1);
    assert(*object == 7);
}
