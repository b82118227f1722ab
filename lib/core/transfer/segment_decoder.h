/* One segment's symbols as they arrive. A row or column is decoded as soon as it has enough, which
 * may in turn complete others. */
#ifndef AJ_TRANSFER_SEGMENT_DECODER_H
#define AJ_TRANSFER_SEGMENT_DECODER_H

#include "base/pool.h"
#include "transfer/erasure.h"

typedef struct {
    int file;
    uint64_t offset;
} aj_file_region;

typedef struct {
    uint16_t data;
    uint16_t repair;
} aj_group_count;

typedef struct {
    aj_plan plan;
    aj_file_region data;
    aj_file_region repair;
    uint64_t* held; /* a bit for each symbol */
    aj_group_count* counts[AJ_LAYERS];
    uint32_t* ready; /* a stack of groups that can be decoded: 2 number + layer */
    size_t ready_count;
    uint32_t data_held;
    uint32_t still_needed; /* the fewest further symbols that would complete every row */
    uint32_t repaired;
    uint64_t bytes_held;
    aj_pool pool;
    aj_erasure_decoder* group_decoder;
    uint8_t* symbols;
    uint8_t* work;
} aj_segment_decoder;

/* Start it zeroed. Each call forgets the last segment; all must have the same frame_bytes. */
aj_status aj_segment_decoder_begin(aj_segment_decoder* decoder, const aj_plan* plan,
                                   aj_file_region data, aj_file_region repair);
void aj_segment_decoder_release(aj_segment_decoder* decoder);

aj_status aj_segment_decoder_add(aj_segment_decoder* decoder, uint32_t symbol,
                                 const uint8_t* bytes);

static inline bool aj_segment_decoder_has(const aj_segment_decoder* decoder, uint32_t symbol) {
    return decoder->held[symbol / 64] >> symbol % 64 & 1;
}

/* The end of the run of data frames, all held or all missing, that starts with `frame`. */
uint32_t aj_segment_decoder_run_end(const aj_segment_decoder* decoder, uint32_t frame);

#endif
