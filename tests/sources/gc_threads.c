/* Four threads share a heap. Whichever allocates stops the others at their polls, and moves everything. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xgcc/gc.h>

#define PLAIN __attribute__((gc("none"), noinline))

typedef struct cell *__attribute__((gc_ref)) list;
struct cell { list next; long number; struct cell *copy; };

enum { THREADS = 4, LENGTH = 40, ROUNDS = 3, SPACES = 5 };
static struct cell spaces[SPACES][THREADS * (LENGTH + 1)], *top = spaces[0];
static unsigned collections;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static struct xgcc_gc_stack *stopped[THREADS];
static int stopped_count, running;
static _Atomic int is_stopping;

PLAIN static void wait_for_collections(void) {
    while (is_stopping) {
        struct xgcc_gc_stack *own = stopped[stopped_count++] = xgcc_gc_capture();
        pthread_cond_broadcast(&changed);
        for (unsigned before = collections; collections == before;) pthread_cond_wait(&changed, &lock);
        xgcc_gc_release(own);
    }
}

PLAIN static void stop(void) {
    pthread_mutex_lock(&lock);
    wait_for_collections();
    pthread_mutex_unlock(&lock);
}

static inline void poll(void) {
    if (is_stopping) stop();
}

PLAIN static void move(void **root, const void *meta, void *data) {
    struct cell *cell = *root;
    if (!cell) return;
    if (!cell->copy) *top = *cell, cell->copy = top++;
    *root = cell->copy;
}

PLAIN static list allocate(void) {
    pthread_mutex_lock(&lock);
    wait_for_collections();
    is_stopping = 1;
    while (stopped_count < running - 1) pthread_cond_wait(&changed, &lock);
    struct cell *next = top = spaces[(collections + 1) % SPACES];
    xgcc_gc_visit_roots(move, NULL);
    while (stopped_count > 0) xgcc_gc_visit_stack(stopped[--stopped_count], move, NULL);
    for (; next < top; next++) move((void **)&next->next, NULL, NULL);
    memset(spaces[collections++ % SPACES], 0xdb, sizeof spaces[0]);
    list new = memset(top++, 0, sizeof *top);
    is_stopping = 0;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
    return new;
}

PLAIN static void count_thread(int change) {
    pthread_mutex_lock(&lock);
    running += change;
    if (change > 0) wait_for_collections();
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&lock);
}

static _Atomic int finished;

static long work(long id) {
    long sum = 0;
    list head = NULL;
    for (int round = 0; round < ROUNDS; round++) {
        head = NULL;
        for (int index = 0; index < LENGTH / 2; index++) {
            list new = allocate();
            new->next = head, new->number = id * index, head = new;
            for (list each = head; each; each = each->next) sum += each->number;
        }
    }
    /* Only the poll on the back edge lets the others go on. */
    long *number = &head->number, last = *number;
    for (finished++; finished < THREADS;)
        if (*number != last) abort();
    return sum;
}

PLAIN static void *start(void *id) {
    count_thread(1);
    long sum = work((long)id);
    count_thread(-1);
    return (void *)sum;
}

PLAIN int main(void) {
    pthread_t threads[THREADS];
    for (long id = 0; id < THREADS; id++) pthread_create(&threads[id], NULL, start, (void *)(id + 1));
    for (int id = 0; id < THREADS; id++) {
        void *sum;
        pthread_join(threads[id], &sum);
        printf("%ld ", (long)sum);
    }
    printf("%u\n", collections);
}
