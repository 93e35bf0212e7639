/* { dg-options "-fwrapv" } */
#include "support/operations.h"

int main(void) { return test_operations(); }
