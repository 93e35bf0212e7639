/* Runs each caller in a process of its own, and prints "NUMBER WHAT" for each that goes wrong.
   `callers.h` holds one `CALLER(number)` for each. */

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int current;

void mismatch(const char *what) {
    printf("%d %s differs\n", current, what);
    exit(0);
}

static void run(int number, void (*caller)(void)) {
    int status;
    current = number;
    fflush(stdout);
    if (fork() == 0) {
        alarm(5);
        caller();
        _exit(0);
    }
    if (wait(&status) < 0)
        exit(1);
    if (status != 0)
        printf("%d ended with status %d\n", number, status);
}

int main(void) {
#define CALLER(number) void caller##number(void); run(number, caller##number);
#include "callers.h"
    return 0;
}
