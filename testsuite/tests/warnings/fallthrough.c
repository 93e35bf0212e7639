/* { dg-do compile } */
/* { dg-options "-Wextra" } */
int g(int);

#define CASES      \
  case 20: g(1);   \
    /* fall through */ \
  case 21: g(2); break;

void blamed(int x, int y)
{
  switch (x) {
  case 1:
    if (y) /* { dg-warning "may fall through" } */
      g(1);
    else
      g(2);
  case 2:
    if (y)
      return;
    else
      g(2); /* { dg-warning "may fall through" } */
  case 3: { /* { dg-warning "may fall through" } */
    int t = g(1);
    if (t)
      return;
  }
  case 4:
    do
      g(1);
    while (y--); /* { dg-warning "may fall through" } */
  case 5:
    g(1);
  }
}

void excused(int x, int y)
{
  switch (x) {
  CASES
  case 1:
    while (1)
      if (g(1))
        break;
  case 2:
    g(1);
  case 3:
    while (y--)
      g(2);
    break;
  case 4:
    if (y) {
      g(0);
    case 5:
      g(1);
    }
    for (y = 0; y < 3; y++) {
    case 6:
      g(2);
    }
    if (0) {
    case 7:
      g(3);
    case 8:
      g(4);
    }
    break;
  case 9: {
    int t = g(1);
    g(t);
  case 10:
    g(2);
  }
  }
}
