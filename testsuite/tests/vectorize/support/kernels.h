/* Each loop beside a copy that cannot be vectorised, for many lengths and every way that its arrays can overlap. */
#include <stdio.h>
#include <string.h>

typedef unsigned char u8;
typedef signed char s8;
typedef unsigned short u16;
typedef unsigned u32;
typedef unsigned long u64;

#define UP for (int i = 0; i < n; i++)
#define DOWN for (int i = n - 1; i >= 0; i--)
#define UNSIGNED for (unsigned i = 0; i < (unsigned)n; i++)
#define FIXED for (int i = 0; i < 32; i++)
#define ODD for (int i = 3; i < n; i += 2)
#define WALK for (__auto_type end = a + n; a != end; a++, b++, d++)
#define MIN(x, y) ((x) < (y) ? (x) : (y))
#define MAX(x, y) ((x) > (y) ? (x) : (y))

/* The name, the types of d, of a and b and of the result r, the loop and its body. */
#define KERNELS(X)                                                                                  \
  X(add, int, int, int, UP, d[i] = a[i] + b[i])                                                     \
  X(scale, float, float, int, UP, d[i] = a[i] * k + b[i])                                           \
  X(divide, double, double, int, DOWN, d[i] = a[i] / (b[i] * b[i] + 1))                             \
  X(average, u8, u8, int, UP, d[i] = (a[i] + b[i] + 1) >> 1)                                        \
  X(saturate, u8, short, int, UP, d[i] = MAX(0, MIN(255, a[i] + b[i])))                             \
  X(widen, long, short, int, UP, d[i] = a[i] * b[i])                                                \
  X(narrow, s8, u32, int, UNSIGNED, d[i] = a[i] >> 5 ^ b[i])                                        \
  X(bytes, s8, s8, int, FIXED, d[i] = a[i] * b[i] - (a[i] >> 2) + (b[i] << 3))                      \
  X(slide, u16, u16, int, DOWN, u32 m = d[i]; d[i] = m >= (u32)k * 900 ? m - k * 900 : 0)           \
  X(walk, u64, u64, int, WALK, *d = (*a << 9 | *a >> 55) * *b)                                      \
  X(shifts, u32, u32, int, UP, d[i] = a[i] << (b[i] & 31) | a[i] >> k)                              \
  X(halve, int, int, int, UP, d[i] = a[i] / 8 + __builtin_abs(b[i] >> 1))                           \
  X(swap, u32, u32, int, UP, d[i] = __builtin_bswap32(a[i]))                                        \
  X(to_float, float, u8, int, UP, d[i] = a[i] * 0.25f)                                              \
  X(to_short, short, float, int, UP, d[i] = a[i] * 3)                                               \
  X(to_double, double, float, int, UP, d[i] = a[i] + (double)i)                                     \
  X(counter, short, int, int, UP, d[i] = i * 3 + k)                                                 \
  X(truth, u8, int, int, UP, d[i] = (a[i] < b[i]) | (a[i] == k) << 1)                               \
  X(choose, float, float, int, UP, float x = a[i]; float y = b[i]; d[i] = x > y ? x : x < 0 ? -x : y) \
  X(branches, int, int, int, UP, int x = a[i]; int y = b[i];                                        \
    if (x > y) d[i] = x * y + k; else if (x & 1) d[i] = x * x - y * 3; else d[i] = (y ^ k) * 7)     \
  X(overwrite, int, int, int, UP, d[i] = a[i]; if (d[i] < 0) d[i] = k)                              \
  X(ahead, int, int, int, UP, d[i] = d[i + 1] + a[i])                                               \
  X(far_behind, short, short, int, UP, d[i + 5] = d[i] + 1)                                         \
  X(two_stores, int, int, int, UP, d[i + 4] = a[i]; d[i] = k + i)                                   \
  X(both_stored, int, int, int, UP, d[i] = k + i; b[i] = a[i])                                      \
  X(reverse, u16, u16, int, UP, d[i] = a[n - i])                                                    \
  X(invariant, int, int, int, UP, d[i] = a[i] + b[2])                                               \
  X(pairs, int, int, int, UP, d[i] = a[2 * i] - a[2 * i + 1])                                       \
  X(gap, short, short, int, ODD, r += a[i])                                                         \
  X(evens, short, short, int, UP, d[i] = a[2 * i] + b[4 * i + 1])                                   \
  X(grey, u8, u8, int, UP, d[i] = (a[3 * i] * 77 + a[3 * i + 1] * 150 + a[3 * i + 2] * 29) >> 8)    \
  X(zip, u16, u16, int, UP, u16 x = a[i]; u16 y = b[i]; d[2 * i] = x; d[2 * i + 1] = y)             \
  X(triples, u32, u32, int, UP, u32 x = a[i]; d[3 * i] = x; d[3 * i + 1] = ~x; d[3 * i + 2] = x * x) \
  X(quads, u8, u8, int, UP, u8 x = a[i]; d[4 * i] = x; d[4 * i + 1] = k; d[4 * i + 2] = -x; d[4 * i + 3] = i) \
  X(sum, int, u8, u32, UP, r += a[i])                                                               \
  X(dot, int, short, u32, UP, r += a[i] * b[i])                                                     \
  X(distance, int, u8, int, FIXED, r += __builtin_abs(a[i] - b[i]))                                 \
  X(long_sum, int, int, long, DOWN, r -= a[i])                                                      \
  X(product, int, u32, u32, UP, r *= a[i] | 1)                                                      \
  X(least, int, short, short, UP, r = MIN(r, a[i]))                                                 \
  X(most, int, u32, u32, UP, r = MAX(r, a[i]))                                                      \
  X(parity, int, u64, u64, WALK, r ^= *a & *b)                                                      \
  X(count, int, float, int, UP, if (a[i] > 2) r++)                                                  \
  X(last, int, int, int, UP, d[i] = r = a[i] * 5)                                                   \
  X(steps, int, int, int, UP, d[i] = r; r += k)                                                     \
  /* These must stay as they are. */                                                                \
  X(behind, int, int, int, UP, d[i + 1] = d[i] + a[i])                                              \
  X(prefix, u32, u32, u32, UP, d[i] = r += a[i])                                                    \
  X(guarded, int, int, int, UP, if (a[i] > 0) d[i] = 1)                                             \
  X(in_order, int, float, float, UP, r += a[i] * 1.1e-3f)                                           \
  X(mixed, int, u32, u32, UP, r = r * 3 + a[i])                                                     \
  X(alternate, int, u32, u32, UP, r = a[i] - r)                                                     \
  X(sparse, int, int, int, UP, d[2 * i] = a[i])                                                     \
  X(search, int, int, int, UP, if (a[i] % 16 == 0) break; d[i] = a[i])                              \
  /* Straight lines. */                                                                             \
  X(four, float, float, int, , float p = a[0] * b[0] + k; float q = a[1] * b[1] + k; float s = a[2] * b[2] + k; \
    float t = b[3] * a[3] + k; d[0] = p; d[1] = q; d[2] = s; d[3] = t)                              \
  X(butterfly, double, double, int, , double p = a[1] + b[0]; double q = a[0] - b[1]; d[0] = p; d[1] = q) \
  X(one_by_one, int, int, int, , d[0] = a[0] + 1; d[1] = a[1] + 2; d[2] = a[2] + 3; d[3] = a[3] + 4) \
  X(read_between, int, int, int, , d[0] = k; d[1] = k; r = a[1]; d[2] = k; d[3] = k)

