/* { dg-options "-fgc=shadow-stack -fgc-read-barrier=on_read -fgc-write-barrier=on_write -Wall" } */
#include <assert.h>

static struct box { int *held; } box;
static int reads, writes, item;

static void *on_read(void *object, void **slot) { return reads += object == &box, *slot; }
static void on_write(void *value, void *object, void **slot) { writes += object == &box, *slot = value; }

int main(void) {
    __builtin_gcwrite(&item, &box, &box.held);
    assert(box.held == &item && __builtin_gcread(&box, &box.held) == &item);
    __builtin_gcwrite(0, &box, (void **)&box.held);
    assert(!box.held && reads == 1 && writes == 2);
}
