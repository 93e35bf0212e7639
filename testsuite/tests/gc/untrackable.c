/* { dg-do compile } */
typedef int *__attribute__((gc_ref)) ref;
void use(void *);

void *no_strategy(void **slot) {
    void *local;
    __builtin_gcroot(&local, 0);      /* { dg-error "'__builtin_gcroot' is used in a function without a GC strategy" } */
    return __builtin_gcread(0, slot); /* { dg-error "without a GC strategy" } */
}

__attribute__((gc("coreclr"))) void places(int count, __builtin_va_list list) {
    union { ref object; long bits; } either; /* { dg-error "union with other data cannot be tracked" } */
    ref many[count];                         /* { dg-error "variable size cannot be tracked" } */
    use(&either), use(many);
    use(__builtin_va_arg(list, ref));        /* { dg-error "variable argument cannot be tracked" } */
}

__attribute__((gc("shadow-stack"))) void mixed(void) {
    struct { ref object; long count; } both; /* { dg-error "other data on the shadow stack cannot be tracked" } */
    use(&both);
}
