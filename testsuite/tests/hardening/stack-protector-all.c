/* { dg-do compile } */
/* { dg-options "-O2 -fstack-protector-all" } */
#include "support/strengths.h"
/* { dg-final { scan-assembler-times "__stack_chk_fail" 5 } } */
