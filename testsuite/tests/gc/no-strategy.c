/* { dg-do compile } */
typedef int *__attribute__((gc_ref)) ref;
void use(ref);

int harmless(ref object) { int number = *object; return use(object), number; }
__attribute__((gc("none"))) int trusted(ref object) { return use(object), *object; }
int held(ref object) {
    use(object); /* { dg-error "cannot be tracked across this call" } */
    return *object;
}
