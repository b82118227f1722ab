/* A systematic Reed-Solomon erasure code from a Cauchy matrix, on ISA-L's arithmetic.
 *
 *   repair[j] = sum over m of data[m] / ((255 - j) + m)     in GF(256), for each byte
 *
 * Every square part of such a matrix is invertible (Bloemer et al. 1995), so any e repair symbols
 * give back any e data symbols. */
#ifndef AJ_TRANSFER_ERASURE_H
#define AJ_TRANSFER_ERASURE_H

#include "transfer/plan.h"

/* ISA-L's vector code needs symbols this long. Shorter ones are read past their end, so a buffer
 * of symbols needs this much to spare, and each output this much room. */
enum { AJ_ERASURE_MIN_BYTES = 64 };

/* Start it zeroed. */
typedef struct {
    uint8_t tables[32 * AJ_GROUP_SYMBOLS];
    size_t index;
    size_t size;
} aj_erasure_encoder;

/* `data` holds `size` symbols of `length` bytes, one after the other. */
void aj_erasure_encode(aj_erasure_encoder* encoder, size_t index, uint8_t* data, size_t size,
                       size_t length, uint8_t* repair);

/* Which symbols of a group are missing, and which repair symbols stand in their places. */
typedef struct {
    size_t count;
    uint8_t members[AJ_GROUP_SYMBOLS];
    uint8_t repair_indices[AJ_GROUP_SYMBOLS];
} aj_erasures;

enum { AJ_MAX_ERASURES = AJ_GROUP_SYMBOLS / 2 };

typedef struct {
    uint8_t weights[AJ_MAX_ERASURES * AJ_GROUP_SYMBOLS];
    uint8_t tables[32 * AJ_MAX_ERASURES * AJ_GROUP_SYMBOLS];
    uint8_t matrix[AJ_MAX_ERASURES * AJ_MAX_ERASURES];
    uint8_t inverse[AJ_MAX_ERASURES * AJ_MAX_ERASURES];
} aj_erasure_decoder;

static inline size_t aj_erasure_work_bytes(size_t length) {
    return (length + AJ_ERASURE_MIN_BYTES) * 2 * AJ_MAX_ERASURES;
}

/* Replaces the repair symbols in `symbols` by the data that they stand for. */
void aj_erasure_decode(aj_erasure_decoder* decoder, const aj_erasures* erasures, uint8_t* symbols,
                       size_t size, size_t length, uint8_t* work);

#endif
