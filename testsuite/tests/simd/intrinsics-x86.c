/* What the comparison with gcc cannot cover: gathers, undefined lanes, the control register and the processor's name. */
/* { dg-do run { target x86_64-*-* } } */
/* { dg-require-effective-target avx2_runtime } */
/* { dg-options "-std=c99 -pedantic -Wall -Wextra" } */
#include <cpuid.h>
#include <x86intrin.h>

static int numbers[16] = {0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150};
static double reals[4] = {0.5, 1.5, 2.5, 3.5};

__attribute__((target("avx2"))) static int gathers(void) {
  __m256i indices = _mm256_setr_epi32(7, 6, 5, 4, 15, 2, 1, 0);
  __m256i odd_lanes = _mm256_set1_epi64x(-(1ll << 32));
  __m256i some = _mm256_mask_i32gather_epi32(indices, numbers, indices, odd_lanes, 4);
  __m256d wide = _mm256_i64gather_pd(reals, _mm256_setr_epi64x(3, 2, 1, 0), 8);
  __m128i low = _mm256_castsi256_si128(_mm256_castsi128_si256(_mm_i32gather_epi32(numbers, _mm_set1_epi32(2), 8)));
  return _mm256_extract_epi32(_mm256_i32gather_epi32(numbers, indices, 4), 4) == 150 && _mm256_extract_epi32(some, 0) == 7
         && _mm256_extract_epi32(some, 1) == 60 && _mm256_cvtsd_f64(wide) == 3.5 && _mm_cvtsi128_si32(low) == 40;
}

int main(void) {
  unsigned a, b, c, d;
  volatile float half = 0.5f;
  void *memory = _mm_malloc(100, 64);
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_AVX2) || (unsigned long)memory % 64 || !__rdtsc())
    return 1;
  _mm_free(memory);
  _MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
  return !gathers() || _mm_cvtss_si32(_mm_set_ss(half)) != 1;
}
