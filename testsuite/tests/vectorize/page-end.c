/* No vector reads or writes beyond what the loop itself would touch. */
/* { dg-options "-O3" } */
#include <sys/mman.h>
#include <unistd.h>

__attribute__((noipa)) static int evens(const int *a, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    sum += a[2 * i];
  return sum;
}

__attribute__((noipa)) static void only_if(int *restrict d, const int *a, const int *wanted, int n) {
  for (int i = 0; i < n; i++)
    d[i] = wanted[i] ? a[i] : 0;
}

int main(void) {
  long page = sysconf(_SC_PAGESIZE);
  char *memory = mmap(0, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  int *end = (int *)(memory + page), results[64], wanted[64] = {1, 1};
  mprotect(end, page, PROT_NONE);
  end[-1] = 5;
  only_if(results, end - 2, wanted, 64);
  return evens(end - 63, 32) != 5 || results[1] != 5;
}
