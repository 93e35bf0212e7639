/* { dg-options "-ftrapv" } */
/* { dg-shouldfail "the addition overflows" } */
volatile int largest = __INT_MAX__, sink;

int main(void) { sink = largest + 1; }
