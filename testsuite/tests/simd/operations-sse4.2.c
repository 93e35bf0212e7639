/* { dg-do run { target x86_64-*-* } } */
/* { dg-require-effective-target sse4_runtime } */
/* { dg-options "-fwrapv -msse4.2" } */
#include "support/operations.h"

int main(void) { return test_operations(); }
