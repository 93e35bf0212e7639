/* crtbegin: gives a program or a shared library the identity under which the C library keeps its exit handlers. */

void *__dso_handle = &__dso_handle;

#ifdef MAY_BE_UNLOADED
void __cxa_finalize(void *handle) __attribute__((weak, visibility("default")));

/* Being linked first, this runs after the other destructors. */
__attribute__((destructor)) static void run_exit_handlers(void) {
    if (__cxa_finalize) __cxa_finalize(__dso_handle);
}
#endif
