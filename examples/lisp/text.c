/* Symbols, the reader and the printer. */

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lisp.h"

value intern(const char *name) {
    for (value list = symbols; list; list = list->rest)
        if (strcmp(list->first->name, name) == 0) return list->first;
    value symbol = allocate(SYMBOL);
    symbol->name = strdup(name);
    symbols = cons(symbol, symbols);
    return symbol;
}

static int peek(void) {
    int next;
    while (isspace(next = getchar()) || next == ';')
        if (next == ';') while ((next = getchar()) != '\n' && next != EOF) continue;
    return ungetc(next, stdin);
}

static value read_expression(void);

static value read_rest_of_list(void) {
    if (peek() == ')') return getchar(), NULL;
    value first = read_expression();
    return cons(first, read_rest_of_list());
}

static value read_expression(void) {
    char word[64], *end;
    if (peek() == '(') return getchar(), read_rest_of_list();
    if (peek() == '\'') return getchar(), cons(intern("quote"), cons(read_expression(), NULL));
    if (scanf("%63[^() \t\r\n]", word) != 1) fail("unbalanced parentheses", NULL);
    long n = strtol(word, &end, 10);
    return *end ? intern(word) : number(n);
}

bool read_next(value *result) {
    if (peek() == EOF) return false;
    *result = read_expression();
    return true;
}

void print(value object) {
    if (is_number(object)) {
        printf("%ld", (long)number_of(object));
    } else if (object && object->kind != PAIR) {
        fputs(object->kind == SYMBOL ? object->name : "<function>", stdout);
    } else {
        putchar('(');
        for (; is(PAIR, object); object = object->rest) {
            print(object->first);
            if (object->rest) putchar(' ');
        }
        if (object) fputs(". ", stdout), print(object);
        putchar(')');
    }
}

void fail(const char *message, value subject) {
    printf("error: %s: ", message);
    print(subject);
    putchar('\n');
    exit(1);
}
