/* Random samples would never get past a preamble. So the input is a script: bursts with any header,
 * cut short or damaged, among jamming, arbitrary floats, gaps and calls out of turn. */
#ifndef AJ_FUZZ_AIR_H
#define AJ_FUZZ_AIR_H

#include "input.h"

#include "mac/frame_format.h"

#include <antijam/destination.h>
#include <antijam/relay.h>

typedef struct {
    aj_complex* const* samples;
    size_t antennas;
    size_t length;
} fuzz_burst;

typedef struct {
    aj_destination* destination;
    aj_relay* relay; /* may be NULL */
    size_t rx_antennas;
    aj_frame_format frames;
    fuzz_burst (*send)(fuzz_input* input, const aj_header* header, const uint8_t* bits);
} fuzz_link;

static inline aj_key fuzz_key(fuzz_input* input) {
    return (aj_key){.is_set = choose(input, 0, 1)};
}

/* Its handlers abort if a packet holds bytes that were never sent, or a level is NaN. */
aj_destination_config fuzz_destination_config(fuzz_input* input, int rx_antennas);

void fuzz_play(fuzz_input* input, const fuzz_link* link);

/* For the OFDM and the spatial waveform: chooses the rest of the link, and plays it. */
void fuzz_ofdm_link(fuzz_input* input, aj_waveform waveform, int rx_antennas);

#endif
