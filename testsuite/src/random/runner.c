/* Runs each build of a program in a process of its own, and prints one line for it. The first is gcc's. */

#include <stdio.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define BUILDS(X) X(0) X(1) X(2) X(3) X(4) X(5)
#define DECLARE(number) int build##number(void);
#define NAME(number) build##number,

BUILDS(DECLARE)

int main(void) {
    int (*const builds[])(void) = {BUILDS(NAME)};
    for (unsigned number = 0; number < sizeof builds / sizeof *builds; number++) {
        if (fork() == 0) {
            /* A program that keeps gcc's build busy for long is likely never to end. */
            struct itimerval limit = {.it_value = number ? (struct timeval){5, 0} : (struct timeval){0, 150000}};
            setitimer(ITIMER_VIRTUAL, &limit, NULL);
            return builds[number]();
        }
        int status;
        wait(&status);
        if (status != 0) {
            dprintf(STDOUT_FILENO, "wait status %#x\n", status);
            if (number == 0)
                return 1;
        }
    }
}
