/* { dg-do compile } */
void callee(void);
int caller(void) {
  callee();
  if (0) callee();
  return 1;
}
/* { dg-final { scan-assembler-times "(call|bl)\[ \t\]+callee" 1 } } */
