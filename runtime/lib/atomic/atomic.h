/* Atomic operations on objects of any size. Every one is sequentially consistent, whatever order is asked for. */

#pragma once

#include "../support.h"

/* The compiler takes these names for its builtins, so the routines get them only in the assembly. They are exported,
   so that a program and its shared libraries use one table of locks. */
#define EXPORTED(name) __asm__("__atomic_" #name) __attribute__((weak, visibility("default")))

enum { ORDER = __ATOMIC_SEQ_CST };

/* If the object equals `*expected`, stores `*desired` in it. Otherwise copies it to `*expected`. */
bool compare_exchange(size_t size, void *object, void *expected, const void *desired, int success, int failure)
    EXPORTED(compare_exchange);
