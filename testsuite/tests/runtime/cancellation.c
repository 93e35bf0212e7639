/* Cancelling a blocked thread unwinds through a signal frame, and the cleanup sees its frame's registers. */
/* { dg-options "-static -fexceptions" } */

#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

static sem_t started;
static volatile long seed = 20;
static volatile double fraction = 0.5;
static double total;

static void add(double *value) { total += *value; }

__attribute__((noinline)) static void block(int length) {
    volatile char varying[length];
    double inner __attribute__((cleanup(add))) = fraction;
    varying[0] = sem_post(&started);
    for (;;) pause();
}

static void *run(void *argument) {
    double outer __attribute__((cleanup(add))) = seed * fraction;
    block(seed);
    return argument;
}

int main(void) {
    pthread_t thread;
    void *result;
    sem_init(&started, 0, 0);
    pthread_create(&thread, NULL, run, NULL);
    sem_wait(&started);
    usleep(20000);
    pthread_cancel(thread);
    pthread_join(thread, &result);
    return result != PTHREAD_CANCELED || total != 10.5;
}
