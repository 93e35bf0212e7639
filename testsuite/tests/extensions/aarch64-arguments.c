/* AArch64: GCC's choices where the standard for calls says nothing. */
/* { dg-do compile { target aarch64*-*-* } } */
/* { dg-options "-O2" } */

/* A floating-point vector of four bytes goes on the stack, and so do the integers after it. */
int second(float __attribute__((vector_size(4))) first, int value) { return value; }
/* { dg-final { scan-assembler {\[sp, 8\]} } } */

/* These take a general register. */
struct with_array { void *none[0]; double value; };
union with_bit_field { short : 0; double value; };
long after_array(struct with_array first, long value) { return value; }
long after_bit_field(union with_bit_field first, long value) { return value; }
/* { dg-final { scan-assembler-times "x0, x1" 2 } } */
