volatile int sink;

__attribute__((noipa)) int twice(int value)
{
    sink = value; // @inside
    return 2 * value;
}

int main(void)
{
    int total = 0;
    sink = 1; // @first
    for (int i = 0; i < sink + 9; i++) {
        if (total > 3) {
            sink = -1; // @leaving
            break; // @break
        }
        total += twice(i + 1); // @call
        sink = 1; // @after
    }
    sink = total; // @done
    return 0; // @return
}

/*
(gdb) tbreak @call
(gdb) continue
main () at ...stepping.c:@call
(gdb) step
twice (value=...1) at ...stepping.c:@inside
(gdb) backtrace
#1 ... in main () at ...stepping.c:@call
(gdb) finish
Value returned is $1 = 2
(gdb) tbreak @after
(gdb) continue
(gdb) print total
= 2
(gdb) tbreak @leaving
(gdb) continue
(gdb) info locals
i = 2
total = 6
-O0 (gdb) next
-O0 @break...break;
(gdb) next
@done...sink = total;
(gdb) print i
No symbol "i"
-O0 (gdb) next
-O0 @return...return 0;
-O0 (gdb) next
-O0 }
*/
