/* Every operation on every vector type, against the same operation on each lane. */
#include <stdio.h>
#include <string.h>

static int failures;
static unsigned long long state = 0x9e3779b97f4a7c15;

static long long next_number(void) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return (long long)state >> (state >> 8 & 63);
}

#define LANES(v) (int)(sizeof(v) / sizeof((v)[0]))
#define EXPECT(vector, lane)                                            \
  do {                                                                  \
    __auto_type result = vector;                                        \
    for (volatile int i = 0; i < LANES(result); i++)                    \
      if (result[i] != (__typeof__(result[0]))(lane))                   \
        failures++, printf("%s: %s, lane %d\n", __func__, #vector, i);  \
  } while (0)
#define BINARY(op) EXPECT(a op b, a[i] op b[i])
#define COMPARE(op) EXPECT(a op b, -(a[i] op b[i]))
#define CONVERT(v, to) \
  EXPECT(__builtin_convertvector(v, to __attribute__((vector_size(sizeof(to) * LANES(v))))), v[i])

#define EACH2(f, at) f(at), f(at + 1)
#define EACH4(f, at) EACH2(f, at), EACH2(f, at + 2)
#define EACH8(f, at) EACH4(f, at), EACH4(f, at + 4)
#define EACH16(f, at) EACH8(f, at), EACH8(f, at + 8)
#define EACH32(f, at) EACH16(f, at), EACH16(f, at + 16)
#define SHUFFLE(n, f) \
  EXPECT(__builtin_shufflevector(a, b, EACH##n(f, 0)), f(i) < count ? a[f(i)] : b[f(i) - count])
#define REVERSE(i) (count - 1 - (i))
#define ZIP_LOW(i) ((i) / 2 + (i) % 2 * count)
#define ZIP_HIGH(i) (ZIP_LOW(i) + count / 2)
#define EVEN(i) ((i) * 2)
#define ODD(i) ((i) * 2 + 1)
#define SLIDE(i) ((i) + 1)
#define ROTATE(i) (((i) + 3) % count)
#define SPREAD(i) (count - 1)
#define MIX(i) ((i) + ((i) % 3 == 1) * count)
#define THIRDS(i) (((i) * 3 + 1) % (2 * count))
#define SCATTER(i) (((i) * (i) * 7 + (i) * 2 + 3) % count)
#define PAIRS(i) (((i) ^ 2) % count)
#define FROM_BOTH(i) ((i) % 2 ? a[i] : b[count - 1 - (i)])

#define COMMON(T, n)                                                                          \
  enum { count = n };                                                                         \
  COMPARE(==); COMPARE(!=); COMPARE(<); COMPARE(<=); COMPARE(>); COMPARE(>=);                 \
  SHUFFLE(n, REVERSE); SHUFFLE(n, ZIP_LOW); SHUFFLE(n, ZIP_HIGH); SHUFFLE(n, EVEN);           \
  SHUFFLE(n, ODD); SHUFFLE(n, SLIDE); SHUFFLE(n, ROTATE); SHUFFLE(n, SPREAD);                 \
  SHUFFLE(n, MIX); SHUFFLE(n, THIRDS); SHUFFLE(n, SCATTER); SHUFFLE(n, PAIRS);                \
  EXPECT(((__typeof__(a)){EACH##n(FROM_BOTH, 0)}), FROM_BOTH(i));                             \
  EXPECT(({ __auto_type c = a; c[n - 1] = b[0]; c; }), i == n - 1 ? b[0] : a[i]);             \
  EXPECT(a - b[1], a[i] - b[1]);                                                              \
  BINARY(+); BINARY(-); BINARY(*); EXPECT(-a, -a[i]);                                         \
  CONVERT(a, float); CONVERT(a, double)

#define INTEGER(T, n)                                                                         \
  COMMON(T, n); BINARY(&); BINARY(|); BINARY(^); EXPECT(~a & b, ~a[i] & b[i]);                \
  EXPECT(a << 3, a[i] << 3); EXPECT(a >> 5, a[i] >> 5);                                       \
  EXPECT(a >> (b[0] & 7), a[i] >> (b[0] & 7)); EXPECT(a >> (b & 7), a[i] >> (b[i] & 7));      \
  EXPECT(a << (b & 7), a[i] << (b[i] & 7)); EXPECT(a / ((b & 7) + 1), a[i] / ((b[i] & 7) + 1)); \
  CONVERT(a, signed char); CONVERT(a, short); CONVERT(a, unsigned); CONVERT(a, long long)

#define FLOATING(T, n) COMMON(T, n); BINARY(/); CONVERT(a, short); CONVERT(a, int)

#define VALUE_INTEGER next_number()
#define VALUE_FLOATING (next_number() % 1000 + 0.25)
#define DEFINE(kind, T, name, n)                                       \
  typedef T name##n __attribute__((vector_size(sizeof(T) * n)));       \
  __attribute__((noipa)) static name##n test_##name##n(name##n a, name##n b) { \
    kind(T, n);                                                        \
    return b;                                                          \
  }
#define RUN(kind, T, name, n)                                          \
  for (int round = 0; round < 20; round++) {                           \
    name##n a, b;                                                      \
    for (int i = 0; i < n; i++)                                        \
      a[i] = VALUE_##kind, b[i] = i % 5 == round ? a[i] : (T)VALUE_##kind; \
    EXPECT(test_##name##n(a, b), b[i]);                                \
  }

#define ALL(X)                                                                                            \
  X(INTEGER, signed char, s8x, 8) X(INTEGER, signed char, s8x, 16) X(INTEGER, signed char, s8x, 32)      \
  X(INTEGER, unsigned char, u8x, 8) X(INTEGER, unsigned char, u8x, 16)                                   \
  X(INTEGER, short, s16x, 4) X(INTEGER, short, s16x, 8) X(INTEGER, unsigned short, u16x, 16)             \
  X(INTEGER, int, s32x, 2) X(INTEGER, int, s32x, 4) X(INTEGER, unsigned, u32x, 4) X(INTEGER, int, s32x, 8) \
  X(INTEGER, long long, s64x, 2) X(INTEGER, unsigned long long, u64x, 4)                                 \
  X(FLOATING, float, f32x, 2) X(FLOATING, float, f32x, 4) X(FLOATING, float, f32x, 8)                    \
  X(FLOATING, double, f64x, 2) X(FLOATING, double, f64x, 4)

ALL(DEFINE)

static int test_operations(void) {
  ALL(RUN)
  return failures;
}
