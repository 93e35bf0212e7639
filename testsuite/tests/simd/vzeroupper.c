/* The upper halves are cleared before a call and a return, unless a wide vector is handed over. */
/* { dg-do compile { target x86_64-*-* } } */
/* { dg-options "-O2 -mavx2" } */
typedef int wide __attribute__((vector_size(32)));
void other(void);
void cleared(wide *x) { *x *= *x; other(); }
wide kept(wide x) { return x * x; }
/* { dg-final { scan-assembler-times "vpmulld\t%ymm" 2 } } */
/* { dg-final { scan-assembler-times "\tvzeroupper" 1 } } */
