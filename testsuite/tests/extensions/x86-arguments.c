/* x86-64: GCC's choices where the standard for calls says nothing. */
/* { dg-do run { target x86_64-*-* } } */

/* `name (0, 1, 2)` gives the number of integer registers that the type takes. */
#define REGISTERS(name, ...) \
  typedef __VA_ARGS__ name##_type; \
  __attribute__((noipa)) static long name##_callee(name##_type value, long next) { return next; } \
  static long (*volatile name)(long, long, long) = (long (*)(long, long, long))(void (*)(void))name##_callee;

REGISTERS(zero_width_in_union, union { float real; long : 0; })
REGISTERS(misaligned_empty_array, struct __attribute__((packed)) { char first; double none[0]; })
REGISTERS(misaligned_bits_in_union, struct { short first; union __attribute__((packed)) { int bits : 23; } second; })
REGISTERS(misaligned_later_element, struct { struct __attribute__((packed)) { float real; short whole; } pair[2]; })

int main(void) {
  return zero_width_in_union(0, 1, 2) != 1 || misaligned_empty_array(0, 1, 2) != 0
         || misaligned_bits_in_union(0, 1, 2) != 0 || misaligned_later_element(0, 1, 2) != 2;
}
