/* Builds and drops binary trees under a copying collector. With BY_HAND, the functions keep their own shadow stack,
   in which they put only what they need after a call. */

#include <stdio.h>
#include <stdlib.h>

#ifdef BY_HAND
typedef struct node *ref;
static struct frame { struct frame *next; long count; ref *roots; } *frames;
#define ENTER(count) ref kept[count] = {0}; struct frame frame = {frames, count, kept}; frames = &frame
#define LEAVE() (frames = frame.next)
#define first kept[0]
#define second kept[1]
#define COLLECTOR __attribute__((noinline))
#else
#include <xgcc/gc.h>
typedef struct node *__attribute__((gc_ref)) ref;
#define ENTER(count) ref first, second
#define LEAVE() ((void)0)
#define COLLECTOR __attribute__((noinline, gc("none")))
#endif

struct node { ref left, right; };

enum { CAPACITY = 1 << 16, LASTING_DEPTH = 10, DEPTH = 12, ROUNDS = 40000 };
static struct node spaces[2][CAPACITY], *top = spaces[0], *end = spaces[0] + CAPACITY, moved;

static inline void move(void **root, const void *meta, void *data) {
    struct node *object = *root;
    if (!object) return;
    if (object->left != &moved) {
        *top = *object;
        *object = (struct node){&moved, top++};
    }
    *root = object->right;
}

COLLECTOR static void collect(void) {
    struct node *next = top = spaces[end == spaces[0] + CAPACITY];
    end = top + CAPACITY;
#ifdef BY_HAND
    for (struct frame *frame = frames; frame; frame = frame->next)
        for (long index = 0; index < frame->count; index++) move((void **)&frame->roots[index], 0, 0);
#else
    xgcc_gc_visit_roots(move, 0);
#endif
    for (; next < top; next++) move((void **)&next->left, 0, 0), move((void **)&next->right, 0, 0);
}

static inline ref allocate(void) {
    if (__builtin_expect(top == end, 0)) collect();
    return top++;
}

static ref build(int depth) {
    if (depth == 0) {
        ref leaf = allocate();
        leaf->left = leaf->right = 0;
        return leaf;
    }
    ENTER(2);
    first = build(depth - 1);
    second = build(depth - 1);
    ref node = allocate();
    node->left = first, node->right = second;
    LEAVE();
    return node;
}

static ref mirror(ref tree) {
    if (!tree->left) return tree;
    ENTER(2);
    first = tree->left;
    second = mirror(tree->right);
    first = mirror(first);
    ref node = allocate();
    node->left = second, node->right = first;
    LEAVE();
    return node;
}

static long leftmost(ref tree) {
    long depth = 0;
    for (; tree; tree = tree->left) depth++;
    return depth;
}

int main(void) {
    ENTER(2);
    first = build(LASTING_DEPTH);
    long total = 0;
    for (int round = 0; round < ROUNDS; round++) {
        second = mirror(build(DEPTH - round % 4));
        total += leftmost(second) + leftmost(first);
    }
    printf("%ld\n", total);
}
