/* { dg-do compile } */
/* { dg-options "-Wall -Wextra -Wformat-security" } */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct logger { void (*log)(int, const char *, ...) __attribute__((format(printf, 2, 3))); };
const char *translate(const char *) __attribute__((format_arg(1)));
void list(const char *, ...) __attribute__((sentinel));

void formats(struct logger *logger, char *text, long big, size_t size, double real)
{
  printf("%ld %zu %-8.3f %*s %p %%\n", big, size, real, 3, text, (void *)text);
  printf("%d", big); /* { dg-warning "expects argument of type 'int', but argument 2 has type 'long int'" } */
  printf("%s %s", text); /* { dg-warning "expects a matching" } */
  printf("done", text); /* { dg-warning "too many arguments" } */
  printf("%y"); /* { dg-warning "unknown conversion" } */
  printf("%2$s %1$ld", big, text);
  printf(big ? "%ld items" : "none", big);
  printf(text); /* { dg-warning "not a string literal" } */
  sscanf(text, "%f", &real); /* { dg-warning "'float \\*'" } */
  logger->log(1, translate("%s"), real); /* { dg-warning "'double'" } */
}

void arguments(char *text, int *numbers, unsigned count)
{
  int local[8];
  list("a", "b", 0); /* { dg-warning "missing sentinel" } */
  list("a", "b", NULL);
  strcpy(text, NULL); /* { dg-warning "argument 2 null" } */
  sprintf(text, "%s!", text); /* { dg-warning "aliases with argument 3" } */
  memset(numbers, 0, sizeof numbers); /* { dg-warning "same expression as the pointer" } */
  memset(text, count, 0); /* { dg-warning "transposed" } */
  memset(local, 0, 8); /* { dg-warning "number of elements" } */
  *numbers = abs(count); /* { dg-warning "which is unsigned" } */
}
