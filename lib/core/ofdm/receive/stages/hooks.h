/* Lays the stages' values out as a view for the hooks of antijam/receiver_hooks.h, and takes their
 * results back. */
#ifndef AJ_OFDM_RECEIVE_STAGES_HOOKS_H
#define AJ_OFDM_RECEIVE_STAGES_HOOKS_H

#include "ofdm/receive/stages/noise_estimator.h"

#include <antijam/ofdm_demodulator.h>

/* An aj_burst_view, with its arrays open for writing. */
typedef struct {
    aj_burst_view view;
    aj_complex* grid;
    aj_complex* pilots;
    bool* is_pilot;
    aj_complex* noise;
    float* pulse_noise;
} aj_view_room;

typedef struct {
    aj_receiver_hooks hooks;
    aj_view_room tried; /* for the estimator */
    aj_view_room kept;  /* for the detector */
    aj_complex* table;  /* as in aj_channel_source */
} aj_hook_stage;

static inline bool aj_has_hooks(const aj_receiver_hooks* hooks) {
    return hooks->estimator || hooks->detector;
}

/* For a receiver that cannot call hooks; `link` names it. */
aj_status aj_refuse_hooks(const aj_receiver_hooks* hooks, const char* link);

aj_status aj_hook_stage_init(aj_hook_stage* stage, aj_pool* pool, const aj_receiver_hooks* hooks,
                             const aj_waveform* waveform, size_t antennas, size_t max_symbols);

/* Names the burst whose payload is read next. */
void aj_hook_stage_begin(aj_hook_stage* stage, const aj_ofdm_burst* burst);

/* Calls the estimator, and makes `channel` give its gains. */
void aj_call_estimator(aj_hook_stage* stage, const aj_synchronizer* burst,
                       aj_channel_source* channel);

/* Keeps the estimates behind the best result so far, for the detector. */
void aj_keep_for_detector(aj_hook_stage* stage, const aj_synchronizer* burst,
                          const aj_channel_source* channel, const aj_noise_estimator* noise);

/* Calls the detector, and sets the burst's LLRs. */
void aj_call_detector(aj_hook_stage* stage, aj_modulation modulation, aj_algorithm algorithm,
                      aj_ofdm_burst* burst);

#endif
