/* Constraints on declarations. */
/* { dg-do compile } */
/* { dg-options "-std=c17 -pedantic-errors" } */
long short both; /* { dg-error "conflicting type specifiers" } */
int twice = 1, twice = 2; /* { dg-error "redefinition of 'twice'" } */
int promoted();
int promoted(char); /* { dg-error "conflicting types" } */
int outside;
static int outside; /* { dg-error "follows non-static" } */
int negative[-1]; /* { dg-error "is negative" } */
int empty[0]; /* { dg-error "zero-size" } */
int variable[twice]; /* { dg-error "variably modified" } */
int copy = twice; /* { dg-error "not constant" } */
int pair[2] = {1, 2, 3}; /* { dg-error "excess elements" } */
int far[2] = {[2] = 1}; /* { dg-error "exceeds array bounds" } */
struct members { int a; struct { int a; }; }; /* { dg-error "duplicate member" } */
struct wide { char c : 9; }; /* { dg-error "exceeds its type" } */
struct early { int a, rest[], b; }; /* { dg-error "not at end" } */
struct never tentative; /* { dg-error "isn't known" } */
union members *wrong; /* { dg-error "wrong kind of tag" } */
enum { greatest = 0x7fffffff, beyond }; /* { dg-error "overflow in enumeration" } */
restrict int plain; /* { dg-error "'restrict'" } */
_Alignas(1) int weakened; /* { dg-error "cannot reduce" } */
_Decimal32 decimal; /* { dg-error "decimal floating-point is not supported" } */
inline int counter(void) { static int count; return ++count; } /* { dg-error "static but declared in inline" } */
int alias(void) __attribute__((alias("nowhere"))); /* { dg-error "undefined symbol" } */
int odd __attribute__((unheard_of)); /* { dg-warning "directive ignored" } */
