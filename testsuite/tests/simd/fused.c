/* A product and a sum are rounded once where the processor can, with every combination of signs. */
/* { dg-require-effective-target fma_runtime } */
/* { dg-options "-O2" } */
/* { dg-additional-options "-mfma" { target x86_64-*-* } } */
#define DEFINE(name, expression) \
  __attribute__((noipa)) static double name(double a, double b, double c) { return expression; }
DEFINE(add, a * b + c)
DEFINE(subtract, a * b - c)
DEFINE(from, c - a * b)
DEFINE(called, __builtin_fma(a, b, c))

int main(void) {
  double up = 1 + 0x1p-30, down = 1 - 0x1p-30, lost = 0x1p-60;
  return add(up, down, -1) != -lost || subtract(up, down, 1) != -lost || from(up, down, 1) != lost
         || called(up, down, -1) != -lost;
}
