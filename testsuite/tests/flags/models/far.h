/* Reaches functions, variables, constants and a jump table. Large objects have SIZE bytes, and one goes in PLACE. */
#include <stdio.h>
#include <string.h>

PLACE static char before[SIZE];
char between[SIZE], after[SIZE];
const char constant[100000] = {[99999] = 5};
char initialised[100000] = {[99999] = 6};
extern int absent __attribute__((weak));
static _Thread_local int own;

__attribute__((noipa)) static double choose(int which, double x) {
  switch (which) {
  case 0: return x * 1.5;
  case 1: return -x;
  case 2: return x + 7.25;
  case 3: return strlen(after);
  case 4: return own++;
  case 5: return x / 3;
  }
  return 0;
}

int main(void) {
  volatile long last = 99999;
  before[SIZE - 1] = between[SIZE - 1] = after[SIZE - 1] = before[last] = 1;
  sprintf(after, "%d", constant[last] + initialised[last] + before[last]);
  return strcmp(after, "12") || choose(2, 1) != 8.25 || choose(3, 0) != 2 || &absent || fflush(stdout);
}
