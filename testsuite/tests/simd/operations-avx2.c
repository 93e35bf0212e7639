/* { dg-do run { target x86_64-*-* } } */
/* { dg-require-effective-target avx2_runtime } */
/* { dg-options "-fwrapv -mavx2" } */
#include "support/operations.h"

int main(void) { return test_operations(); }
