/* { dg-do run { target x86_64-*-* } } */
/* { dg-require-effective-target avx_runtime } */
/* { dg-options "-fwrapv -mavx" } */
#include "support/operations.h"

int main(void) { return test_operations(); }
