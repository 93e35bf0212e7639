#include <stdbool.h>
#include <stddef.h>

enum colour { RED, GREEN = 5, BLUE = -1 };
enum { LIMIT = 40 };
typedef unsigned short half;
typedef const half fixed;
typedef int lanes __attribute__((vector_size(16)));
struct hidden;

struct node {
    struct node *next;
    unsigned low : 3, : 2;
    int signed_bits : 7;
    unsigned long long wide : 40;
    union { int number; char letter; };
    enum colour colour;
    half grid[2][3];
    int (*compare)(const void *, ...);
    char rest[];
};

struct __attribute__((packed)) tight { char first; long second : 33; } tight = {1, -5};
struct node node = {0, 5, -9, 1ULL << 39, {65}, BLUE, {{1, 2, 3}, {4, 5, 6}}};
volatile fixed qualified = 7;
lanes vector = {1, 2, 3, 4};
_Complex double number = 1.5 + 2.0i;
long double precise = 0.25L;
__int128 huge = (__int128)1 << 100;
bool truth = true;
struct hidden *restrict opaque;
static const char *const words[] = {"one", "two"};
static const int folded = 12;

int main(int count, char **arguments)
{
    static int calls = 3;
    calls += count; // @start
    return words[calls & 1][0] + folded == LIMIT;
}

/*
(gdb) break @start
(gdb) continue
main (count=1, arguments=0x
(gdb) print node
{next = 0x0, low = 5, signed_bits = -9, wide = 549755813888, {number = 65, letter = 65 'A'}, colour = BLUE, grid = {{1, 2, 3}, {4, 5, 6}}, compare = 0x0, rest = 0x
(gdb) whatis node.compare
int (*)(const void *, ...)
(gdb) whatis node.grid
half [2][3]
(gdb) print tight
{first = 1 '\001', second = -5}
(gdb) whatis qualified
volatile fixed
(gdb) whatis fixed
const half
(gdb) print vector
{1, 2, 3, 4}
(gdb) print number
1.5 + 2i
(gdb) print precise
0.25
(gdb) print/x huge
0x10000000000000000000000000
(gdb) print truth
true
(gdb) whatis opaque
struct hidden * restrict
(gdb) print words[1]
"two"
(gdb) print calls + folded + LIMIT + GREEN
= 60
(gdb) print sizeof(struct tight)
= 6
*/
