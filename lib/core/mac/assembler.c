#include "mac/assembler.h"

#include "base/numeric.h"
#include "mac/frame.h"
#include "mac/packet_stream.h"

#include <stdlib.h>
#include <string.h>

void aj_assembler_release(aj_assembler* assembler) {
    free(assembler->bytes);
    *assembler = (aj_assembler){0};
}

void aj_assembler_end(aj_assembler* assembler, uint64_t* lost) {
    *lost += assembler->state == AJ_ASSEMBLING;
    assembler->state = AJ_BETWEEN_PACKETS;
}

void aj_assembler_miss(aj_assembler* assembler, const aj_header* header, uint64_t* lost) {
    if (header && header->first)
        aj_assembler_end(assembler, lost);
    *lost += assembler->state != AJ_SKIPPING;
    assembler->state = header && header->last ? AJ_BETWEEN_PACKETS : AJ_SKIPPING;
}

static bool make_room(aj_assembler* self, size_t length) {
    if (self->bytes && length <= self->capacity)
        return true;
    const size_t capacity = aj_max(2 * length, 256);
    uint8_t* bytes = realloc(self->bytes, capacity);
    if (!bytes)
        return false;
    self->bytes = bytes;
    self->capacity = capacity;
    return true;
}

bool aj_assembler_add(aj_assembler* assembler, const aj_header* header, const uint8_t* bytes,
                      size_t max_length, uint64_t* lost) {
    if (header->first) {
        aj_assembler_end(assembler, lost);
        assembler->state = AJ_ASSEMBLING;
        assembler->length = 0;
        assembler->packet_check = header->packet_check;
    }
    const size_t length = assembler->length + header->length;
    if (assembler->state != AJ_ASSEMBLING || length > max_length || !make_room(assembler, length)) {
        aj_header rest = *header;
        rest.first = false;
        aj_assembler_miss(assembler, &rest, lost);
        return false;
    }
    memcpy(assembler->bytes + assembler->length, bytes, header->length);
    assembler->length = length;
    if (!header->last)
        return false;
    assembler->state = AJ_BETWEEN_PACKETS;
    const bool is_whole =
        header->first || aj_packet_check(assembler->bytes, length) == assembler->packet_check;
    *lost += !is_whole;
    return is_whole;
}

/* False, with the packet counted as lost, if there is no memory for it. */
static bool append(aj_assembler* self, const uint8_t* bytes, size_t count, uint64_t* lost) {
    if (!make_room(self, self->length + count)) {
        aj_assembler_miss(self, NULL, lost);
        return false;
    }
    memcpy(self->bytes + self->length, bytes, count);
    self->length += count;
    self->missing -= count;
    return true;
}

/* Takes the bytes before a frame's first new packet. True if they complete one. */
static bool continue_packet(aj_assembler* self, const uint8_t* bytes, size_t count,
                            bool is_followed, uint64_t* lost) {
    if (self->state != AJ_ASSEMBLING) {
        if (count)
            aj_assembler_miss(self, NULL, lost);
        return false;
    }
    if (is_followed && count != self->missing) {
        aj_assembler_end(self, lost);
        return false;
    }
    if (!append(self, bytes, aj_min(count, self->missing), lost) || self->missing)
        return false;
    self->state = AJ_BETWEEN_PACKETS;
    self->length -= AJ_PACKET_CHECK_BYTES;
    const uint8_t* check = self->bytes + self->length;
    const bool is_whole = aj_packet_check(self->bytes, self->length) == (check[0] << 8 | check[1]);
    *lost += !is_whole;
    return is_whole;
}

bool aj_assembler_next(aj_assembler* assembler, const aj_header* header, const uint8_t* bytes,
                       size_t* at, size_t max_length, uint64_t* lost) {
    const size_t end = header->length;
    if (*at == 0) {
        *at = aj_min(header->packet_check, end);
        if (continue_packet(assembler, bytes, *at, *at < end, lost))
            return true;
    }
    for (uint64_t length = 0; aj_read_length(bytes, end, at, &length);) {
        const size_t count = aj_min(length, end - *at);
        const uint8_t* packet = bytes + *at;
        *at += count;
        assembler->state = AJ_ASSEMBLING;
        assembler->length = 0;
        assembler->missing = length + (count < length ? AJ_PACKET_CHECK_BYTES : 0);
        if (length > max_length) {
            aj_assembler_miss(assembler, NULL, lost);
        } else if (append(assembler, packet, count, lost) && !assembler->missing) {
            assembler->state = AJ_BETWEEN_PACKETS;
            return true;
        }
    }
    return false;
}
