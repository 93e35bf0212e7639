/* Literals, conversions and folding, all checked while compiling. */
/* { dg-do compile } */
#define IS(expression, type) _Static_assert(_Generic((expression), type: 1, default: 0), #expression)
#define HOLDS(expression) _Static_assert(expression, #expression)

IS(2147483647, int);
IS(2147483648, long);
IS(0x80000000, unsigned);
IS(1u + 1L, long);
IS(1ul + 1LL, unsigned long long);
IS((char)1 + (char)1, int);
IS(1 << 2L, int);
IS(1.0f + 1L, float);
IS(1.0f + 1.0iL, _Complex long double);
IS(1.0f32 + 1.0f, _Float32);
IS('a', int);
IS(u'a', unsigned short);
IS(1 ? (const int *)0 : (volatile void *)1, const volatile void *);
IS(1 ? (int *)1 : (void *)0, int *);

struct bits { unsigned narrow : 3; unsigned long full : 32; long wide : 40; } bits;
IS(+bits.narrow, int);
IS(+bits.full, unsigned);
HOLDS(sizeof(bits.wide + 0) == 8);

HOLDS(-7 / 2 == -3 && -7 % 2 == -1);
HOLDS(-1 > 0u && -1L < 0u);
HOLDS((unsigned __int128)-1 >> 127 == 1);
HOLDS((_Bool)0.25 && (int)2.75 == 2);
HOLDS(0 ? 1 / 0 : 1);
HOLDS('\x41' == 'A' && '\101' == 'A' && U'\U0001F600' == 0x1f600);
HOLDS(sizeof "a" "\u00e9" == 4 && sizeof u"\U0001F600" == 6 && sizeof("a" L"b") == 12);
HOLDS(__builtin_clzll(1) == 63 && __builtin_bswap16(0x1234) == 0x3412 && __builtin_clrsb(-1) == 31);
HOLDS(__builtin_mul_overflow_p(-1, 1u, (unsigned)0) && !__builtin_sub_overflow_p(0u, 1, (signed char)0));
HOLDS(__builtin_isinf_sign(-__builtin_inf()) == -1 && __builtin_fpclassify(0, 1, 2, 3, 4, 0x1p-1050) == 3);
HOLDS(4 * __builtin_atan(1) == 0x1.921fb54442d18p1 && __builtin_sin(0x1.921fb54442d18p1) == 0x1.1a62633145c07p-53);
HOLDS(__builtin_pow(10, 15) == 1e15 && __builtin_log2(8) == 3 && __builtin_sqrtf(2) == 0x1.6a09e6p0f);
HOLDS(__builtin_types_compatible_p(int[], const int[3]) && !__builtin_types_compatible_p(char, signed char));
