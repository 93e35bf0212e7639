/* { dg-options "-finstrument-functions" } */
#define QUIET __attribute__((no_instrument_function))

static void *entered, *left;
static int depth, deepest;

QUIET void __cyg_profile_func_enter(void *function, void *caller) { entered = function, deepest = ++depth; }
QUIET void __cyg_profile_func_exit(void *function, void *caller) { left = function, depth--; }

static int inner(void) { return 1; }
static int outer(void) { return inner() + 1; }

QUIET int main(void) { return outer() != 2 || entered != inner || left != outer || depth != 0 || deepest != 2; }
