#include "mac/assembler.h"

#include "base/numeric.h"
#include "mac/frame.h"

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
