/* { dg-do compile } */
/* { dg-options "-Wall -Wextra -Wconversion -Wcast-qual -Wcast-align=strict -Wwrite-strings -fstrict-aliasing" } */
struct __attribute__((packed)) header { char tag; int length; };
unsigned char byte;
unsigned natural;
float single;
void *pointer;

void numbers(int i, long l, double d)
{
  byte = natural; /* { dg-warning "may change value" } */
  byte = natural & 0xff, byte = natural >> 24, byte = byte + 1, byte = i > 0, byte += 2;
  natural = i; /* { dg-warning "change the sign" } */
  natural = byte, natural = 5;
  single = d; /* { dg-warning "float-conversion" } */
  single = 0.5, single = byte;
  single = l; /* { dg-warning "may change value" } */
}

void pointers(const char *text, char *bytes, struct header *header, int (*function)(int))
{
  int *length = &header->length; /* { dg-warning "packed member" } */
  bytes = "literal"; /* { dg-warning "discards 'const'" } */
  pointer = (char *)text; /* { dg-warning "cast discards" } */
  pointer = (long *)bytes; /* { dg-warning "increases required alignment" } */
  pointer = (double (*)(int))function; /* { dg-warning "incompatible function types" } */
  *length = *(int *)&single; /* { dg-warning "type-punned" } */
}

float exactly = -2147483647 - 1, nearly = 16777217; /* { dg-warning "changes value" } */
double real_part(_Complex double z) { return z; } /* { dg-warning "imaginary" } */
double either(int a, float b, long c) { return a ? b : c; } /* { dg-warning "may change value" } */
