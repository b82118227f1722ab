/* One plan's symbols of a segment: which are held, and which rows and columns have enough to be
 * decoded. Decoding one may in turn complete others. */
#ifndef AJ_TRANSFER_SEGMENT_DECODER_H
#define AJ_TRANSFER_SEGMENT_DECODER_H

#include "transfer/erasure.h"
#include "transfer/store.h"

typedef struct {
    uint16_t data;
    uint16_t repair;
} aj_group_count;

typedef struct {
    aj_plan plan;
    uint64_t repair_start; /* in the store's record */
    uint64_t* held;        /* a bit for each symbol */
    /* A bit for each symbol received in this run, if the segment is resumed. */
    uint64_t* heard;
    aj_group_count* counts[AJ_LAYERS];
    uint32_t* ready; /* a stack of groups that can be decoded: 2 number + layer */
    size_t ready_count;
    uint32_t still_needed; /* the fewest further symbols that would complete every row */
} aj_segment_decoder;

/* Room to decode one group, which any number of decoders can share. Start it zeroed. */
typedef struct {
    size_t frame_bytes;
    aj_erasure_decoder* decoder;
    uint8_t* symbols;
    uint8_t* work;
    aj_group group; /* the last one decoded, whose data frames are now in `symbols` */
    aj_erasures erasures;
} aj_group_workspace;

void aj_group_workspace_release(aj_group_workspace* workspace);

/* Start it zeroed. Each call forgets all symbols. */
aj_status aj_segment_decoder_begin(aj_segment_decoder* decoder, aj_plan plan,
                                   uint64_t repair_start);
void aj_segment_decoder_release(aj_segment_decoder* decoder);

static inline bool aj_bit_at(const uint64_t* bits, uint64_t index) {
    return bits[index / 64] >> index % 64 & 1;
}

static inline void aj_set_bit(uint64_t* bits, uint64_t index) {
    bits[index / 64] |= UINT64_C(1) << index % 64;
}

/* False for a repair frame whose group has all its data. */
bool aj_segment_decoder_can_use(const aj_segment_decoder* decoder, uint32_t symbol);

/* Notes that the symbol is now in the store. */
void aj_segment_decoder_hold(aj_segment_decoder* decoder, uint32_t symbol);

/* Decodes the next group that is ready. The workspace's erasures are the frames that it found. */
aj_status aj_segment_decoder_decode(aj_segment_decoder* decoder, const aj_store* store,
                                    aj_group_workspace* workspace);

/* The end of the run of bytes, all held or all missing, that starts at `from`; at most `limit`. */
uint64_t aj_segment_decoder_run_end(const aj_segment_decoder* decoder, uint64_t from,
                                    uint64_t limit);

#endif
