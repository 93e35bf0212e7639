/* -Wall -Wextra */
#include "layout.h"
#warning "in order"

int printf(const char *, ...);
long measure(const char *text);
struct box { int size; } box;

int report(length size, int limit)
{
	int unused;
	printf("日本 %d\n", size);
	if (limit + 1 < size * 2)
		return TWICE(box);
	return size & 1 == 0;
}
#warning "last"
