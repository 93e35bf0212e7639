/* Each function has its own features, and hands wide vectors to any other that agrees with it. */
/* { dg-do run { target x86_64-*-* } } */
typedef int wide __attribute__((vector_size(32)));
struct wrapped { wide inside; };

static inline __attribute__((always_inline)) wide twice(wide x) { return x + x; }

__attribute__((target("avx2"), noinline)) static struct wrapped square(struct wrapped x) {
  return (struct wrapped){x.inside * x.inside};
}

#pragma GCC push_options
#pragma GCC target("avx2")
static int with_avx2(const wide *x) { return square((struct wrapped){twice(*x)}).inside[7]; }
#pragma GCC pop_options

int main(void) {
  wide x = {1, 2, 3, 4, 5, 6, 7, 8};
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("sse2") || __builtin_cpu_is("intel") && __builtin_cpu_is("amd"))
    return 1;
  return twice(x)[7] != 16 || __builtin_cpu_supports("avx2") && with_avx2(&x) != 256;
}