#define DEFINE_ONE(name, D, S, R, loop, body, barrier)                              \
  __attribute__((noipa)) static double name(void *to, void *x, void *y, int n, int k) { \
    D *d = to; S *a = x, *b = y; R r = k;                                           \
    loop { barrier; body; }                                                         \
    return r + (double)((char *)d - (char *)to);                                    \
  }
#define DEFINE(name, D, S, R, loop, body) \
  DEFINE_ONE(name, D, S, R, loop, body, ) DEFINE_ONE(plain_##name, volatile D, volatile S, R, loop, body, __asm__ volatile(""))
KERNELS(DEFINE)

typedef double kernel(void *, void *, void *, int, int);
enum { SIZE = 4096 };
static _Alignas(64) u8 memory[2][SIZE];

static void fill(const char *type, u64 state) {
  for (int i = 0; i < SIZE; i += 4) {
    state = state * 6364136223846793005 + 1442695040888963407;
    float single = (int)(state >> 40) % 2000 / 16.0f;
    double twice = single;
    memcpy(&memory[0][i], type[0] == 'f' ? (void *)&single : type[0] == 'd' ? (char *)&twice + i % 8 : (char *)&state + 4, 4);
  }
  memcpy(memory[1], memory[0], SIZE);
}

/* Arrays of different types may not overlap. */
static int check(const char *name, kernel *vector, kernel *plain, const char *from, const char *to, int size) {
  static const int lengths[] = {0, 1, 3, 4, 7, 8, 16, 17, 31, 32, 45, 64, 75};
  static const int distances[] = {-40, -31, -8, -7, -3, -1, 0, 1, 2, 4, 7, 8, 15, 16, 31, 32, 99};
  for (int length = 0; length < 13; length++)
    for (int distance = 0; distance < (strcmp(from, to) ? 1 : 18); distance++) {
      int n = lengths[length], d = distance == 0 ? 2600 : 640 + distances[distance - 1] * size, b = distance % 3 ? 1536 : 640;
      fill(from, n + distance);
      double ours = vector(memory[0] + d, memory[0] + 640, memory[0] + b, n, n % 11);
      double theirs = plain(memory[1] + d, memory[1] + 640, memory[1] + b, n, n % 11);
      if (ours != theirs || memcmp(memory[0], memory[1], SIZE))
        return printf("%s differs: length %d, offset %d\n", name, n, d - 640);
    }
  return 0;
}

#define CHECK(name, D, S, R, loop, body) failures += check(#name, name, plain_##name, #S, #D, sizeof(D)) != 0;
static int check_kernels(void) {
  int failures = 0;
  KERNELS(CHECK)
  return failures;
}
