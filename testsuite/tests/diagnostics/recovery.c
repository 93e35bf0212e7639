/* Each mistake is reported once, and parsing goes on after it. */
/* { dg-do compile } */
struct broken { int a b; int c; }; /* { dg-error "expected" } */
mystery first, *second; /* { dg-error "unknown type name 'mystery'" } */
int table[] = {1, 2 3}; /* { dg-error "expected '.'" } */

int f(struct broken *p) {
    int x = 1 +; /* { dg-error "expected expression" } */
    if (x ==) { /* { dg-error "expected expression" } */
        x = missing; /* { dg-error "'missing' undeclared" } */
    } else
        x = missing * 2;
    x = p->c /* { dg-error "expected ';'" } */
    for (x = 0; x <; x++) /* { dg-error "expected expression" } */
        break;
    x = 1 @ 2; /* { dg-error "stray '@'" } */
    return first + *second + p->d; /* { dg-error "no member named 'd'" } */
}
