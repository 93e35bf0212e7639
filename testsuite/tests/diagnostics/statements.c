/* Constraints on expressions and statements, with GCC's severities. */
/* { dg-do compile } */
struct s { const int fixed; int bits : 2; } s;
int takes(char *);
__attribute__((deprecated)) int old;

int f(int n, const char *text, long *other) {
    register int fast = 0;
    s = s; /* { dg-error "read-only" } */
    n + 1 = 2; /* { dg-error "lvalue required" } */
    other = &s.bits; /* { dg-error "bit-field" } */
    (void)&fast; /* { dg-error "register variable" } */
    n = s + 1; /* { dg-error "invalid operands" } */
    takes(); /* { dg-error "too few arguments" } */
    takes(text); /* { dg-warning "discards 'const'" } */
    takes(other); /* { dg-warning "incompatible pointer type" } */
    takes(n); /* { dg-warning "makes pointer from integer" } */
    undeclared(); /* { dg-warning "implicit declaration" } */
    n = n / 0; /* { dg-warning "division by zero" } */
    n = n << 32; /* { dg-warning "shift count" } */
    n = 0 && 1 / 0;
    n = old; /* { dg-warning "deprecated" } */
    switch (n) {
    case 1 ... 5:
    case 3: /* { dg-error "duplicate case" } */
    case n: /* { dg-error "not an integer constant" } */
        continue; /* { dg-error "not within a loop" } */
    }
    goto inside; /* { dg-error "variably modified" } */
    goto nowhere; /* { dg-error "not defined" } */
    int array[n];
inside:
    return; /* { dg-warning "no value" } */
}
