int sum(int count)
{
  int total = 0;
  for (int i = 0; i < count; i++) {
    if (i % 2) {
      total += i;
  }
  return total;
}
