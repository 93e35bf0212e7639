/* { dg-do compile { target x86_64-*-* aarch64-*-* } } */
/* { dg-options "-O2 -fopt-info-vec-all" } */
void work(void);

void scale(float *restrict d, const float *a, int n) {
  for (int i = 0; i < n; i++) /* { dg-message "loop vectorized using 16 byte vectors" } */
    d[i] = a[i] * 2;
}

void carry(int *d, int n) {
  for (int i = 0; i < n; i++) /* { dg-message "not vectorized: a round depends on the one before" } */
    d[i + 1] += d[i];
}

void calls(int n) {
  for (int i = 0; i < n; i++) /* { dg-message "not vectorized: a call in the loop" } */
    work();
}

void four(int *restrict d, const int *a) {
  d[0] = a[0] + 1, d[1] = a[1] + 2, d[2] = a[2] + 3, d[3] = a[3] + 4; /* { dg-message "basic block part vectorized" } */
}
