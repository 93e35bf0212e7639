/* { dg-do compile } */
/* { dg-options "-Wall -Wextra" } */
static int forgotten; /* { dg-warning "'forgotten' defined but not used" } */
static const int table[] = {1}; /* { dg-warning "unused-const-variable" } */
static void recursive(int n) { if (n) recursive(n - 1); } /* { dg-warning "'recursive' defined but not used" } */
static void promised(void); /* { dg-warning "never defined" } */
static inline void spare(void) {}
__attribute__((unused)) static int excused;
int effect(void);

int locals(int ignored, /* { dg-warning "unused parameter 'ignored'" } */
           int overwritten, /* { dg-warning "parameter 'overwritten' set but not used" } */
           int *p, int cast)
{
  typedef int local; /* { dg-warning "locally defined but not used" } */
  int idle; /* { dg-warning "unused variable 'idle'" } */
  struct { int m; } stored; /* { dg-warning "'stored' set but not used" } */
  int measured, chained, result;
  overwritten = 1;
  stored.m = 2;
  result = chained = sizeof measured;
  (void)cast;
  *p == 1; /* { dg-warning "statement with no effect" } */
  *p++; /* { dg-warning "value computed is not used" } */
  result, effect(); /* { dg-warning "left-hand operand of comma" } */
  result ? effect() : 0;
again: /* { dg-warning "label 'again' defined but not used" } */
  return result;
}
