__attribute__((noipa)) static int is_filled(const void *start, int size) {
  for (int i = 0; i < size; i++)
    if (((const unsigned char *)start)[i] != BYTE)
      return 0;
  return 1;
}

int main(int count, char **arguments) {
  for (int round = 0; round < 2; round++) {
    unsigned char scalar;
    struct { char tag; long value; } record;
    int array[100], sized[count + 9];
    if (scalar != BYTE || !is_filled(&record, sizeof record) || !is_filled(array, sizeof array) || !is_filled(sized, sizeof sized))
      return 1;
    scalar = record.tag = array[99] = sized[count] = 7;
  }
}
