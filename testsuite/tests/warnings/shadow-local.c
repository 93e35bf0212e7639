/* { dg-do compile } */
/* { dg-options "-Wshadow=local -Wdouble-promotion" } */
int count;

double widen(float count) {
  double copy = count;
  {
    int copy = count < 0.5; /* { dg-warning "shadows a previous local" } */
    /* { dg-warning "from 'float' to 'double'" "" { target *-*-* } .-1 } */
    return copy;
  }
  return copy;
}
