/* An operation that changes no number still raises the exception. */
/* { dg-options "-fsignaling-nans" } */
#include <fenv.h>

__attribute__((noipa)) static double times_one(double x) { return x * 1; }
__attribute__((noipa)) static float there_and_back(float x) { return (double)x; }

int main(void) {
  times_one(__builtin_nans(""));
  if (!fetestexcept(FE_INVALID) || feclearexcept(FE_INVALID)) return 1;
  there_and_back(__builtin_nansf(""));
  return !fetestexcept(FE_INVALID);
}
