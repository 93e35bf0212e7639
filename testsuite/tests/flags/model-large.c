/* Position-independent code that reaches any distance. */
/* { dg-do run { target x86_64-*-* } } */
/* { dg-options "-mcmodel=large -fPIC -Wl,--section-start=.far=0x300000000" } */
#define PLACE __attribute__((section(".far")))
#define SIZE 100000
#include "models/far.h"
