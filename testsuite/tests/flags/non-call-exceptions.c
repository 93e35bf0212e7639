/* A fault happens even if its value is unused, and a handler that unwinds from it runs the callers' cleanups. */
/* { dg-options "-fnon-call-exceptions -pthread" } */
#include <pthread.h>
#include <signal.h>

static int progress, cleaned_at;
static int *nowhere;

static void leave(int signal) { pthread_exit(0); }
static void clean(int *object) { cleaned_at = progress; }

static void read_unused(int *pointer) {
  progress = 1;
  int unused = *pointer;
  progress = 2;
}

static void *work(void *unused) {
  __attribute__((cleanup(clean))) int object;
  read_unused(nowhere);
  return 0;
}

int main(void) {
  pthread_t thread;
  signal(SIGSEGV, leave);
  return pthread_create(&thread, 0, work, 0) || pthread_join(thread, 0) || cleaned_at != 1;
}
