/* From the function that every strength protects to the one that none does. */
void use(void *);
__attribute__((stack_protect)) void asks(void) {}
void text(void) { char buffer[16]; use(buffer); }
void dynamic(int size) { use(__builtin_alloca(size)); }
void address(void) { int number; use(&number); }
int plain(int x) { return x; }
__attribute__((no_stack_protector)) void refuses(void) { char buffer[16]; use(buffer); }
