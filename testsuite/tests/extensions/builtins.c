#include <string.h>

struct gappy { char c; int bits : 3, : 5, more : 4; long l; union { char byte; short half; } u; };
struct __attribute__((packed)) tight { char c; int i __attribute__((aligned(2))); };
__attribute__((section("one"), cold)) void rare(void) {}

_Static_assert(__builtin_has_attribute(struct tight, packed) && !__builtin_has_attribute(struct gappy, packed), "");
_Static_assert(__builtin_has_attribute(((struct tight *)0)->i, aligned(2)), "");
_Static_assert(__builtin_has_attribute(rare, section("one")) && !__builtin_has_attribute(rare, section("two")), "");
_Static_assert(__builtin_has_attribute(rare, cold) && !__builtin_has_attribute(rare, hot), "");

static void fill(struct gappy *each) { each->c = each->bits = each->more = each->l = each->u.half = -1; }

static int clears_padding(int count)
{
  struct gappy dirty[count], clean;
  memset(dirty, 0xff, sizeof dirty);
  memset(&clean, 0, sizeof clean);
  fill(&clean);
  __builtin_clear_padding(&dirty);
  return !memcmp(&dirty[0], &clean, sizeof clean) && !memcmp(&dirty[count - 1], &clean, sizeof clean);
}

#ifdef __x86_64__
long chain(void);
asm("chain: movq %r10, %rax; ret");
#elif defined __aarch64__
long chain(void);
asm("chain: mov x0, x18; ret");
#else
long chain(void);
asm("chain: mv a0, t2; ret");
#endif

int main(void)
{
  long (*volatile pointer)(void) = chain;
  __builtin_unwind_init();
  return !clears_padding(3) || __builtin_call_with_static_chain(pointer(), (void *)77) != 77;
}
