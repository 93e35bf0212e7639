/* { dg-do compile } */
/* { dg-options "-Wall -Wextra -Wcast-qual -Wsuggest-attribute=format" } */
#include <stdarg.h>
#include <stdio.h>

enum kind { NONE, SOME };
struct option { enum kind kind; int value; };
struct outer { struct option inner; int more; };

struct option ends = {NONE}, cast = {(enum kind)0};
struct outer nested = {NONE};
struct option begins = {SOME}; /* { dg-warning "missing initializer" } */

#define LEAST(a, b) ((a) < (b) ? \
  (a) : (b)) /* { dg-warning "changes signedness" } */
/* { dg-warning "different signedness" "" { target *-*-* } .-2 } */
unsigned least(int a, unsigned b) { return LEAST(a, b); }

int either(int a, int b)
{
  return a && b || /* { dg-warning "suggest parentheses" } */
         !a && !b;
}

int attempt(void);
void retry(void) { attempt() || attempt(); } /* { dg-warning "value computed is not used" } */

void (*say)(const char *, ...) __attribute__((format(printf, 1, 2)));
void indirect(void) { (*say)("%s", 1); } /* { dg-warning "expects argument" } */
void forward(const char *format, va_list list) { vprintf(format, list); } /* { dg-warning "candidate" } */

char **loosened(const char **p) { return (char **)p; } /* { dg-warning "discards 'const'" } */
const char **unsafe(char **p) { return (const char **)p; } /* { dg-warning "intermediate pointers" } */
const char *const *safe(char **p) { return (const char *const *)p; }
