/* Sums, extrema and arithmetic under a condition, which need -ffast-math. All the values are exact. */
/* { dg-options "-O3 -ffast-math" } */
__attribute__((noipa)) static float measure(float *restrict d, const float *a, int n) {
  float sum = 1, most = -1;
  for (int i = 0; i < n; i++) {
    sum += a[i];
    most = most > a[i] ? most : a[i];
    d[i] = a[i] > 10 ? a[i] * 2 : a[i] + 1;
  }
  return sum + most;
}

int main(void) {
  float a[50], d[50];
  for (int i = 0; i < 50; i++)
    a[i] = i;
  return measure(d, a, 50) != 1 + 1225 + 49 || d[10] != 11 || d[47] != 94;
}
