/* { dg-options "-O2 -fdump-tree-recursion" } */
static int order;

int paths(int depth) {
    if (depth < 2) return order = order * 3 % 1009 + depth, 1;
    int first = paths(depth - 1);
    return first ^ 2 * paths(depth - 2);
}

__attribute__((noipa)) int plain(int depth) {
    if (depth < 2) return order = order * 3 % 1009 + depth, 1;
    int first = plain(depth - 1);
    return first ^ 2 * plain(depth - 2);
}

int main(void) {
    int (*volatile inlined)(int) = paths;
    int result = inlined(12), seen = order;
    order = 0;
    return plain(12) != result || order != seen;
}
/* { dg-final { scan-tree-dump-times "= paths " 4 "recursion" } } */
/* { dg-final { scan-tree-dump-times "= plain " 3 "recursion" } } */
