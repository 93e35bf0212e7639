struct pair { int low; double high; };
struct large { long words[9]; };

volatile int sink;
_Thread_local int own = 11;
static _Thread_local struct pair own_pair = {1, 2.5};

__attribute__((noipa)) void use(void *pointer) { sink = !pointer; }

__attribute__((noipa)) int arrays(int rows, int columns)
{
    int grid[rows][columns];
    _Alignas(64) long aligned = 77;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            grid[i][j] = 10 * i + j;
    use(&aligned);
    use(grid); // @grid
    return grid[1][1] + rows + columns;
}

__attribute__((noipa)) long values(int seed, struct large large, float ratio)
{
    struct pair pair = {seed + 1, ratio * 2.0};
    int constant = 99, derived = seed * 3 - 1;
    signed char narrow = -seed;
    unsigned __int128 wide = (unsigned __int128)seed << 64 | large.words[0];
    {
        int seed = 1000;
        use(&own_pair); // @shadow
        sink = seed;
    }
    use(&own); // @values
    return pair.low + pair.high + seed + constant + narrow + large.words[8] + (wide >> sink);
}

__attribute__((noipa)) int pressure(const volatile int *p)
{
    int a = p[0], b = p[1], c = p[2], d = p[3], e = p[4], f = p[5], g = p[6], h = p[7];
    int i = p[8], j = p[9], k = p[10], l = p[11], m = p[12], n = p[13];
    int gone = p[14];
    sink = gone;
    use(0);
    use(0); // @spilled
    sink = a, sink = b, sink = c, sink = d, sink = e, sink = f, sink = g, sink = h;
    sink = i, sink = j, sink = k, sink = l, sink = m;
    return n;
}

__attribute__((noipa)) void escapes(int first, struct pair second)
{
    use(&first);
    use(&second); // @escaped
    sink = 0;
}

__attribute__((noipa)) void overwritten(int seed)
{
    int counted = 1;
    use(&counted);
    counted = 2;
    sink = seed; // @behind
    counted = 3;
    use(&counted);
    sink = 0; // @current
}

int main(void)
{
    overwritten(5);
    escapes(3, (struct pair){4, 0.5});
    arrays(2, 3);
    values(7, (struct large){{1, [8] = 9}}, 1.25f);
    return pressure((int[]){1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}) != 14;
}

/*
(gdb) break @behind
(gdb) break @current
(gdb) continue
(gdb) print counted
-O0 = 2
-O2 = <optimized out>
(gdb) continue
(gdb) print counted
= 3
(gdb) break escapes
(gdb) break @escaped
(gdb) continue
-O0 escapes (first=3,
-O2 escapes (first=<optimized out>,
(gdb) continue
(gdb) info args
first = 3
second = {low = 4, high = 0.5}
(gdb) break @grid
(gdb) break @shadow
(gdb) break @values
(gdb) break @spilled
(gdb) continue
(gdb) print grid
{{0, 1, 2}, {10, 11, 12}}
(gdb) print sizeof grid
= 24
(gdb) print aligned
= 77
(gdb) continue
(gdb) print seed
= 1000
(gdb) continue
(gdb) print seed
= 7
(gdb) info locals
pair = {low = 8, high = 2.5}
constant = 99
derived = 20
narrow = -7
wide = 129127208515966861313
(gdb) print large
{words = {1, 0, 0, 0, 0, 0, 0, 0, 9}}
host (gdb) print own
host = 11
host (gdb) print own_pair
host {low = 1, high = 2.5}
(gdb) continue
(gdb) print {a, b, c, d, e, f, g, h, i, j, k, l, m, n}
{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14}
(gdb) print gone
-O0 = 15
-O2 <optimized out>
*/
