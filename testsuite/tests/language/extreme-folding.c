/* Folding ends on the largest and the smallest arguments. */
#if __LDBL_MANT_DIG__ == 113 /* Elementary functions of binary128 are left for run time. */
#define logarithm __builtin_logl(__LDBL_MAX__)
#else
static const long double logarithm = __builtin_logl(__LDBL_MAX__);
#endif

int main(void) {
  return (int)logarithm != 11356 || !__builtin_isinf(__builtin_powl(__LDBL_MAX__, 3.5L))
         || (int)__builtin_log2l(__LDBL_DENORM_MIN__ * 3) > -16000;
}
