/* Writing past a buffer is caught at the return, whatever kind of buffer it is, and leaves the other locals alone. */
/* { dg-options "-fstack-protector-strong" } */
#include "support/child.h"

__attribute__((noipa)) static void fill(void *start, int count) {
  for (int i = 0; i < count; i++)
    ((volatile char *)start)[i] = 'x';
}

static void array(int extra) {
  volatile long neighbour = 1;
  char buffer[32];
  fill(buffer, sizeof buffer + extra);
  if (neighbour != 1)
    _exit(0);
}

static void scalar(int extra) {
  long word;
  fill(&word, sizeof word + extra);
}

__attribute__((noipa)) static long double result(int extra) {
  int numbers[4];
  fill(numbers, sizeof numbers + extra);
  return numbers[0] * 0.5L;
}

static void with_result(int extra) {
  if (result(extra) != 0x78787878 * 0.5L)
    raise(SIGUSR1);
}

int main(void) {
  void (*functions[])(int) = {array, scalar, with_result};
  for (int i = 0; i < 3; i++)
    if (signal_of(functions[i], 0) != 0 || signal_of(functions[i], 8) != SIGABRT)
      return 1 + i;
}
