/* Attributes and flags that decide what is kept, where it goes and how it is called. */
/* { dg-do compile } */
/* { dg-options "-fkeep-inline-functions -fno-zero-initialized-in-bss -fPIC" } */
__attribute__((retain, used)) static int kept = 1;
static inline int unused_inline(void) { return 0; }
int zero = 0;
__attribute__((noplt)) void direct(void);
void call(void) { direct(); }
/* { dg-final { scan-assembler {\.data\.kept,"awR"} } } */
/* { dg-final { scan-assembler "unused_inline:" } } */
/* { dg-final { scan-assembler-not {\.bss} } } */
/* { dg-final { scan-assembler-not {(call|jmp|bl?|tail)\sdirect} } } */
