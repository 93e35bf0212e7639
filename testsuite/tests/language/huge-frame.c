/* Local objects that are further apart than an offset can say. */
/* { dg-options "-pthread" } */
#include <pthread.h>
#include <sys/mman.h>

#define HUGE (9l << 28)

__attribute__((noipa)) static void mark(char *object, long size, char value) { object[0] = object[size - 1] = value; }

static void *work(void *failed) {
  char first[HUGE], small[100];
  _Alignas(256) char second[HUGE];
  mark(first, sizeof first, 1);
  mark(small, sizeof small, 2);
  mark(second, sizeof second, 3);
  *(int *)failed = first[0] != 1 || first[HUGE - 1] != 1 || small[99] != 2 || second[0] != 3 || second[HUGE - 1] != 3;
  return 0;
}

int main(void) {
  long size = 2 * HUGE + (1 << 20);
  void *stack = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  pthread_attr_t attributes;
  pthread_t thread;
  int failed = 1;
  pthread_attr_init(&attributes);
  if (stack == MAP_FAILED || pthread_attr_setstack(&attributes, stack, size)) return 2;
  if (pthread_create(&thread, &attributes, work, &failed) || pthread_join(thread, 0)) return 3;
  return failed;
}
