/* The C library's checks see the sizes of objects: fixed ones at level 2, and those known at run time at level 3. */
/* { dg-options "-O2 -D_FORTIFY_SOURCE=3" } */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/child.h"

static char source[64] = "0123456789012345678901234567890123456789";
static void *volatile kept;

static void fixed(int extra) {
  static char buffer[16];
  kept = memcpy(buffer, source, sizeof buffer + extra);
}

static void member(int extra) {
  static struct { char name[8]; char rest[64]; } record;
  kept = strcpy(record.name, source + 33 - extra);
}

static void printed(int extra) {
  static char buffer[8];
  sprintf(kept = buffer, "%.*s", 0, source);
  sprintf(buffer, "%.*s", 7 + extra, source);
}

static void allocated(int extra) {
  static volatile int size = 20;
  int bytes = size;
  kept = memset(malloc(bytes), 1, bytes + extra);
}

int main(void) {
  void (*functions[])(int) = {fixed, member, printed, allocated};
  for (int i = 0; i < 4; i++)
    if (signal_of(functions[i], 0) != 0 || signal_of(functions[i], 1) != SIGABRT)
      return 1 + i;
}
