/* Large variables lie beyond the reach of 32 bits. */
/* { dg-do run { target x86_64-*-* } } */
/* { dg-options "-mcmodel=medium -fcommon" } */
#define PLACE
#define SIZE (3l << 29)
#include "models/far.h"
