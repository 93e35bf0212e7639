/* Finds and reads the frame description entry of an address: in the sorted index that the linker gives each program
   and library, or else in the tables that a run-time code generator has registered. */

#include "../modules.h"
#include "unwinder.h"

/* The contents of an entry, after its length. */
static struct reader open_entry(const uint8_t *entry) {
    struct reader reader = {entry, NULL};
    uint64_t length = READ(&reader, uint32_t);
    if (length == UINT32_MAX) length = READ(&reader, uint64_t);
    return (struct reader){reader.next, reader.next + length};
}

/* Gives whether the functions' entries have augmentation data. */
static bool read_common_entry(const uint8_t *entry, struct description *result, uint8_t *language_data_encoding) {
    struct reader reader = open_entry(entry), data = {};
    reader.next += 4;
    uint8_t version = read_byte(&reader);
    const uint8_t *augmentation = reader.next;
    while (read_byte(&reader) != 0) continue;
    if (version >= 4) reader.next += 2;
    result->code_factor = read_unsigned(&reader);
    result->data_factor = read_signed(&reader);
    result->return_column = version == 1 ? read_byte(&reader) : read_unsigned(&reader);
    if (*augmentation == 'z') data = read_block(&reader);
    result->initial_instructions = reader;
    for (const uint8_t *letter = augmentation; data.next && *letter; letter++) {
        if (*letter == 'R') result->address_encoding = read_byte(&data);
        if (*letter == 'L') *language_data_encoding = read_byte(&data);
        if (*letter == 'P') result->personality = (_Unwind_Personality_Fn)read_pointer(&data, read_byte(&data));
        if (*letter == 'S') result->is_signal_frame = true;
    }
    return data.next != NULL;
}

/* Gives false, and leaves `result` alone, unless the entry describes the function at `address`. */
static bool read_entry(const uint8_t *entry, uintptr_t address, struct description *result) {
    struct reader reader = open_entry(entry);
    uint32_t distance_to_common = READ(&reader, uint32_t);
    if (distance_to_common == 0) return false;
    struct description found = {.entry = entry};
    uint8_t language_data_encoding = OMITTED;
    bool has_data = read_common_entry(reader.next - 4 - distance_to_common, &found, &language_data_encoding);
    found.start = read_pointer(&reader, found.address_encoding);
    found.length = read_form(&reader, found.address_encoding);
    if (found.start == 0 || address - found.start >= found.length) return false;
    if (has_data) {
        struct reader data = read_block(&reader);
        found.language_data = (void *)read_pointer(&data, language_data_encoding);
    }
    found.instructions = reader;
    *result = found;
    return true;
}

static bool search_in_turn(const uint8_t *entry, uintptr_t address, struct description *result) {
    for (struct reader contents; contents = open_entry(entry), contents.next != contents.end; entry = contents.end)
        if (read_entry(entry, address, result)) return true;
    return false;
}

/* `index` is an `.eh_frame_hdr`. */
static bool search_index(const uint8_t *index, uintptr_t address, struct description *result) {
    struct reader reader = {index + 4, NULL};
    const uint8_t *entries = (const uint8_t *)read_pointer(&reader, index[1]);
    size_t count = read_pointer(&reader, index[2]);
    if (count == 0 || index[3] != (FROM_TABLE | SIGNED_4)) return search_in_turn(entries, address, result);
    const struct { int32_t start, entry; } *row = (const void *)reader.next;
    for (; count > 1; count -= count / 2)
        if ((uintptr_t)(index + row[count / 2].start) <= address) row += count / 2;
    return read_entry(index + row->entry, address, result);
}

struct query {
    uintptr_t address;
    struct description *result;
};

static int search_module(struct module *module, size_t, void *data) {
    const struct query *query = data;
    const uint8_t *index = NULL;
    bool holds_address = false;
    for (const struct segment *each = module->segments; each < module->segments + module->segment_count; each++) {
        uintptr_t start = module->base + each->address;
        if (each->type == PT_GNU_EH_FRAME) index = (const uint8_t *)start;
        if (each->type == PT_LOAD && query->address - start < each->size) holds_address = true;
    }
    if (holds_address && index) search_index(index, query->address, query->result);
    return holds_address;
}

/* The caller of `__register_frame_info` supplies the room for this. */
struct registration {
    const void *entries;
    struct registration *next;
};

static struct registration *registrations;
static uint32_t are_registrations_locked;

static void lock_registrations(void) {
    while (__atomic_exchange_n(&are_registrations_locked, true, __ATOMIC_ACQUIRE)) continue;
}

static void unlock_registrations(void) { __atomic_store_n(&are_registrations_locked, false, __ATOMIC_RELEASE); }

void __register_frame_info(const void *entries, struct registration *room) {
    lock_registrations();
    *room = (struct registration){entries, registrations};
    __atomic_store_n(&registrations, room, __ATOMIC_RELAXED);
    unlock_registrations();
}

void *__deregister_frame_info(const void *entries) {
    lock_registrations();
    struct registration **link = &registrations;
    while (*link && (*link)->entries != entries) link = &(*link)->next;
    struct registration *found = *link;
    if (found) __atomic_store_n(link, found->next, __ATOMIC_RELAXED);
    unlock_registrations();
    return found;
}

void __register_frame(void *entries) {
    struct registration *room = __builtin_malloc(sizeof *room);
    if (!room) abort();
    __register_frame_info(entries, room);
}

void __deregister_frame(void *entries) { __builtin_free(__deregister_frame_info(entries)); }

void __xgcc_describe_function(uintptr_t address, struct description *description) {
    *description = (struct description){};
    dl_iterate_phdr(search_module, &(struct query){address, description});
    if (description->entry || !__atomic_load_n(&registrations, __ATOMIC_RELAXED)) return;
    lock_registrations();
    struct registration *each = registrations;
    while (each && !search_in_turn(each->entries, address, description)) each = each->next;
    unlock_registrations();
}

void *_Unwind_FindEnclosingFunction(void *return_address) {
    struct description description;
    __xgcc_describe_function((uintptr_t)return_address - 1, &description);
    return (void *)description.start;
}

struct bases {
    void *text, *data, *function;
};

const void *_Unwind_Find_FDE(void *address, struct bases *bases) {
    struct description description;
    __xgcc_describe_function((uintptr_t)address, &description);
    *bases = (struct bases){.function = (void *)description.start};
    return description.entry;
}
