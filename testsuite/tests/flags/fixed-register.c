/* { dg-do compile { target x86_64-*-* } } */
/* { dg-options "-O2 -ffixed-rbx -ffixed-r12" } */
int next(void);
int sum(int a, int b, int c) { return next() * a + next() * b + next() * c; }
/* { dg-final { scan-assembler-not "bx|r12" } } */
