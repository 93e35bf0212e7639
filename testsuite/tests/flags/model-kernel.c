/* A kernel keeps the stack protector's guard in the other segment. */
/* { dg-do compile { target x86_64-*-* } } */
/* { dg-options "-mcmodel=kernel -fno-pie -fstack-protector-all" } */
#ifndef __code_model_kernel__
#error the model has no macro
#endif
extern int table[];
int before(long index) { return table[index - 1]; }
/* { dg-final { scan-assembler "%gs:40" } } */
/* { dg-final { scan-assembler-not "table-4" } } */
