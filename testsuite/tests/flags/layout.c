/* { dg-options "-fpack-struct -funsigned-bitfields -fshort-enums -fshort-wchar -funsigned-char -fsingle-precision-constant -fms-extensions" } */
struct inner { int plain : 2; signed int explicit : 2; };
struct outer { char c; long l; struct inner; };
enum small { ONLY = 200 };

_Static_assert(sizeof(struct outer) == 10 && sizeof(enum small) == 1 && sizeof L'x' == 2 && sizeof 1.5 == 4, "");

int main(void)
{
  struct outer all = {255, 0, {3, -1}};
  return all.c != 255 || all.plain != 3 || all.explicit != -1;
}
