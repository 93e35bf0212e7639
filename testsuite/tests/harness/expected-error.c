/* { dg-do compile } */
int first(void) { return missing; } /* { dg-error "missing" } */
int second(void) { return absent; }
/* { dg-error "absent" "" { target *-*-* } .-1 } */
