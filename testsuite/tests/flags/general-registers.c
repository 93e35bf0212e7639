/* Copies and variable arguments need no vector register. */
/* { dg-do compile { target x86_64-*-* aarch64*-*-* } } */
/* { dg-options "-mgeneral-regs-only" } */
struct block { long words[8]; };
void copy(struct block *to, struct block *from) { *to = *from, *from = (struct block){0}; }
void add(int *restrict to, int *from) { for (int i = 0; i < 64; i++) to[i] += from[i]; }
void take(__builtin_va_list);
void pass(int first, ...) { __builtin_va_list list; __builtin_va_start(list, first); take(list); }
/* { dg-final { scan-assembler-not {xmm|\s[qvd][0-9]} } } */
