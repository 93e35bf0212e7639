/* Wrappers pass their variable arguments on to other wrappers, as they do to those of _FORTIFY_SOURCE. */
#define WRAPPER static inline __attribute__((always_inline))

WRAPPER int inner(char *text, ...) {
  return __builtin_sprintf(text, "%d %d", __builtin_va_arg_pack()) + 100 * __builtin_va_arg_pack_len();
}
WRAPPER int middle(char *text, ...) { return inner(text, 1, __builtin_va_arg_pack()); }
WRAPPER int outer(char *text, ...) { return middle(text, __builtin_va_arg_pack()); }

int main(void) {
  char text[32];
  __asm__("" : : ""(text));
  return outer(text, 23) != 204 || __builtin_strcmp(text, "1 23");
}
