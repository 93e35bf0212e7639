/* A function that may be called with a misaligned stack still aligns its objects, and finds its arguments. */
/* { dg-do run { target x86_64-*-* } } */
__attribute__((noipa)) static long misalignment(void *object) { return (long)object % 16; }

__attribute__((force_align_arg_pointer)) long callee(long a, long b, long c, long d, long e, long f, long on_stack) {
  _Alignas(16) char object[16];
  return misalignment(object) + on_stack;
}

long call_misaligned(void);
__asm__("call_misaligned: pushq $0; pushq $100; call callee; addq $16, %rsp; ret");

int main(void) { return call_misaligned() != 100; }
