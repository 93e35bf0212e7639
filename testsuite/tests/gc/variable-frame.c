/* { dg-do compile } */
void use(void *);
__attribute__((gc("ocaml"))) void f(int size) { use(__builtin_alloca(size)); } /* { dg-error "frame of variable size" } */
