/* A generational, copying collector. A minor collection moves what lives in the nursery to the old space, and finds
   the old objects that point there through the write barrier. A major one moves everything to the other old space. */

#include <string.h>
#include <xgcc/gc.h>

#include "lisp.h"

/* The collector works on plain addresses. */
#define COLLECTOR __attribute__((gc("none")))

enum { NURSERY_SIZE = 1 << 13, OLD_SIZE = 1 << 20 };

struct space {
    struct object *start, *top;
};

static struct object nursery_objects[NURSERY_SIZE], old_objects[2][OLD_SIZE], *remembered[OLD_SIZE];
static struct space nursery = {nursery_objects, nursery_objects}, old = {old_objects[0], old_objects[0]}, condemned;
static size_t remembered_count, next_major = NURSERY_SIZE, collections;
static struct object *limit;
static bool is_stressed;

value symbols;

void start_heap(bool collects_always) {
    is_stressed = collects_always;
    limit = nursery.start + (is_stressed ? 0 : NURSERY_SIZE);
}

COLLECTOR static bool holds(const struct space *space, const void *pointer) {
    return (const void *)space->start <= pointer && pointer < (const void *)space->top && !((uintptr_t)pointer & 1);
}

void write_barrier(void *new, void *object, void **slot) {
    struct object *holder = object;
    *slot = new;
    if (holds(&nursery, new) && holds(&old, holder) && !holder->is_remembered) {
        holder->is_remembered = true;
        remembered[remembered_count++] = holder;
    }
}

/* Under `coreclr` a root may point into an object. All objects are of one size, so its start is easy to find. */
COLLECTOR static void forward(void **root, const void *meta, void *data) {
    const struct space *space = holds(&nursery, *root) ? &nursery : holds(&condemned, *root) ? &condemned : NULL;
    if (!space) return;
    size_t offset = (size_t)((char *)*root - (char *)space->start) % sizeof(struct object);
    struct object *object = (struct object *)((char *)*root - offset);
    if (object->kind != FORWARDED) {
        *old.top = *object;
        *object = (struct object){FORWARDED, .first = old.top++};
    }
    *root = (char *)object->first + offset;
}

COLLECTOR static void scan(struct object *object) {
    object->is_remembered = false;
    forward((void **)&object->first, NULL, NULL);
    forward((void **)&object->rest, NULL, NULL);
}

COLLECTOR static void poison(const struct space *space) {
    if (is_stressed && space->start) memset(space->start, 0xda, (size_t)(space->top - space->start) * sizeof *space->top);
}

COLLECTOR __attribute__((noinline)) static void collect(void) {
    bool is_major = is_stressed ? ++collections % 16 == 0 : (size_t)(old.top - old.start) > next_major;
    if (is_major) {
        condemned = old;
        old.start = old.top = old_objects[old.start == old_objects[0]];
        remembered_count = 0;
    }
    struct object *next = old.top;
    xgcc_gc_visit_roots(forward, NULL);
    forward((void **)&symbols, NULL, NULL);
    while (remembered_count > 0) scan(remembered[--remembered_count]);
    while (next < old.top) scan(next++);
    poison(&nursery);
    poison(&condemned);
    condemned = (struct space){0};
    nursery.top = nursery.start;
    if (is_major) next_major = 2 * (size_t)(old.top - old.start) + NURSERY_SIZE;
    if (next_major > OLD_SIZE - 2 * NURSERY_SIZE) fail("out of memory", NULL);
}

value allocate(enum kind kind) {
    if (nursery.top >= limit) collect();
    *nursery.top = (struct object){kind};
    return nursery.top++;
}

value cons(value first, value rest) {
    value pair = allocate(PAIR);
    pair->first = first, pair->rest = rest;
    return pair;
}
