/* { dg-options "-fgc-poll=poll" } */
#include <assert.h>

static int polls;
static volatile int sink;
static void poll(void) { polls++; }
__attribute__((noinline)) static void last(void) { sink++; }

#define FUNCTION(name, strategy) \
    __attribute__((gc(strategy), noinline)) static void name(int count) { while (count--) sink++; last(); }
FUNCTION(entry_and_loops, "statepoint-example")
FUNCTION(loops_and_tail_calls, "coreclr")
__attribute__((gc("coreclr"), noinline)) static void neither(void) { last(), sink++; }

int main(void) {
    entry_and_loops(5), assert(polls == 6);
    loops_and_tail_calls(3), assert(polls == 10);
    neither(), assert(polls == 10);
}
