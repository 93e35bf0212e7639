/* { dg-do compile } */
/* { dg-options "-Wall -Wextra" } */
enum state { IDLE, BUSY, DONE };
#define BOTH first(); second()
void first(void), second(void);

void bodies(int a, int b)
{
  if (a) /* { dg-warning "does not guard" } */
    first();
    second();
  if (a); /* { dg-warning "empty body" } */
  if (a) /* { dg-warning "ambiguous 'else'" } */
    if (b) first(); else second();
  while (a--)
    first();
  second();
  if (b)
    BOTH; /* { dg-warning "multiple statements" "" { target *-*-* } 4 } */
}

void cases(enum state state, unsigned char byte)
{
  switch (state) { /* { dg-warning "'DONE' not handled" } */
  case IDLE:
    first(); /* { dg-warning "may fall through" } */
  case BUSY:
    second();
    /* fall through */
  case 7: /* { dg-warning "not in enumerated type" } */
    first();
  }
  switch (byte) {
    first(); /* { dg-warning "never be executed" } */
  case 1:
    second();
    __attribute__((fallthrough));
  case 2:
    first();
  case 300: /* { dg-warning "exceeds maximum" } */
    break;
  }
}
