/* { dg-do compile } */
/* { dg-options "-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wdeclaration-after-statement" } */
struct point { int x, y; };
struct point partial = {1}; /* { dg-warning "missing initializer for field 'y'" } */
struct point cleared[2] = {0}, named = {.y = 1};
struct point flat[2] = {1, 2, 3, 4}; /* { dg-warning "missing braces" } */
int twice[2] = {[0] = 1, [0] = 2}; /* { dg-warning "overwritten" } */
const int qualified(void); /* { dg-warning "qualifiers ignored" } */
int extern late; /* { dg-warning "not at beginning" } */
int vague(); /* { dg-warning "isn't a prototype" } */
void fixed(int values[4]);
void fixed(int *values); /* { dg-warning "declared as a pointer" } */

int unannounced(int count) /* { dg-warning "no previous prototype" } */
{
  int partial = count++; /* { dg-warning "shadows a global" } */
  int sized[count]; /* { dg-warning "variable length" } */
  sized[0] = partial;
  int last = sized[0]; /* { dg-warning "mixed declarations" } */
  { int count = last; return count; } /* { dg-warning "shadows a parameter" } */
}

__attribute__((cold, nothrow)) void aliased(void);
void aliased(void) {}
void plain_alias(void) __attribute__((alias("aliased"))); /* { dg-warning "lacks attributes .*'cold', 'nothrow'" } */
void full_alias(void) __attribute__((alias("aliased"), copy(aliased)));

struct nest { struct { int a; } inner; } all_zero = {0};
struct nest several[2] = {{0}}; /* { dg-warning "missing braces" } */

static __attribute__((always_inline, unused)) void forced(void) {} /* { dg-warning "not declared 'inline'" } */
