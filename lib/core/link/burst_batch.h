/* The bursts that one call to a destination has heard. The decodings that they will most likely
 * need are done beforehand, side by side; the destination then takes the bursts one by one, as if
 * each had come alone, and looks here before it decodes. */
#ifndef AJ_LINK_BURST_BATCH_H
#define AJ_LINK_BURST_BATCH_H

#include "link/frame_window.h"

typedef struct aj_heard_burst {
    aj_header header;
    int64_t start;
    aj_burst_quality quality;
    bool reused_remedy;
    uint64_t serial; /* from 1 */
    float* codeword;
    const float* parts[AJ_MAX_PARTS]; /* its own, within `codeword` */

    const struct aj_heard_burst* earlier; /* of the same frame, in this batch */
    enum { AJ_BURST_WAITING, AJ_BURST_DECODING, AJ_BURST_FAILED, AJ_BURST_GOOD } state;
    aj_jisiso_frame decoded;
    uint64_t decoded_from[AJ_MAX_PARTS]; /* each part's burst, by serial; 0 for none */
} aj_heard_burst;

typedef struct {
    aj_heard_burst* bursts;
    size_t count;
    size_t capacity;
    uint64_t last_serial;
    aj_jisiso_frame* jobs;
    uint8_t* bytes;
} aj_burst_batch;

aj_status aj_burst_batch_init(aj_burst_batch* batch, aj_pool* pool, const aj_turbo* code,
                              size_t lanes);

/* There must be room. The caller fills in its LLRs. */
aj_heard_burst* aj_burst_batch_add(aj_burst_batch* batch, const aj_ofdm_burst* burst);

void aj_burst_batch_decode(aj_burst_batch* batch, aj_jisiso* decoder,
                           const aj_frame_window* window);

#endif
