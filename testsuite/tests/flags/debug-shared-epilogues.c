/* { dg-do assemble } */
/* { dg-additional-options "-g -Os" } */
/* Many paths come to share one epilogue. */
int step(int, int, int);

#define ONE(n) if (step(a, b, c) == n) return step(n, b, c) + a; a += b, b += c;
#define FOUR(n) ONE(n##1) ONE(n##2) ONE(n##3) ONE(n##4)
#define SIXTEEN(n) FOUR(n##1) FOUR(n##2) FOUR(n##3) FOUR(n##4)

int search(int a, int b, int c)
{
  SIXTEEN(1) SIXTEEN(2) SIXTEEN(3) SIXTEEN(4)
  return a;
}
