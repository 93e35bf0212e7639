/* { dg-do compile { target x86_64-*-* } } */
static inline __attribute__((always_inline, target("bmi2"))) int needs_more(int x) { return x; }
int caller(int x) { return needs_more(x); } /* { dg-error "target specific option mismatch" } */
__attribute__((target("warp9"))) void unknown(void) {} /* { dg-error "target 'warp9' is not supported" } */
int asks(void) { return __builtin_cpu_supports("warp9"); } /* { dg-error "not a valid argument" } */
