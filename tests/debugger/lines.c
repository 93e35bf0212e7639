/* -g1 */
volatile int sink;

static inline void inner(int value)
{
    sink = value; // @store
}

int main(void)
{
    int local = 4;
    inner(local); // @call
    return 0;
}

/*
(gdb) break @store
(gdb) continue
(gdb) backtrace
#0  inner () at ...lines.c:@store
#1  ...main () at ...lines.c:@call
(gdb) print value
No symbol "value"
*/
