/* The parts of <elf.h> and <link.h> that describe the loaded program and libraries. */

#pragma once

#include "support.h"

enum { PT_LOAD = 1, PT_NOTE = 4, PT_GNU_EH_FRAME = 0x6474e550 };

struct segment {
    uint32_t type, flags;
    uint64_t offset, address, physical_address, file_size, size, alignment;
};

struct module {
    uintptr_t base;
    const char *name;
    const struct segment *segments;
    uint16_t segment_count;
    /* How often any module has come and gone. */
    uint64_t loads, unloads;
};

int dl_iterate_phdr(int (*visit)(struct module *, size_t, void *), void *data) __attribute__((visibility("default")));
