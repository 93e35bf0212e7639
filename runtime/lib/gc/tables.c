/* Finds the frame tables of all loaded objects by their notes, and indexes the safe points by address. */

#include "../modules.h"
#include "tables.h"

/* An open hash table, which is at most half full. */
static struct safe_point *points;
static size_t capacity, count;
static uint64_t indexed_generation;
static uint32_t is_locked;

static struct safe_point *place_of(uintptr_t address) {
    size_t index = address * 0x9e3779b97f4a7c15u >> 32;
    while (index &= capacity - 1, points[index].address != address && points[index].address != 0) index++;
    return &points[index];
}

static void add(uintptr_t address, enum table_format format, const uint16_t *roots) {
    if (2 * ++count > capacity) {
        struct safe_point *old = points;
        size_t old_capacity = capacity;
        capacity = capacity ? 2 * capacity : 256;
        if (!(points = calloc(capacity, sizeof *points))) abort();
        for (size_t index = 0; index < old_capacity; index++) *place_of(old[index].address) = old[index];
        free(old);
    }
    *place_of(address) = (struct safe_point){address, format, roots};
}

static const void *aligned(const void *pointer, uintptr_t alignment) {
    return (const void *)(((uintptr_t)pointer + alignment - 1) & -alignment);
}

static void add_stack_map(const void *start) {
    const struct {
        uint32_t version, function_count, constant_count, record_count;
        struct { uint64_t address, frame_size, record_count; } functions[];
    } *map = start;
    const struct {
        uint64_t id;
        uint32_t offset;
        uint16_t flags, location_count;
        struct location locations[];
    } *record = (const void *)&map->functions[map->function_count];
    for (uint32_t function = 0; function < map->function_count; function++)
        for (uint64_t left = map->functions[function].record_count; left > 0; left--) {
            add(map->functions[function].address + record->offset, STACK_MAP, &record->location_count);
            record = (const void *)((const char *)aligned(&record->locations[record->location_count], 8) + 8);
        }
}

static void add_ocaml_table(const uintptr_t *start) {
    const struct {
        uintptr_t address;
        uint16_t frame_size, root_count, offsets[];
    } *record = (const void *)(start + 1);
    for (uintptr_t left = *start; left > 0; left--) {
        add(record->address, OCAML, &record->root_count);
        record = aligned(&record->offsets[record->root_count], sizeof(void *));
    }
}

static void add_erlang_table(const uint16_t *next, const uint16_t *end) {
    typedef int32_t __attribute__((aligned(2), may_alias)) distance;
    while ((next = aligned(next, sizeof(void *))) < end) {
        const distance *first = (const distance *)(next + 1), *last = first + *next;
        const uint16_t *roots = (const uint16_t *)last + 2;
        for (const distance *each = first; each < last; each++) add((uintptr_t)each + *each, ERLANG, roots);
        next = roots + 1 + *roots;
    }
}

static void add_notes(const char *next, const char *end, uintptr_t alignment) {
    while (next < end) {
        const struct {
            uint32_t name_size, size, type;
            char name[8];
            int32_t distance;
            uint32_t table_size;
        } *note = (const void *)next;
        if (note->name_size == 5 && note->size == 8 && __builtin_memcmp(note->name, "xgcc", 5) == 0) {
            const char *table = (const char *)&note->distance + note->distance;
            if (note->type == STACK_MAP) add_stack_map(table);
            if (note->type == OCAML) add_ocaml_table((const void *)table);
            if (note->type == ERLANG) add_erlang_table((const void *)table, (const void *)(table + note->table_size));
        }
        next = aligned((const char *)aligned(note->name + note->name_size, alignment) + note->size, alignment);
    }
}

static int add_module(struct module *module, size_t, void *) {
    for (const struct segment *each = module->segments; each < module->segments + module->segment_count; each++) {
        const char *start = (const char *)(module->base + each->address);
        if (each->type == PT_NOTE) add_notes(start, start + each->size, each->alignment == 8 ? 8 : 4);
    }
    return 0;
}

static int read_generation(struct module *module, size_t, void *generation) {
    *(uint64_t *)generation = 1 + module->loads + module->unloads;
    return 1;
}

void __xgcc_gc_open_index(void) {
    while (__atomic_exchange_n(&is_locked, true, __ATOMIC_ACQUIRE)) continue;
    uint64_t generation = 0;
    dl_iterate_phdr(read_generation, &generation);
    if (generation == indexed_generation) return;
    free(points);
    points = NULL, capacity = count = 0, indexed_generation = generation;
    dl_iterate_phdr(add_module, NULL);
}

const struct safe_point *__xgcc_gc_find_safe_point(uintptr_t address) {
    const struct safe_point *found = count ? place_of(address) : NULL;
    return found && found->address ? found : NULL;
}

void __xgcc_gc_close_index(void) { __atomic_store_n(&is_locked, false, __ATOMIC_RELEASE); }
