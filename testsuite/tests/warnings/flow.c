/* { dg-do compile } */
/* { dg-options "-Wall" } */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

int table[4];
void use(void *);

int falls_off(int a) { if (a) return 1; } /* { dg-warning "control reaches end" } */
int exits(int a) { if (a) return 1; exit(1); }
int asserts(int a) { if (a) return 1; assert(!"impossible"); }
int loops(int a) { while (1) if (a++) return a; }
_Noreturn void returns(int a) { if (a) exit(1); } /* { dg-warning "does return" } */
int endless(int n) { return n * endless(n - 1); } /* { dg-warning "infinite recursion" } */

int unset(int a)
{
  int never, sometimes, later, silenced = silenced;
  if (a)
    sometimes = 1;
  for (int i = 0; i < a; i++)
    later = i ? later + 1 : 0;
  return never + (a > 0 ? sometimes + later : silenced); /* { dg-warning "'never' is used uninitialized" } */
}

void bounds(char *p)
{
  char small[4];
  table[4] = 1; /* { dg-warning "above array bounds" } */
  use(&table[4]);
  if (sizeof small > 8)
    memcpy(small, p, 8), table[9] = 1;
  memcpy(small, p, 8); /* { dg-warning "writing 8 bytes into a region of size 4" } */
  use(small);
  free(p);
  use(p); /* { dg-warning "used after 'free'" } */
  free(table); /* { dg-warning "unallocated object" } */
}

__attribute__((nonnull)) int doubts(int *p) { return p ? *p : 0; } /* { dg-warning "compared to NULL" } */

int past(int *p) { return p + 1 == NULL; } /* { dg-warning "never null" } */

void set_apart(int *p)
{
  if (!p)
    return;
  /* if (*p) */
    use(p);
}
