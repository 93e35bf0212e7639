/* { dg-do compile } */
__attribute__((gc("boehm"))) void unknown(void); /* { dg-error "known ones are 'shadow-stack', 'ocaml', 'erlang'" } */
__attribute__((gc("ocaml"))) void twice(void);
__attribute__((gc("erlang"))) void twice(void); /* { dg-error "conflicting GC strategies" } */
int __attribute__((gc_ref)) number;             /* { dg-error "only to pointers" } */
void *global;

__attribute__((gc("ocaml"))) void roots(void **given, void *meta) {
    long word;
    static void *lasting;
    void *local;
    __builtin_gcroot(&global, 0);             /* { dg-error "not the address of a local variable of pointer type" } */
    __builtin_gcroot(&lasting, 0);            /* { dg-error "not the address of a local" } */
    __builtin_gcroot(given, 0);               /* { dg-error "not the address of a local" } */
    __builtin_gcroot((void **)&word, 0);      /* { dg-error "not the address of a local" } */
    __builtin_gcroot(&local, meta);           /* { dg-error "metadata is not a constant" } */
    __builtin_gcread(local, &word);           /* { dg-error "not the address of a pointer" } */
    __builtin_gcwrite(local, given);          /* { dg-error "wrong number of arguments" } */
}
