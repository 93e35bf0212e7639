volatile unsigned long source = 3;

int main(void)
{
  unsigned __int128 wide = (unsigned __int128)source << 64 | 5, copy;
  int first = 1, second = 2;
  asm("" : "+r"(wide) : "r"(source));
  asm("" : "=r"(copy) : "0"(wide));
  asm("" : "+r,m"(first), "+m,r"(second));
#ifdef __x86_64__
  unsigned __int128 product;
  asm("mulq %2" : "=A"(product) : "a"(1UL << 63), "r"(source * 2));
  if (product != (unsigned __int128)3 << 64)
    return 1;
#endif
  return copy >> 64 != 3 || (unsigned long)copy != 5 || first != 1 || second != 2;
}
