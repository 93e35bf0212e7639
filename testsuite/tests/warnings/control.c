/* { dg-do compile } */
/* { dg-options "-Wall -Werror -Wno-error=unused-variable -Werror=shadow" } */
#define QUIETLY(code) _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wparentheses\"") code _Pragma("GCC diagnostic pop")

/* The pragma in force at the declaration decides, although the warning comes at the end of the file. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-function"
static void excused(void) {}
#pragma GCC diagnostic pop
static void blamed(void) {} /* { dg-error "-Werror=unused-function" } */

int check(int a, int b)
{
  int idle; /* { dg-warning "-Wunused-variable" } */
  QUIETLY(if (a = b) return 1;)
#pragma GCC diagnostic warning "-Wsign-compare"
  return a < (unsigned)b; /* { dg-warning "-Wsign-compare" } */
}
