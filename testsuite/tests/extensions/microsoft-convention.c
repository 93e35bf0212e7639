/* { dg-skip-if "only x86-64 has ms_abi" { aarch64*-*-* riscv*-*-* } } */
#define MS __attribute__((ms_abi, noipa))

struct pair { long a, b; };

__attribute__((noipa)) static void spoil(void)
{
  asm volatile("xorl %%esi, %%esi; xorl %%edi, %%edi; pxor %%xmm7, %%xmm7" ::: "rsi", "rdi", "xmm7");
}

MS static struct pair mix(int a, double b, struct pair c, float d, long e)
{
  spoil();
  return (struct pair){a + b + c.a, c.b + d + e};
}

MS static double sum(int count, ...)
{
  __builtin_ms_va_list list;
  double total = 0;
  __builtin_ms_va_start(list, count);
  while (count--)
    total += __builtin_va_arg(list, double);
  total += __builtin_va_arg(list, struct pair).b;
  __builtin_ms_va_end(list);
  return total;
}

MS long second(long a, long b) { spoil(); return a - a + b; }

/* Calls `second` as Windows does, and adds what it must leave in %rsi. */
long by_hand(void);
asm("by_hand: subq $40, %rsp; movl $5, %edx; movl $100, %esi; call second; addq %rsi, %rax; addq $40, %rsp; ret");

int main(void)
{
  struct pair (__attribute__((ms_abi)) *pointer)(int, double, struct pair, float, long) = mix;
  struct pair result = pointer(1, 2, (struct pair){3, 4}, 5, 6);
  _Static_assert(!__builtin_types_compatible_p(typeof(second), long(long, long)), "the convention is part of the type");
  return result.a != 6 || result.b != 15 || sum(5, 1., 2., 3., 4., 5., result) != 30 || by_hand() != 105;
}
