/* The index of all safe points in the loaded tables. */

#pragma once

#include "../support.h"

#pragma GCC visibility push(default)
void *calloc(size_t, size_t);
void *realloc(void *, size_t);
void free(void *);
#pragma GCC visibility pop

/* Numbered as the types of the notes that point to the tables. */
enum table_format { STACK_MAP = 1, OCAML, ERLANG };

struct safe_point {
    uintptr_t address;
    enum table_format format;
    /* The number of locations or offsets, which follow it. */
    const uint16_t *roots;
};

struct location {
    uint8_t kind, : 8;
    uint16_t size, dwarf_register, : 16;
    int32_t offset;
};

/* Brings the index up to date, and keeps it so until it is closed. */
void __xgcc_gc_open_index(void);
const struct safe_point *__xgcc_gc_find_safe_point(uintptr_t address);
void __xgcc_gc_close_index(void);
