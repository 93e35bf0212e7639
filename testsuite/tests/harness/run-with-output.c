/* { dg-additional-sources "auxiliary/answer.c" } */
/* { dg-options "-DQUESTION=6" } */
/* { dg-output "^42\n$" } */
int printf(const char *, ...);
int answer(int);

int main(void) {
  printf("%d\n", answer(QUESTION));
  return 0;
}
