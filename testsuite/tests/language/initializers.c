/* The same initializers give the same objects in static and automatic storage. */
#include <assert.h>
#include <string.h>

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; unsigned a : 3, : 2, b : 9; union { int i; char c[4]; }; };

static int calls;
static int next(void) { return ++calls; }

#define CHECK(storage)                                                                                 \
    {                                                                                                  \
        storage struct shape elided = {"abcd", 1, 2, 3, 4, 5, 300, 7};                                 \
        assert(!memcmp(elided.name, "abcd", 4) && elided.corners[1].y == 4);                           \
        assert(elided.a == 5 && elided.b == 300 && elided.i == 7);                                     \
        storage struct shape named = {.i = -1, .c[1] = 2, .corners[0].y = 8, 9, "ab"[0], .name = "xy", \
                                      .name[0] = 'z'};                                                 \
        assert(named.c[0] == 0 && named.c[1] == 2 && !strcmp(named.name, "zy"));                       \
        assert(named.corners[0].x == 0 && named.corners[1].x == 9 && named.corners[1].y == 'a');       \
        storage short ranges[][40] = {[0 ... 2][1 ... 38] = 5, [1] = {6}, [2][20] = 7, 8};             \
        assert(sizeof ranges == 240 && ranges[0][38] == 5 && ranges[0][39] == 0);                      \
        assert(ranges[1][0] == 6 && ranges[1][1] == 0 && ranges[2][21] == 8 && ranges[2][22] == 5);    \
    }

static struct { int length; char text[]; } flexible = {3, "abc"};
static struct point *literal = &(struct point){.y = 2};
static int *inside = &((struct point[]){{1, 2}, {3, 4}})[1].y;
static const int known = 6;
static long sum = known + (char *)&flexible.text[2] - (char *)&flexible;
static struct __attribute__((scalar_storage_order("big-endian"))) { short s; unsigned high : 4, low : 12; }
    reversed = {0x0102, 3, 0x405};

int main(void) {
    CHECK(static)
    CHECK(auto)
    int once[4] = {[0 ... 3] = next()};
    assert(calls == 1 && once[0] == 1 && once[3] == 1);
    assert(!strcmp(flexible.text, "abc") && literal->y == 2 && *inside == 4 && sum == 12);
    assert(!memcmp(&reversed, "\1\2\x34\5", 4) && reversed.s == 0x0102 && reversed.low == 0x405);
    return 0;
}
