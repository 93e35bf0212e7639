/* The relational operators raise the invalid exception for a NaN. Nothing else does, and no operation runs unasked. */
/* { dg-additional-options "-lm" } */
#include <fenv.h>
#include <math.h>
#include <stdlib.h>

static volatile int answer;

#define CHECK(test, value, raises) \
  do { \
    feclearexcept(FE_ALL_EXCEPT); \
    answer = (test); \
    if (!answer != !(value) || !fetestexcept(FE_INVALID) != !(raises)) exit(1); \
    feclearexcept(FE_ALL_EXCEPT); \
    if (test) answer = 7; \
    if (!fetestexcept(FE_INVALID) != !(raises)) exit(2); \
  } while (0)

#define COMPARISONS(type) \
  do { \
    volatile type a = NAN, b = 1; \
    CHECK(a < b, 0, 1); CHECK(a <= b, 0, 1); CHECK(a > b, 0, 1); CHECK(b >= a, 0, 1); CHECK(!(a < b), 1, 1); \
    CHECK(a == b, 0, 0); CHECK(a != b, 1, 0); CHECK(isunordered(a, b), 1, 0); CHECK(islessgreater(a, b), 0, 0); \
    CHECK(isless(a, b), 0, 0); CHECK(islessequal(a, b), 0, 0); CHECK(isgreater(a, b), 0, 0); CHECK(!isgreaterequal(a, b), 1, 0); \
    CHECK(isinf(a), 0, 0); CHECK(isfinite(a), 0, 0); CHECK(isnormal(a), 0, 0); CHECK(fpclassify(a) == FP_NAN, 1, 0); \
  } while (0)

__attribute__((noipa)) static void scale(double *numbers, int count, double divisor) {
  for (int i = 0; i < count; i++)
    if (numbers[i] != 0) numbers[i] *= 3 / divisor;
}

int main(void) {
  COMPARISONS(float);
  COMPARISONS(double);
  COMPARISONS(long double);
  double zeros[40] = {0};
  scale(zeros, 40, 0);
  return fetestexcept(FE_DIVBYZERO);
}
