/* Prints "0.333 3 cleaned up", with the help of soft floating point, wide division and the unwinder. */

#include <pthread.h>
#include <stdio.h>

static void announce(const char **text) { puts(*text); }

static void *run(void *argument) {
    const char *text __attribute__((cleanup(announce))) = "cleaned up";
    pthread_exit(argument);
}

int main(void) {
    volatile _Float128 three = 3;
    volatile __int128 wide = (__int128)1 << 100;
    printf("%.3f %d ", (double)(1 / three), (int)(3 * wide / wide));
    pthread_t thread;
    return pthread_create(&thread, NULL, run, NULL) || pthread_join(thread, NULL);
}
