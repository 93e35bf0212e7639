/* The last store decides the type and the value of allocated memory, so stores of different types keep their order. */
__attribute__((noipa)) static void fill(int *whole, float *reals, int count) {
  for (int i = 0; i < count; i++) *whole = 7, reals[i] = 2.5f;
}

__attribute__((noipa)) static void alternate(long *whole, double *real, int count) {
  for (int i = 0;; i++) {
    *whole = i, *real = 0.5;
    if (i == count) return;
    *real = i, *whole = 9;
  }
}

int main(void) {
  void *memory = __builtin_malloc(8);
  fill(memory, memory, 1);
  if (*(float *)memory != 2.5f) return 1;
  alternate(memory, memory, 3);
  return *(double *)memory != 0.5;
}
