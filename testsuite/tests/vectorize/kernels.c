/* { dg-options "-O3 -ffp-contract=off" } */
#include "support/kernels.h"

int main(void) { return check_kernels(); }
