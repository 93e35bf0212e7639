/* Code at a fixed address that reaches any distance. */
/* { dg-do run { target x86_64-*-* aarch64*-*-* } } */
/* { dg-options "-mcmodel=large -fno-pie -no-pie -Wl,--section-start=.far=0x500000000" } */
#define PLACE __attribute__((section(".far")))
#define SIZE 100000
#include "models/far.h"
