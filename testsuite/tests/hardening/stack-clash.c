/* A large frame, fixed or variable, meets the guard page instead of stepping over it into the memory below. */
/* { dg-options "-fstack-clash-protection -pthread" } */
#include <pthread.h>
#include <sys/mman.h>

#include "support/child.h"

enum { STACK = 256 << 10, LEAP = 384 << 10 };

__attribute__((noipa)) static void touch(char *byte) { *byte = 1; }

static void *fixed(void *unused) {
  char buffer[LEAP];
  touch(buffer);
  return unused;
}

static void *variable(void *size) {
  touch(__builtin_alloca((long)size));
  return 0;
}

/* The thread's stack is the upper quarter of a mapping, with one page below it that cannot be touched. */
static void run(int kind) {
  char *memory = mmap(0, 4 * STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  long page = sysconf(_SC_PAGESIZE);
  pthread_attr_t attributes;
  pthread_t thread;
  mprotect(memory + 3 * STACK - page, page, PROT_NONE);
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, memory + 3 * STACK, STACK);
  pthread_create(&thread, &attributes, kind ? variable : fixed, (void *)(long)kind);
  pthread_join(thread, 0);
}

int main(void) {
  fixed(0);
  return signal_of(run, 0) != SIGSEGV || signal_of(run, LEAP) != SIGSEGV || signal_of(run, 20000) != 0;
}
