/* Variables without an initializer, and padding, start with the chosen byte. */
/* { dg-options "-ftrivial-auto-var-init=pattern -w" } */
#define BYTE 0xfe
#include "support/auto-init.h"
