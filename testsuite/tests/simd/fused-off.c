/* { dg-do compile } */
/* { dg-options "-O2 -ffp-contract=off" } */
/* { dg-additional-options "-mfma" { target x86_64-*-* } } */
double f(double a, double b, double c) { return a * b + c; }
/* { dg-final { scan-assembler-not "fmadd" } } */
