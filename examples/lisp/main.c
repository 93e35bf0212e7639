/* Runs the program on the standard input. With --stress, every allocation collects and poisons what it leaves.

   xgcc -O2 -fgc=statepoint-example -fgc-write-barrier=write_barrier *.c -o lisp && ./lisp < programs/trees.lisp */

#include <string.h>

#include "lisp.h"

int main(int count, char **arguments) {
    start_heap(count > 1 && strcmp(arguments[1], "--stress") == 0);
    define_primitives();
    for (value expression; read_next(&expression);) evaluate(expression, NULL);
}
