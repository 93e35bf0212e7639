/* The additions of C23 that GCC 12 does not have. */
/* { dg-do compile } */
/* { dg-options "-std=c2x -pedantic-errors" } */
#define IS(expression, type) static_assert(_Generic((expression), type: true, default: false))

constexpr int length = 1'000 / 0b10;
constexpr struct { int low, high; } limits = {.high = length + 1};
char sized[limits.high - limits.low];
static_assert(sizeof sized == 501);

enum colour : unsigned char { red, green = 255 };
static_assert(sizeof green == 1);
enum wide { narrow = 1, huge = 0x100000000 };
IS(narrow, enum wide);

IS(nullptr, typeof(nullptr));
IS(true, bool);
IS(3wb + 3uwb, _BitInt(3));
IS((unsigned _BitInt(40))1 + 1, unsigned _BitInt(40));
static_assert((unsigned _BitInt(3))9 == 1 && alignof(_BitInt(9)) == 2);
IS(u8"text", unsigned char *);

[[nodiscard]] int variadic(...);
int (*without_parameters)();
IS(without_parameters, int (*)(void));

int unnamed(int, const int fixed [[maybe_unused]]) {
    auto inferred = &fixed;
    IS(inferred, const int *);
    typeof_unqual(fixed) copy = {};
    goto end;
end:
    int *lasting = &(static int){1};
    return copy++ + (lasting != nullptr);
}
