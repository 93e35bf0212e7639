/* Statement expressions, case ranges, label addresses and cleanups. */
#include <assert.h>

static int order;
static void record(int *digit) { order = order * 10 + *digit; }

static int leave(int how) {
    __attribute__((cleanup(record))) int outer = 1;
    for (;;) {
        __attribute__((cleanup(record))) int inner = 2;
        if (how == 0) break;
        if (how == 1) goto out;
        return order;
    }
    order = 9;
out:
    return -1;
}

static int classify(unsigned long value) {
    switch (value) {
    case 0 ... 9: return 1;
    case -2 ... -1: return 2;
    default: return 3;
    }
}

static int dispatch(int step) {
    static const int offsets[] = {&&first - &&first, &&second - &&first};
    goto *(&&first + offsets[step]);
first:
    return 10;
second:
    return 20;
}

int main(void) {
    assert(leave(0) == -1 && order == 91);
    order = 0;
    assert(leave(1) == -1 && order == 21);
    order = 0;
    assert(leave(2) == 0 && order == 21);
    assert(classify(9) == 1 && classify(-1) == 2 && classify(10) == 3);
    assert(dispatch(0) == 10 && dispatch(1) == 20);
    int count = 0;
    __auto_type found = ({ __label__ again; again: if (++count < 3) goto again; count * 2L; });
    assert(found == 6 && sizeof found == sizeof(long) && (count++ ?: 99) == 3 && count == 4);
    return 0;
}
