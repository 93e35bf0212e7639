/* { dg-do compile { target aarch64-*-* } } */
/* { dg-options "-mbranch-protection=standard" } */
#include "support/targets.h"
_Static_assert(__ARM_FEATURE_BTI_DEFAULT && __ARM_FEATURE_PAC_DEFAULT, "both branches and returns");
/* { dg-final { scan-assembler-times "bti\tc" 2 } } */
/* { dg-final { scan-assembler-times "bti\tj" 3 } } */
/* { dg-final { scan-assembler-times "paciasp" 2 } } */
/* { dg-final { scan-assembler {0xc0000000, 4, 3} } } */
