/* { dg-do compile } */
/* { dg-options "-Wall" } */
#include <stdlib.h>

struct node { int *link, count; } *current;
int *global;
void use(void *);
int ask(void);

void left_in_global(void) { int x; global = &x; } /* { dg-warning "storing the address of local variable 'x'" } */
void left_for_caller(struct node *n) { int x[2]; n->link = x + 1; } /* { dg-warning "through 'n'" } */
void lent(void) { int x; global = &x; use(0); }
void taken_back(int **p) { int x; *p = &x; if (ask()) *p = 0; }
void filled(struct node *n) { int x; n->link = &x; n->count = 1; }
void never_left(void) { int x; global = &x; for (;;) continue; }
void own_node(struct node *n) { struct node own; int x; n = &own; n->link = &x; }

int after_block(void)
{
  int *p;
  { int x = 1; p = &x; use(p); }
  return *p; /* { dg-warning "dangling pointer 'p' to local variable 'x' is used" } */
}

void after_arm(int *p)
{
  if (!p)
    p = &(int){0};
  p[0] = 1; /* { dg-warning "to a compound literal may be used" } */
  p = global;
  use(p);
}

void freed_before_branch(char *p) { free(p); if (ask()) use(p); } /* { dg-warning "used after 'free'" } */
char *freed_and_returned(char *p) { free(p); return p; } /* { dg-warning "used after 'free'" } */
void freed_twice(char *p) { free(p); free(p); } /* { dg-warning "used after 'free'" } */
void freed_on_one_path(char *p, int c) { if (c) free(p); if (!c) use(p); }
void replaced(char *p) { free(p); if (ask()) p = 0; use(p); }
void walked(void **p) { for (void **next; p; p = next) next = *p, free(p); }

char *returns_its_own(char *other, int is_own) {
  char room[8], *result = room, *either = is_own ? room : other;
  if (either == room) return 0;
  if (is_own > 1) return either;
  return result; /* { dg-warning "returns address of local variable 'room'" } */
}
