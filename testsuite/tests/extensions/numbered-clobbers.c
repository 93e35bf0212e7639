/* A number stands for a register, in gcc's order. */
__attribute__((noipa)) long keeps(long a, long b, long c)
{
#if defined __x86_64__
  __asm__ volatile("xor %%eax, %%eax; xor %%edx, %%edx; xor %%esi, %%esi; xor %%edi, %%edi" ::: "0", "1", "4", "5", "cc");
#elif defined __aarch64__
  __asm__ volatile("mov x0, 0; mov x1, 0; mov x2, 0" ::: "0", "1", "2");
#else
  __asm__ volatile("li a0, 0; li a1, 0; li a2, 0" ::: "10", "11", "12");
#endif
  return a + b + c;
}

int main(void) { return keeps(1, 2, 4) != 7; }
