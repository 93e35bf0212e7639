/* The macros of features follow the pragmas. */
/* { dg-do compile { target x86_64-*-* } } */
#pragma GCC push_options
#pragma GCC target("avx2", "bmi")
#if !__AVX2__ || !__SSE4_1__ || !__BMI__
#error not defined
#endif
#pragma GCC push_options
_Pragma("GCC target \"no-avx\"")
#if defined __AVX2__ || !__SSE4_1__
#error not withdrawn
#endif
#pragma GCC pop_options
int restored = __AVX2__;
#pragma GCC pop_options
#if defined __SSE4_1__ || !__SSE2__
#error not as at the start
#endif
