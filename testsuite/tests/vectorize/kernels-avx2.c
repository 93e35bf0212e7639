/* { dg-do run { target x86_64-*-* } } */
/* { dg-require-effective-target avx2_runtime } */
/* { dg-options "-O3 -ffp-contract=off -mavx2" } */
#include "support/kernels.h"

int main(void) { return check_kernels(); }
