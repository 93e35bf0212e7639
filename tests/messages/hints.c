struct point { int across, down; };
int counter;
point corner;

int length(struct point *p)
{
  uint32_t total = p.across
  return p->dwon + countr;
}

int greet(struct point origin)
{
  puts("hello")
  return origin->down;
}
