volatile int sink;

__attribute__((noipa)) int old(letter, share)
char letter;
float share;
{
    sink = letter;
    return letter + share;
}

static inline __attribute__((always_inline)) int forced(int given)
{
    sink = given;
    return given * 2;
}

int main(int count, char **words)
{
    old('a', 2.5);
    return forced(count + 4) != 10;
}

/*
(gdb) break old
(gdb) break forced
(gdb) continue
-O0 old (letter=97 'a', share=2.5)
(gdb) continue
forced (given=5)
*/
