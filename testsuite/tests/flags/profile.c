/* { dg-options "-pg" } */
static int calls;

__attribute__((no_instrument_function)) void _mcount(void *caller) { calls += caller != 0; }
__attribute__((noipa)) static double twice(double x) { return 2 * x; }
__attribute__((noipa, no_instrument_function)) static int count(void) { return calls; }

int main(void) {
  int before = count();
  return twice(twice(1)) != 4 || count() != before + 2;
}
