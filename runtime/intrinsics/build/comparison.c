/* Prints a checksum of what each intrinsic gives and stores. */
#include <stdio.h>
#include <string.h>
#ifdef __x86_64__
#include <x86intrin.h>
#else
#include <arm_acle.h>
#include <arm_neon.h>
#endif

static unsigned long long state, checksum;
static _Alignas(64) unsigned char memory[4][64];

static unsigned next_number(void) {
  state = state * 6364136223846793005 + 1442695040888963407;
  return state >> 32;
}

/* Small numbers, equal lanes and extremes must all be common. */
__attribute__((noinline)) static void fill_bytes(void *start, size_t size) {
  static const unsigned char special[] = {0, 0, 0xff, 0x80, 0x7f, 1, 0, 5};
  unsigned char *bytes = start;
  unsigned style = next_number() % 4;
  for (size_t i = 0; i < size; i++)
    bytes[i] = style == 0 ? special[next_number() % 8] : style == 1 ? (i % 8 ? 0 : next_number() % 40) : next_number();
}

#define DEFINE_FILL(name, type)                                                        \
  __attribute__((noinline)) static void name(void *start, size_t size) {               \
    for (size_t i = 0; i < size; i += sizeof(type)) {                                  \
      type value = next_number() % 2 ? (int)(next_number() % 4) * 0.5 + 1 : (int)next_number() / 8192.0; \
      memcpy((char *)start + i, &value, sizeof value);                                 \
    }                                                                                  \
  }
DEFINE_FILL(fill_floats, float)
DEFINE_FILL(fill_doubles, double)

__attribute__((noinline)) static void add_to_checksum(const void *start, size_t size) {
  for (size_t i = 0; i < size; i++)
    checksum = checksum * 1000003 + ((const unsigned char *)start)[i];
}

#define CHECK(call) { __auto_type result = call; add_to_checksum(&result, sizeof result); }

FUNCTIONS

static const struct { const char *name; void (*run)(void); } tests[] = {
TABLE
};

int main(void) {
  for (size_t test = 0; test < sizeof tests / sizeof *tests; test++) {
    state = test, checksum = 0;
    for (int round = 0; round < 40; round++) {
      fill_floats(memory, sizeof memory);
      tests[test].run();
      add_to_checksum(memory, sizeof memory);
    }
    printf("%s %llx\n", tests[test].name, checksum);
  }
}
