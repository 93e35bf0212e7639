/* Two entries, two labels and the return from setjmp. */
int _setjmp(void *);
void use(int);

void labels(int which) {
  static void *const table[] = {&&first, &&second};
  goto *table[which];
first:
  use(1);
second:
  use(2);
}

int returns_twice(void *buffer) { return _setjmp(buffer); }
