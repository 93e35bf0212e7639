/* Reads the numbers of DWARF, and the encoded pointers of `.eh_frame`. */

#pragma once

#include "../support.h"

struct reader {
    const uint8_t *next, *end;
};

/* An encoding is a form, what the value is relative to, and perhaps an indirection. */
enum {
    POINTER = 0x00, UNSIGNED_LEB = 0x01, UNSIGNED_2 = 0x02, UNSIGNED_4 = 0x03, UNSIGNED_8 = 0x04,
    SIGNED_LEB = 0x09, SIGNED_2 = 0x0a, SIGNED_4 = 0x0b, SIGNED_8 = 0x0c, FORM_MASK = 0x0f,
    FROM_ITSELF = 0x10, FROM_TABLE = 0x30, BASE_MASK = 0x70,
    INDIRECT = 0x80,
    OMITTED = 0xff
};

INLINE uint8_t read_byte(struct reader *reader) { return *reader->next++; }

#define READ(reader, type)                                                                                             \
    (((const struct __attribute__((packed, may_alias)) { type value; } *)((reader)->next += sizeof(type)))[-1].value)

static inline uint64_t read_leb(struct reader *reader, bool is_signed) {
    uint64_t value = 0, weight = 1;
    uint8_t byte;
    do {
        byte = read_byte(reader);
        value += (byte & 0x7f) * weight;
        weight <<= 7;
    } while (byte & 0x80);
    return is_signed && byte & 0x40 ? value - weight : value;
}

INLINE uintptr_t read_unsigned(struct reader *reader) { return read_leb(reader, false); }
INLINE intptr_t read_signed(struct reader *reader) { return (intptr_t)read_leb(reader, true); }

/* Reads a length and steps over that many bytes, which it gives. */
static inline struct reader read_block(struct reader *reader) {
    uintptr_t length = read_unsigned(reader);
    reader->next += length;
    return (struct reader){reader->next - length, reader->next};
}

static inline uintptr_t read_form(struct reader *reader, uint8_t encoding) {
    switch (encoding & FORM_MASK) {
    case POINTER: return READ(reader, uintptr_t);
    case UNSIGNED_LEB: return read_unsigned(reader);
    case UNSIGNED_2: return READ(reader, uint16_t);
    case UNSIGNED_4: return READ(reader, uint32_t);
    case SIGNED_LEB: return read_signed(reader);
    case SIGNED_2: return READ(reader, int16_t);
    case SIGNED_4: return READ(reader, int32_t);
    case UNSIGNED_8:
    case SIGNED_8: return READ(reader, uint64_t);
    default: abort();
    }
}

static inline uintptr_t read_pointer(struct reader *reader, uint8_t encoding) {
    if (encoding == OMITTED) return 0;
    uintptr_t place = (uintptr_t)reader->next, value = read_form(reader, encoding);
    if (value == 0) return 0;
    if ((encoding & BASE_MASK) == FROM_ITSELF) value += place;
    return encoding & INDIRECT ? *(const uintptr_t *)value : value;
}
