/* A heap that moves every object at every allocation and poll, and poisons where they were. Without xgcc nothing moves. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef unsigned long word;
typedef struct node *__attribute__((gc_ref)) ref;
typedef word *__attribute__((gc_ref)) inner_ref;
struct pair { ref first, second; };
struct node {
    union {
        struct { ref left, right; };
        struct pair both;
    };
    word data[16];
    /* Also keeps the end of the data inside the object. */
    struct node *copy;
};
struct labelled { ref object; word label; struct pair more; };

#define PLAIN __attribute__((gc("none"), noinline))

/* A pointer that crosses a call has lost its base. */
#if INTERIOR_ALONE
#define TAKES_INTERIOR static
#else
#define TAKES_INTERIOR static inline __attribute__((always_inline))
#endif

#if __has_include(<xgcc/gc.h>)
#include <xgcc/gc.h>

enum { SPACES = 7, CAPACITY = 2048 };
static struct node spaces[SPACES][CAPACITY], *space = spaces[0], *top = spaces[0], *old_space, *old_top;

PLAIN static void move(void **root, const void *meta, void *data) {
    char *pointer = *root;
    if (!pointer) return;
    size_t offset = (size_t)(pointer - (char *)old_space) % sizeof *top;
    if (pointer < (char *)old_space || pointer >= (char *)old_top || (offset && !INTERIOR_ALONE)) abort();
    struct node *object = (struct node *)(pointer - offset);
    if (!object->copy) {
        *top = *object;
        object->copy = top++;
    }
    *root = (char *)object->copy + offset;
}

PLAIN static void collect(void) {
    static unsigned count;
    old_space = space, old_top = top;
    space = top = spaces[++count % SPACES];
    xgcc_gc_visit_roots(move, NULL);
    for (struct node *next = space; next < top; next++) {
        move((void **)&next->left, NULL, NULL);
        move((void **)&next->right, NULL, NULL);
    }
    memset(old_space, 0xdb, (old_top - old_space) * sizeof *top);
    if (top == space + CAPACITY) abort();
}

PLAIN static void *allocate(void) {
    collect();
    return memset(top++, 0, sizeof *top);
}

static inline void poll(void) {
    static unsigned count;
    if (++count % 23 == 0) collect();
}
#else
static void *allocate(void) { return calloc(1, sizeof(struct node)); }
#endif

static ref leaf(word seed) {
    ref new = allocate();
    new->left = new->right = new;
    for (int index = 0; index < 16; index++) new->data[index] = seed * 31 + index;
    return new;
}

static ref join(ref left, ref right, word seed) {
    ref new = leaf(seed);
    new->left = left, new->right = right;
    return new;
}

static inline ref smaller(ref first, ref second) { return first->data[0] < second->data[0] ? first : second; }

TAKES_INTERIOR inner_ref cell(ref object, word index) { return &object->data[index % 16]; }

TAKES_INTERIOR word read_late(inner_ref place) {
    word fresh = leaf(1)->data[1];
    return *place + fresh;
}

static void wrap(ref *place) {
    ref wrapper = join(*place, leaf(2), 3);
    *place = wrapper;
}

static struct pair crossed(struct pair pair) { return (struct pair){join(pair.second, pair.first, 4), pair.first}; }

static struct labelled relabelled(struct labelled old) {
    return (struct labelled){leaf(old.label), old.label + 1, crossed((struct pair){old.object, old.more.first})};
}

static word digest(ref object, int depth) {
    word sum = object->left == object->right;
    for (int index = 0; index < 16; index++) sum = sum * 3 + object->data[index];
    return depth ? sum + 5 * digest(object->left, depth - 1) + 7 * digest(object->right, depth - 1) : sum;
}
