/* The bursts that one call to a receiver has heard. The decodings that they will most likely need
 * run first, as one SIMD batch. The MAC then takes the bursts one by one, and a result that the
 * batch already has is only copied. */
#ifndef AJ_PHY_BURST_BATCH_H
#define AJ_PHY_BURST_BATCH_H

#include "phy/soft_buffer.h"

#include <antijam/jisiso.h>

/* Checks a frame's CRC or seal, so that a decoder knows when to stop. It has no side effects. */
typedef struct {
    bool (*holds)(const void* format, const aj_header* header, const uint8_t* bits);
    const void* format;
} aj_frame_check;

typedef struct aj_phy_burst {
    struct aj_phy_burst* next;
    aj_header header;
    aj_burst_record record;
    int64_t found_at; /* the stream's time when its header was read */

    /* The rest is the physical layer's own. */
    uint64_t serial; /* identifies these LLRs; counted from 1 */
    double work;     /* of the demodulator, since the burst before */
    float* codeword;
    const float* parts[AJ_MAX_PARTS];   /* the parts that this burst carries, within `codeword` */
    const struct aj_phy_burst* earlier; /* the same frame's previous burst in this batch */
    enum { AJ_BURST_WAITING, AJ_BURST_DECODING, AJ_BURST_FAILED, AJ_BURST_GOOD } state;
    aj_jisiso_frame decoded;
    uint64_t decoded_from[AJ_MAX_PARTS]; /* each part's burst, by serial; 0 for none */
} aj_phy_burst;

/* The batch grows to the largest number of bursts in one call, and then reuses that memory. */
typedef struct {
    aj_pool* pool;
    size_t k;
    size_t llr_count;
    aj_phy_burst* first;
    aj_phy_burst* last;
    aj_phy_burst* spares;
    uint64_t last_serial;
} aj_burst_batch;

void aj_burst_batch_clear(aj_burst_batch* batch);

/* The caller fills in its LLRs. NULL if there is no memory, and the burst is then lost. */
aj_phy_burst* aj_burst_batch_add(aj_burst_batch* batch, aj_header header, aj_burst_record record);

void aj_burst_batch_decode(aj_burst_batch* batch, aj_jisiso* decoder, aj_frame_check check,
                           const aj_soft_pool* buffers);

#endif
