/* -g3 -gz -DGIVEN=5 -fdebug-prefix-map=/usr/include=/headers -fno-asynchronous-unwind-tables */
#include <limits.h>

#define SQUARE(x) ((x) * (x)) // @square
#define BRIEF 1

volatile int sink;

__attribute__((noipa)) void stop(void)
{
    sink = BRIEF; // @early
}

#undef BRIEF

int main(void)
{
    stop(); // @late
    return 0;
}

/*
(gdb) break @early
(gdb) continue
(gdb) print SQUARE(GIVEN) + BRIEF + CHAR_BIT
= 34
(gdb) info macro SQUARE
macros.c:@square
(gdb) info macro __GLIBC__
host /headers/features.h
(gdb) up
main () at ...macros.c:@late
(gdb) print BRIEF
No symbol "BRIEF"
*/
