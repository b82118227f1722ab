/* From a frame's bits to the samples of one slot's burst. */
#ifndef AJ_LINK_TRANSMITTER_H
#define AJ_LINK_TRANSMITTER_H

#include "link/burst_coder.h"

typedef struct {
    aj_burst_coder coder;
    aj_ofdm_modulator* modulator;
    uint8_t slot;
    bool is_spatial;
    size_t antennas;
    size_t length;
    aj_complex* symbols;
    aj_complex* burst[AJ_MAX_TX_ANTENNAS]; /* room for one, if the owner has none */
} aj_transmitter;

aj_status aj_transmitter_init(aj_transmitter* transmitter, aj_pool* pool, const aj_link* link,
                              size_t slot, double amplitude);
void aj_transmitter_release(aj_transmitter* transmitter);

/* Sets the header's slot itself, unless that is an acknowledging source's. */
void aj_transmit(aj_transmitter* transmitter, aj_header header, const uint8_t* bits,
                 aj_complex* const* out);

/* Writes a burst from its sample `time` on, with zeros before and after it. */
void aj_play_burst(const aj_complex* burst, size_t length, int64_t time, aj_complex* out,
                   size_t count);

#endif
