/* Builtins that are one instruction exist only where the target has it. */
static _Thread_local char own;

int main(void) {
#ifdef __x86_64__
  unsigned long long before = __builtin_ia32_rdtsc();
  __builtin_ia32_pause();
  __builtin_ia32_mfence();
  __builtin_ia32_lfence();
  if (__builtin_ia32_rdtsc() == before) return 1;
#elif __has_builtin(__builtin_ia32_pause)
#error another target's builtin
#endif
  return __builtin_labs(&own - (char *)__builtin_thread_pointer()) > 4096 || __builtin_towupper('a') != 'A';
}
