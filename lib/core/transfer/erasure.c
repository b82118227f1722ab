#include "transfer/erasure.h"

#include "base/numeric.h"

#include <isa-l/erasure_code.h>
#include <string.h>

static uint8_t weight(size_t index, size_t member) {
    return gf_inv((uint8_t)((AJ_GROUP_SYMBOLS - 1 - index) ^ member));
}

static void point_at(uint8_t** pointers, uint8_t* first, size_t count, size_t stride) {
    for (size_t i = 0; i < count; ++i)
        pointers[i] = first + i * stride;
}

void aj_erasure_encode(aj_erasure_encoder* encoder, size_t index, uint8_t* data, size_t size,
                       size_t length, uint8_t* repair) {
    if (encoder->index != index || encoder->size != size) {
        uint8_t weights[AJ_GROUP_SYMBOLS];
        for (size_t member = 0; member < size; ++member)
            weights[member] = weight(index, member);
        ec_init_tables((int)size, 1, weights, encoder->tables);
        encoder->index = index;
        encoder->size = size;
    }
    uint8_t* members[AJ_GROUP_SYMBOLS];
    point_at(members, data, size, length);
    ec_encode_data((int)aj_max(length, AJ_ERASURE_MIN_BYTES), (int)size, 1, encoder->tables,
                   members, &repair);
}

void aj_erasure_decode(aj_erasure_decoder* decoder, const aj_erasures* erasures, uint8_t* symbols,
                       size_t size, size_t length, uint8_t* work) {
    const size_t count = erasures->count;
    const size_t padded = aj_max(length, AJ_ERASURE_MIN_BYTES);
    uint8_t* members[AJ_GROUP_SYMBOLS];
    uint8_t* remainders[AJ_MAX_ERASURES];
    uint8_t* found[AJ_MAX_ERASURES];
    point_at(members, symbols, size, length);
    point_at(remainders, work, count, padded);
    point_at(found, work + count * padded, count, padded);

    /* A repair symbol, less the data that came, is a weighted sum of the missing data alone. */
    for (size_t row = 0; row < count; ++row) {
        uint8_t* weights = decoder->weights + row * size;
        for (size_t member = 0; member < size; ++member)
            weights[member] = weight(erasures->repair_indices[row], member);
        for (size_t missing = 0; missing < count; ++missing) {
            decoder->matrix[row * count + missing] = weights[erasures->members[missing]];
            weights[erasures->members[missing]] = missing == row;
        }
    }
    ec_init_tables((int)size, (int)count, decoder->weights, decoder->tables);
    ec_encode_data((int)padded, (int)size, (int)count, decoder->tables, members, remainders);

    gf_invert_matrix(decoder->matrix, decoder->inverse, (int)count);
    ec_init_tables((int)count, (int)count, decoder->inverse, decoder->tables);
    ec_encode_data((int)padded, (int)count, (int)count, decoder->tables, remainders, found);
    for (size_t missing = 0; missing < count; ++missing)
        memcpy(members[erasures->members[missing]], found[missing], length);
}
