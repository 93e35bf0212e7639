/* { dg-do compile } */
int counter;
int copy = countor /* { dg-error "did you mean 'counter'" } */
/* { dg-prune-output "expected" } */
