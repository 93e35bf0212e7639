typedef unsigned long length;
int measure(const char *text);
#define TWICE(x) ((x) + (x))
