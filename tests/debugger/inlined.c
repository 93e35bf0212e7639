volatile int sink;

__attribute__((noipa)) void report(int code, const char *name) { sink = code + *name; }

static inline int inner(int depth, const char *name)
{
    int doubled = depth * 2;
    report(doubled, name); // @report
    sink = name[0];
    return doubled + depth;
}

static inline int outer(int depth)
{
    int result = inner(depth + 1, "deep"); // @inner
    sink = result; // @back
    return result + depth;
}

__attribute__((noipa)) int top(int start)
{
    return outer(start) + start; // @outer
}

int main(void)
{
    return top(20) != 103; // @top
}

/*
(gdb) break inner
(gdb) break report
(gdb) continue
inner (depth=21, name=0x... "deep")
(gdb) continue
(gdb) backtrace
#0  report (code=...42, name=
#1  ...inner (depth=21, name=0x... "deep") at ...inlined.c:@report
#2  ...outer (depth=20) at ...inlined.c:@inner
#3  ...top (start=...20) at ...inlined.c:@outer
#4  ...main () at ...inlined.c:@top
(gdb) up
-O2 (gdb) info frame
-O2 inlined into frame 2
(gdb) print doubled
= 42
(gdb) break @back
(gdb) continue
outer (depth=20)
(gdb) print result
= 63
*/
