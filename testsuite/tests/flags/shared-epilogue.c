/* Returns share one epilogue when size matters, and the unwinder still finds its way. */
/* { dg-options "-Os" } */
#include <execinfo.h>

__attribute__((noipa)) static int depth(int bias) {
    void *frames[32];
    return backtrace(frames, 32) + bias;
}

__attribute__((noipa)) static int many_ways_out(int a, int b, int c) {
    if (depth(a) < 0) return b;
    if (depth(b) < 0) return c;
    if (depth(c) < 0) return a;
    return depth(0) + a + b + c;
}

int main(void) {
    return many_ways_out(-99, 2, 3) != 2 || many_ways_out(1, -99, 3) != 3 || many_ways_out(1, 2, -99) != 1
        || many_ways_out(0, 0, 0) != depth(1);
}
