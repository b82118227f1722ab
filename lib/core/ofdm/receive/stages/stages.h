/* One of each stage, with the memory that it works in. Each thread has its own. */
#ifndef AJ_OFDM_RECEIVE_STAGES_STAGES_H
#define AJ_OFDM_RECEIVE_STAGES_STAGES_H

#include "interference/window_canceller.h"
#include "modem/channel_quality.h"
#include "ofdm/burst/mcs_header.h"
#include "ofdm/receive/stages/equalizer.h"
#include "ofdm/receive/stages/hooks.h"
#include "ofdm/receive/stages/spatial_equalizer.h"
#include "ofdm/receive/stages/switching_equalizer.h"

typedef struct {
    aj_waveform waveform;
    size_t antennas;
    size_t max_symbols;  /* in a payload */
    size_t search_block; /* samples; 0 if it never searches */
    aj_algorithm algorithm;
    bool takes_soft_symbols;
    unsigned methods_off;
    aj_receiver_hooks hooks;
} aj_stage_settings;

typedef struct {
    aj_complex* symbols;
    float* sinr;
    aj_alignment alignment;
    aj_channel_quality channel; /* in format 3 only */
} aj_equalized;

aj_equalized aj_equalized_room(aj_pool* pool, size_t symbols);

typedef struct {
    aj_stage_settings settings;
    aj_layout layout;
    aj_window_canceller canceller;
    aj_synchronizer synchronizer;
    aj_channel_source channel;
    aj_noise_estimator noise;
    aj_equalizer equalizer;
    aj_spatial_equalizer spatial;
    aj_switching_equalizer switching;
    aj_hook_stage hooked;
    bool has_met_pulses; /* in any estimate since the burst was opened */
    bool is_switching;   /* the latest estimate is that equaliser's */
    aj_equalized best;
    aj_equalized trial;
    size_t streams; /* 2 in a V-BLAST burst of format 3 */
    /* Format 3: the adopted map, and the header that was last read. */
    const aj_mcs_map* mcs_map;
    aj_decoded_header mcs_header;
} aj_stages;

aj_status aj_stages_init(aj_stages* stages, aj_pool* pool, const aj_stage_settings* settings);

/* The stages read this many samples before and after a span of `count`. */
size_t aj_stages_margin(const aj_stages* stages, size_t count);

/* Makes the stages work on a burst or a lone front of format 3. The map must stay as it is. They
 * must have been made for aj_mcs_waveform() and AJ_MAX_SYMBOLS. */
void aj_stages_adopt(aj_stages* stages, const aj_mcs_map* map);

/* Plans the map of a burst of `symbol_count` payload symbols, and gives the canceller its
 * samples. */
void aj_stages_open(aj_stages* stages, const aj_complex* const* samples, size_t symbol_count);

void aj_estimate_channel_and_noise(aj_stages* stages, bool cancels);

/* In place of the synchroniser and the two estimators, once the canceller has learned stations that
 * take turns. `header` is NULL to read only that. False if it cannot serve this burst. */
bool aj_estimate_by_switching(aj_stages* stages, aj_alignment alignment, const aj_header* header,
                              bool is_quick);

/* Equalises one pair, with the latest estimate. Call aj_equalizer_start() first. */
void aj_equalize_pair(aj_stages* stages, size_t place, size_t streams, aj_complex* symbols,
                      float* sinr);

/* Equalises the payload's first `pairs` into `trial`. */
void aj_equalize_payload(aj_stages* stages, size_t pairs);

/* With nothing but white noise beside the signal, a canceller has nothing to take out. */
static inline bool aj_is_clear(const aj_stages* stages) {
    return stages->noise.is_white && !stages->synchronizer.grid.has_pulses;
}

/* Set this before calling a function of retries.h. Afterwards it holds the work that was used. */
static inline aj_allowance* aj_allowance_of(aj_stages* stages) {
    return &stages->canceller.allowance;
}

static inline aj_burst_estimate aj_estimate_of(const aj_stages* stages) {
    return (aj_burst_estimate){&stages->synchronizer.grid, &stages->channel, &stages->noise};
}

/* False if the header is too weak to be worth decoding. One of format 3 goes to `mcs_header`. */
bool aj_read_header(aj_stages* stages, aj_header* header, aj_header_verdict* verdict);

#endif
