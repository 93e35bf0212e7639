/* Sizes, alignments and offsets, as the System V ABI and GCC's attributes set them. */
/* { dg-do compile } */
#include <stddef.h>
#define LAYOUT(type, size, alignment) _Static_assert(sizeof(type) == size && _Alignof(type) == alignment, #type)

struct padded { char c; double d; short s; };
LAYOUT(struct padded, 24, 8);
struct straddling { char c; int first : 20; int second : 20; };
LAYOUT(struct straddling, 8, 4);
struct zero_width { char c; long : 0; char d; };
#ifdef __aarch64__
LAYOUT(struct zero_width, 16, 8);
#else
LAYOUT(struct zero_width, 9, 1);
#endif
struct __attribute__((packed)) packed { char c; int bits : 30; long l; short s __attribute__((aligned(2))); };
LAYOUT(struct packed, 16, 2);
_Static_assert(offsetof(struct packed, l) == 5, "");
struct __attribute__((ms_struct)) microsoft { char a : 1; int b : 1; char c : 1; };
LAYOUT(struct microsoft, 12, 4);
struct flexible { char c; int rest[]; };
LAYOUT(struct flexible, 4, 4);

#pragma pack(push, 2)
struct limited { char c; long l __attribute__((aligned(16))); };
#pragma pack(pop)
LAYOUT(struct limited, 10, 2);

typedef int loose __attribute__((aligned(1)));
LAYOUT(loose[3], 12, 1);
typedef unsigned half __attribute__((mode(HI)));
LAYOUT(half, 2, 2);
LAYOUT(_Atomic struct { char c[8]; }, 8, 8);
enum __attribute__((packed)) small { small = 200 };
LAYOUT(enum small, 1, 1);
enum large { large = 1L << 40 };
LAYOUT(enum large, 8, 8);

struct nested { int first; union { struct { char x, y[4]; }; long z; }; };
_Static_assert(offsetof(struct nested, y[2]) == 11, "");
