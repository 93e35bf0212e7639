/* (a + ib)(c + id) and (a + ib)/(c + id) in the format REAL, whose routines have MODE in their names. Either WIDER is
   a format in which division cannot overflow, or LIMITS is how the names of the macros of REAL's limits begin.

   C17 G.5.1 wants a number with one infinite part to act as an infinity. So where both parts of a result are NaN,
   it is worked out again from only the directions of the operands. */

#define LOCAL(name) NAME(name, _, MODE)
#define INFINITY ((REAL)__builtin_inff())

INLINE bool LOCAL(is_infinite)(REAL x, REAL y) { return __builtin_isinf(x) || __builtin_isinf(y); }
INLINE bool LOCAL(is_finite)(REAL x, REAL y) { return __builtin_isfinite(x) && __builtin_isfinite(y); }

/* What a part contributes to the direction of a number that is infinite, or is not. */
static REAL LOCAL(direction)(REAL part, bool of_infinity) {
    if (!of_infinity && !__builtin_isnan(part)) return part;
    REAL size = __builtin_isinf(part) ? 1 : 0;
    return __builtin_signbit(part) ? -size : size;
}

ROUTINE _Complex REAL NAME(__mul, MODE, 3)(REAL a, REAL b, REAL c, REAL d) {
    REAL ac = a * c, bd = b * d, ad = a * d, bc = b * c, x = ac - bd, y = ad + bc;
    if (!__builtin_isnan(x) || !__builtin_isnan(y)) return __builtin_complex(x, y);
    bool left = LOCAL(is_infinite)(a, b), right = LOCAL(is_infinite)(c, d);
    if (left || right || LOCAL(is_infinite)(ac, bd) || LOCAL(is_infinite)(ad, bc)) {
        a = LOCAL(direction)(a, left), b = LOCAL(direction)(b, left);
        c = LOCAL(direction)(c, right), d = LOCAL(direction)(d, right);
        x = INFINITY * (a * c - b * d), y = INFINITY * (a * d + b * c);
    }
    return __builtin_complex(x, y);
}

#ifdef WIDER
INLINE _Complex REAL LOCAL(quotient)(WIDER a, WIDER b, WIDER c, WIDER d) {
    WIDER norm = c * c + d * d;
    return __builtin_complex((REAL)((a * c + b * d) / norm), (REAL)((b * c - a * d) / norm));
}
#else
#define LIMIT(name) NAME(LIMITS, name, __)

INLINE REAL LOCAL(size)(REAL x) { return __builtin_signbit(x) ? -x : x; }

/* A power of two that keeps the intermediate values from overflow and from the subnormal range. */
INLINE REAL LOCAL(scale)(REAL a, REAL b, REAL c, REAL d) {
    a = LOCAL(size)(a), b = LOCAL(size)(b), c = LOCAL(size)(c), d = LOCAL(size)(d);
    REAL divisor = c < d ? d : c, huge = LIMIT(MAX) / 2, has_room = huge * LIMIT(EPSILON);
    if (divisor >= huge) return 0.5f;
    bool is_lossy = (a < LIMIT(MIN) || b < LIMIT(MIN)) && a < has_room && b < has_room && divisor < has_room;
    return divisor < LIMIT(EPSILON) || is_lossy ? 1 / LIMIT(EPSILON) : 1;
}

/* Smith's method divides through by the divisor's larger part. Where the ratio of the parts underflows, the products
   are taken in another order (Baudin and Smith, "A robust complex division in Scilab"). */
INLINE _Complex REAL LOCAL(quotient)(REAL a, REAL b, REAL c, REAL d) {
    if (LOCAL(size)(c) < LOCAL(size)(d)) {
        /* Multiplies both numbers by -i. */
        REAL old_a = a, old_c = c;
        a = b, b = -old_a, c = d, d = -old_c;
    }
    REAL ratio = d / c, norm = MULTIPLY_ADD(d, ratio, c);
    if (LOCAL(size)(ratio) > LIMIT(MIN))
        return __builtin_complex(MULTIPLY_ADD(b, ratio, a) / norm, MULTIPLY_ADD(-a, ratio, b) / norm);
    return __builtin_complex(MULTIPLY_ADD(d, b / c, a) / norm, MULTIPLY_ADD(-d, a / c, b) / norm);
}
#endif

ROUTINE _Complex REAL NAME(__div, MODE, 3)(REAL a, REAL b, REAL c, REAL d) {
#ifdef LIMITS
    REAL scale = LOCAL(scale)(a, b, c, d);
    a *= scale, b *= scale, c *= scale, d *= scale;
#endif
    _Complex REAL result = LOCAL(quotient)(a, b, c, d);
    if (!__builtin_isnan(__real__ result) || !__builtin_isnan(__imag__ result)) return result;
    REAL size;
    if (c == 0 && d == 0) {
        size = __builtin_signbit(c) ? -INFINITY : INFINITY;
        return __builtin_complex((REAL)(size * a), (REAL)(size * b));
    } else if (LOCAL(is_infinite)(a, b) && LOCAL(is_finite)(c, d)) {
        size = INFINITY, a = LOCAL(direction)(a, true), b = LOCAL(direction)(b, true);
    } else if (LOCAL(is_infinite)(c, d) && LOCAL(is_finite)(a, b)) {
        size = 0, c = LOCAL(direction)(c, true), d = LOCAL(direction)(d, true);
    } else {
        return result;
    }
    return __builtin_complex((REAL)(size * (a * c + b * d)), (REAL)(size * (b * c - a * d)));
}

#undef MODE
#undef REAL
#undef WIDER
#undef LIMITS
