/* A backtrace from a signal handler names every function down to `main`. */
/* { dg-options "-static" } */

#include <signal.h>
#include <unwind.h>

static void *expected[3];
static volatile int found;

static _Unwind_Reason_Code visit(struct _Unwind_Context *context, void *argument) {
    if (found < 3 && (void *)_Unwind_GetRegionStart(context) == expected[found]) found++;
    return _URC_NO_REASON;
}

static void handle(int signal) {
    if (_Unwind_Backtrace(visit, 0) != _URC_END_OF_STACK) found = -1;
}

__attribute__((noipa)) static int interrupted(void) { return raise(SIGUSR1) + 1; }

int main(void) {
    expected[0] = handle, expected[1] = interrupted, expected[2] = main;
    signal(SIGUSR1, handle);
    return interrupted() != 1 || found != 3;
}
