/* Gathers the LLRs of a frame's bursts, and decodes it from those that have come. */
#ifndef AJ_LINK_FRAME_DECODER_H
#define AJ_LINK_FRAME_DECODER_H

#include "link/burst_batch.h"
#include "link/burst_coder.h"

typedef struct {
    const aj_turbo* code; /* the owner keeps it and the window alive */
    aj_frame_window* window;
    aj_algorithm algorithm;
    aj_burst_coder coders[AJ_SLOT_COUNT];
    aj_jisiso* decoder;
    const aj_heard_burst* current; /* the batch's burst that is being taken */
    uint64_t replacements;
    uint8_t* spare_bits;
} aj_frame_decoder;

aj_status aj_frame_decoder_init(aj_frame_decoder* decoder, aj_pool* pool, const aj_link* link,
                                const aj_jisiso_config* config, aj_frame_window* window);
void aj_frame_decoder_release(aj_frame_decoder* decoder);

static inline aj_burst_coder* aj_coder_of(aj_frame_decoder* decoder, size_t slot) {
    return &decoder->coders[aj_coding_slot(slot)];
}

/* Each adds a burst and decodes. If it gives true the frame is good, and the window is yet to be
 * told.
 */
bool aj_add_batched_burst(aj_frame_decoder* decoder, aj_pending_frame* frame,
                          const aj_heard_burst* burst);
bool aj_add_burst(aj_frame_decoder* decoder, aj_pending_frame* frame, const aj_ofdm_burst* burst);

/* Takes better LLRs for a burst that the frame has. */
void aj_replace_burst(aj_frame_decoder* decoder, aj_pending_frame* frame,
                      const aj_ofdm_burst* burst);
bool aj_decode_all_bursts(aj_frame_decoder* decoder, aj_pending_frame* frame);

#endif
