/* A `double` that leaves the x87 stack may have to live across calls. */
/* { dg-do run { target x86_64-*-* } } */
__attribute__((noipa)) static double same(double x) { return x; }

__attribute__((noipa)) static double twice_the_root(double x) {
  double root;
  __asm__("fsqrt" : "=t"(root) : "0"(x));
  return same(root) + same(root);
}

int main(void) { return twice_the_root(9) != 6; }
