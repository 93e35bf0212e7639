/* The loader picks the best copy that the processor can run. The copies share their static variables. */
/* { dg-do run { target x86_64-*-* } } */
__attribute__((target_clones("default", "avx2", "arch=haswell,sse4.2", "avx512f"))) long sum(const int *values, int count) {
  static int calls;
  long total = ++calls;
  int i = 0;
again:
  total += values[i];
  if (++i < count) goto again;
  return total;
}

__attribute__((target_clones("popcnt", "default"))) static int bits(unsigned x) { return __builtin_popcount(x); }

int main(void) {
  int values[] = {10, 20, 30};
  long (*volatile indirect)(const int *, int) = sum;
  return sum(values, 3) != 61 || indirect(values, 2) != 32 || bits(0xf1) != 5;
}
