/* { dg-options "-fexceptions -pthread" } */
#include <pthread.h>
#include <unistd.h>

static int order;

static void leave(int *digit) { order = order * 10 + *digit; }

static void *wait_for_ever(void *unused)
{
  __attribute__((cleanup(leave))) int outer = 1;
  for (;;) {
    __attribute__((cleanup(leave))) int inner = 2;
    pause();
  }
}

int main(void)
{
  pthread_t thread;
  pthread_create(&thread, 0, wait_for_ever, 0);
  pthread_cancel(thread);
  pthread_join(thread, 0);
  return order != 21;
}
