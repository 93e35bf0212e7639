/* { dg-options "-ftrivial-auto-var-init=zero -w" } */
#define BYTE 0
#include "support/auto-init.h"
