/* { dg-do compile } */
/* { dg-options "-Wall -Wextra" } */
enum fruit { APPLE, PEAR };
enum tool { SAW, AXE };
#define SAME(x) ((x) == (x))
int array[4], other[4], sink;
extern int optional __attribute__((weak));

void precedence(int a, int b, int c, int *p, char letter)
{
  if (a = b) sink++; /* { dg-warning "assignment used as truth value" } */
  if ((a = b)) sink++;
  sink = a && b || c; /* { dg-warning "'&&' within" } */
  sink = a & b == c; /* { dg-warning "comparison in operand of '&'" } */
  sink = a << b + c; /* { dg-warning "inside '<<'" } */
  sink = a < b < c; /* { dg-warning "mathematical meaning" } */
  sink = !a & 4; /* { dg-warning "operand of '!'" } */
  sink = !a == b; /* { dg-warning "only applied to the left" } */
  sink = ~(a < b); /* { dg-warning "on a boolean" } */
  if (a * b) sink++; /* { dg-warning "boolean context" } */
  sink = sizeof p / sizeof *p; /* { dg-warning "sizeof-pointer-div" } */
  sink = sizeof array / sizeof(short); /* { dg-warning "sizeof-array-div" } */
  sink = array[letter]; /* { dg-warning "has type 'char'" } */
  a = a++; /* { dg-warning "operation on 'a' may be undefined" } */
  sink = a++ && a;
}

void comparisons(int i, unsigned u, unsigned char byte, const char *text, enum fruit fruit)
{
  sink = i < u; /* { dg-warning "different signedness" } */
  sink = (i & 0xff) < u && byte < u && 3 < u;
  sink = i ? i : u; /* { dg-warning "changes signedness" } */
  sink = u >= 0; /* { dg-warning "always true" } */
  sink = byte > 255; /* { dg-warning "limited range" } */
  sink = (i < 1) == 2; /* { dg-warning "boolean expression is always false" } */
  sink = i == i; /* { dg-warning "self-comparison" } */
  sink = SAME(i);
  sink = (i & 4) == 1; /* { dg-warning "bitwise comparison" } */
  sink = text == "x"; /* { dg-warning "string literal" } */
  sink = text == '\0'; /* { dg-warning "zero character constant" } */
  sink = array == other; /* { dg-warning "two arrays" } */
  sink = !array; /* { dg-warning "never null" } */
  sink = &optional != 0;
  sink = fruit == AXE; /* { dg-warning "enum-compare" } */
  fruit = SAW; /* { dg-warning "enum-conversion" } */
}

int masks(int a, _Bool b, _Bool c) { return !a == (b | c) && 10 != (16 & a); } /* { dg-warning "bitwise comparison always" } */
