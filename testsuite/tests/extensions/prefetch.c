/* Every kind of prefetch is accepted, on any address, and does nothing that a program can see. */
static int table[64] = {[9] = 5};

__attribute__((noipa)) static int fetch(int *base, long index) {
  __builtin_prefetch(base);
  __builtin_prefetch(base + index, 1);
  __builtin_prefetch(&table[9], 0, 0);
  __builtin_prefetch(base - 100000, 1, 2);
  return base[index];
}

int main(void) { return fetch(table, 9) != 5; }
