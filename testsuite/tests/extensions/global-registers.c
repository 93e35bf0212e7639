#if defined __x86_64__
register long counter asm("r14");
register char *stack asm("rsp");
#elif defined __aarch64__
register long counter asm("x25");
register char *stack asm("sp");
#else
register long counter asm("s7");
register char *stack asm("sp");
#endif

volatile long source = 1;

__attribute__((noipa)) static void step(void) { counter += 2; }

/* Wants every call-saved register. */
__attribute__((noipa)) static long crowded(void)
{
  long a = source, b = source, c = source, d = source, e = source, f = source, g = source, h = source;
  long i = source, j = source, k = source, l = source;
  step();
  return a + b + c + d + e + f + g + h + i + j + k + l;
}

int main(void)
{
  char local;
  long outer = counter;
  counter = 40;
  int is_right = crowded() == 12 && counter++ == 42 && counter == 43 && (unsigned long)(&local - stack + 256) < 4096;
  counter = outer;
  return !is_right;
}
