/* { dg-do compile } */
/* { dg-options "-Wall" } */
#include <stdio.h>

struct entry { char small[8], large[64], number[32], last[4]; };

int format(struct entry *e, const char *text, int n)
{
  char b[8];
  snprintf(b, sizeof b, "%s", e->large); /* { dg-warning "may be truncated: 64 bytes into a region of size 8" } */
  snprintf(b, sizeof b, "%s/%s", text, e->small); /* { dg-warning "may be truncated" } */
  n += snprintf(b, sizeof b, "%10d", n); /* { dg-warning "is truncated" } */
  sprintf(b, "%s", e->large); /* { dg-warning "may overflow" } */
  sprintf(b, "%x%s", 0x12345, "abc"); /* { dg-warning "overflows: 9 bytes" } */
  n += snprintf(b, sizeof b, "%s", e->large);
  snprintf(b, sizeof b, "%s", e->small);
  snprintf(b, sizeof b, "%.7s", e->large);
  snprintf(b, sizeof b, "%.*s", n, e->large);
  snprintf(b, sizeof b, "abcde%s%d%%", text, n);
  snprintf(NULL, 0, "%s", e->large);
  sprintf(e->last, "allocated longer");
  sprintf(e->number, "%d", n & 7);
  snprintf(b, sizeof b, "%s", e->number);
  return n + b[0];
}
