#include <stdckdint.h>

typedef int lanes __attribute__((vector_size(16)));
typedef unsigned byte __attribute__((mode(QI)));
typedef float any_float __attribute__((may_alias));
struct __attribute__((scalar_storage_order("big-endian"))) wire { unsigned short port; };
#pragma pack(push, 2)
struct squeezed { char c; long l; };
#pragma pack(pop)

_Static_assert(sizeof(byte) == 1 && sizeof(struct squeezed) == 10, "");

volatile int one = 1;

int main(void)
{
  lanes vector = {1, 2, 3, 4}, turned = __builtin_shuffle(vector * (one + 1), (lanes){3, 2, 1, 0});
  union { struct wire wire; unsigned char bytes[2]; } packet = {{0x1234}};
  _Float128 precise = 1 + (_Float128)one / 0x1p100;
  __int128 wide = (__int128)one << 100;
  int bits = 0x3f800000, sum;
  return turned[0] != 8 || (turned > vector)[3] != 0 || *(unsigned char *)&packet != 0x12 || precise == 1
         || wide / 3 * 3 + 1 != wide || *(any_float *)&bits != 1 || !ckd_add(&sum, __INT_MAX__, one)
         || __builtin_fpclassify(0, 1, 2, 3, 4, one * 0x1p-1070) != 3;
}
