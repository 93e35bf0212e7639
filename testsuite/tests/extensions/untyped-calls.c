/* A wrapper forwards arguments and results whose types it does not know. */
#include <stdarg.h>

struct two { long first, second; };
struct large { long values[6]; };

static void (*wrapped)();
static int calls;

static void forward() {
  void *arguments = __builtin_apply_args();
  calls++;
  __builtin_return(__builtin_apply(wrapped, arguments, 64));
}

static void (*volatile wrapper)() = forward;
#define THROUGH(function) (wrapped = (void (*)())function, (__typeof__(&function))(void (*)(void))wrapper)

static double mix(int a, double b, long c, float d) { return a + b * c + d; }
static long double halve(long double x) { return x / 2; }
static struct two swap(struct two pair) { return (struct two){pair.second, pair.first}; }
static struct large fill(long x) { return (struct large){{x, 0, 0, 0, 0, -x}}; }

static long many(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j) {
  return a + b + c + d + e + f + g * 10 + h * 100 + i * 1000 + j * 10000;
}

static double second(int first, ...) {
  va_list list;
  va_start(list, first);
  double value = va_arg(list, double);
  va_end(list);
  return value;
}

static int seen;
static long double note(int x) { return seen = x; }
static int drop_result(int x) {
  __builtin_apply((void (*)())note, __builtin_apply_args(), 0);
  return x;
}

int main(void) {
  if (THROUGH(mix)(1, 2.5, 4, 0.5f) != 11.5 || THROUGH(halve)(5) != 2.5L) return 1;
  if (THROUGH(swap)((struct two){1, 2}).second != 1 || THROUGH(fill)(7).values[5] != -7) return 2;
  if (THROUGH(many)(0, 0, 0, 0, 0, 1, 2, 3, 4, 5) != 54321 || THROUGH(second)(0, 1.25) != 1.25) return 3;
  for (int i = 0; i < 20; i++)
    if (drop_result(i) != i || seen != i) return 4;
  return calls != 6;
}
