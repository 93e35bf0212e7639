/* Fills in what `__builtin_cpu_supports` and `__builtin_cpu_is` read, from the `cpuid` instruction. */

#include "../support.h"

struct {
    uint32_t vendor, type, subtype, features;
} __cpu_model;

/* The features after the first 32. */
uint32_t __cpu_features2[3];

enum leaf { BASIC, STRUCTURED, STRUCTURED_1, STATE_1, TRACE, KEY_LOCKER, EXTENDED, EXTENDED_8, LEAF_COUNT };
enum { EAX, EBX, ECX, EDX };
/* Bits of XCR0. */
enum { NONE = 0, YMM = 0x6, ZMM = 0xe6, TILES = 0x60000 };
enum { OTHER_VENDOR = 3, CORE_I7 = 3, SKYLAKE_AVX512 = 16, CASCADELAKE = 21, COOPERLAKE = 23 };

struct detection {
    uint32_t leaves[LEAF_COUNT][4], saved_registers, vendor_name, family, model;
    const char *names[128];
    size_t feature_count;
    bool has_levels_so_far;
};

static void cpuid(uint32_t leaf, uint32_t subleaf, uint32_t result[4]) {
    __asm__("cpuid" : "=a"(result[EAX]), "=b"(result[EBX]), "=c"(result[ECX]), "=d"(result[EDX]) : "a"(leaf), "c"(subleaf));
}

static void ask_processor(struct detection *state) {
    static const uint32_t numbers[LEAF_COUNT][2] = {{1}, {7}, {7, 1}, {0xd, 1}, {0x14}, {0x19}, {0x80000001}, {0x80000008}};
    uint32_t basic[4], extended[4];
    cpuid(0, 0, basic), cpuid(0x80000000, 0, extended);
    for (enum leaf leaf = 0; leaf < LEAF_COUNT; leaf++)
        if (numbers[leaf][0] <= (leaf < EXTENDED ? basic : extended)[EAX])
            cpuid(numbers[leaf][0], numbers[leaf][1], state->leaves[leaf]);
    bool has_xgetbv = state->leaves[BASIC][ECX] >> 27 & 1;
    if (has_xgetbv) __asm__ volatile("xgetbv" : "=a"(state->saved_registers) : "c"(0) : "edx");
    uint32_t version = state->leaves[BASIC][EAX];
    state->vendor_name = basic[EBX];
    state->family = (version >> 8 & 0xf) + (version >> 20 & 0xff);
    state->model = (version >> 4 & 0xf) | (version >> 12 & 0xf0);
}

static uint32_t *feature_word(size_t number) {
    return number < 32 ? &__cpu_model.features : &__cpu_features2[number / 32 - 1];
}

static void add(struct detection *state, const char *name, bool is_present) {
    size_t number = state->feature_count++;
    state->names[number] = name;
    *feature_word(number) |= (uint32_t)is_present << number % 32;
}

/* This may run before relocation has finished, so it cannot call the C library. */
static bool is_listed(const char *name, const char *list) {
    for (const char *word = list; *word; word++) {
        size_t length = 0;
        while (name[length] && name[length] == word[length]) length++;
        if (!name[length] && word[length] <= ' ' && (word == list || word[-1] == ' ')) return true;
    }
    return false;
}

static bool has_all(const struct detection *state, const char *list) {
    for (size_t number = 0; number < state->feature_count; number++)
        if (!(*feature_word(number) >> number % 32 & 1) && is_listed(state->names[number], list)) return false;
    return true;
}

static void add_feature(struct detection *state, const char *name, uint32_t answer, int bit, uint32_t registers) {
    add(state, name, answer >> bit & 1 && (state->saved_registers & registers) == registers);
}

static bool is_model(const struct detection *state, uint32_t family, const char *ranges, size_t length) {
    for (const uint8_t *range = (const uint8_t *)ranges; length >= 2; range += 2, length -= 2)
        if (state->family == family && range[0] <= state->model && state->model <= range[1]) return true;
    return false;
}

__attribute__((constructor(101))) int __cpu_indicator_init(void) {
    if (__cpu_model.vendor) return 0;
    struct detection state;
    for (volatile char *byte = (char *)&state; byte < (char *)(&state + 1); byte++) *byte = 0;
    state.has_levels_so_far = true;
    ask_processor(&state);
    uint32_t vendor = OTHER_VENDOR;

#define FEATURE(name, leaf, part, bit, registers) add_feature(&state, name, state.leaves[leaf][part], bit, registers);
#define LEVEL(name, features) add(&state, name, state.has_levels_so_far &= has_all(&state, features));
#define VENDOR(name, number, text) if (state.vendor_name == (text[0] | text[1] << 8 | text[2] << 16 | text[3] << 24)) vendor = number;
#define TYPE(name, number, family, models) if (is_model(&state, family, models, sizeof models)) __cpu_model.type = number;
#define SUBTYPE(name, number, family, models) if (is_model(&state, family, models, sizeof models)) __cpu_model.subtype = number;
#include "processors.def"

    if (state.family == 6 && __cpu_model.subtype) __cpu_model.type = CORE_I7;
    /* Three generations share a model number. */
    if (__cpu_model.subtype == SKYLAKE_AVX512 && has_all(&state, "avx512vnni"))
        __cpu_model.subtype = has_all(&state, "avx512bf16") ? COOPERLAKE : CASCADELAKE;
    __cpu_model.vendor = vendor;
    return 0;
}
