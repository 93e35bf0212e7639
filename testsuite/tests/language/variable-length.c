/* The size of a variably modified type is computed once, where its declarator stands. */
#include <assert.h>

static int last(int rows, int columns, int grid[rows][columns++]) { return grid[rows - 1][columns - 2]; }

static int old_style(narrow, fraction) char narrow; float fraction; { return narrow + (int)(fraction * 2); }

int main(void) {
    int n = 3;
    typedef int row[n++];
    row grid[n];
    assert(n == 4 && sizeof(row) == 12 && sizeof grid == 48 && &grid[3] - grid == 3);
    grid[3][2] = 9;
    assert(last(4, 3, grid) == 9);
    assert(sizeof(char[++n]) == 5 && sizeof(char(*)[n]) == sizeof(void *));

    struct { char text[n]; int after; unsigned bits : 3; } first, second;
    first.after = 7, first.bits = 5, first.text[4] = 'x';
    second = first;
    assert(sizeof first == 16 && second.after == 7 && second.bits == 5 && second.text[4] == 'x');

    /* Each round gives its array back, or the stack would run out. */
    for (int round = 0; round < 100000; round++) {
        volatile char block[n * 1000];
        block[0] = 1;
        if (block[0]) continue;
    }
    return old_style(257, 1.5) != 4;
}
