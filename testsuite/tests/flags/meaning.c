/* { dg-options "-fwrapv -fno-strict-aliasing -frounding-math -ffp-contract=off -fcommon -fgnu89-inline -fno-builtin" } */
#include <fenv.h>

int tentative;
inline int emitted(void) { return 1; }

static int calls;
int abs(int value) { return ++calls; }

__attribute__((noipa)) static int grows(int value) { return value + 1 > value; }
__attribute__((noipa)) static int punned(int *whole, float *real) { return *whole = 1, *real = 0, *whole; }
__attribute__((noipa)) static double third(void) { return 1.0 / 3; }
__attribute__((noipa)) static double unfused(double x) { return x * x - (1 + 0x1p-29); }

int main(void)
{
  int (*volatile pointer)(void) = emitted;
  double nearest = third();
  if (unfused(1 + 0x1p-30) != 0)
    return 1;
  fesetround(FE_UPWARD);
  return third() == nearest || grows(__INT_MAX__) || punned(&tentative, (float *)&tentative) || !pointer() || abs(-5) != 1;
}
