/* { dg-options "-std=c23" } */
struct node { int value; struct node *next; };
struct node { int value; struct node *next; };
enum colour { RED, GREEN };
enum colour { RED, GREEN };

#define BOX(T) struct box_##T { T content; }

static int open_box(BOX(int) box) { return box.content; }

int main()
{
  struct node last = {1, nullptr}, first = {GREEN, &last};
  BOX(int) box = {41};
  return open_box(box) + first.next->value != 42;
}
