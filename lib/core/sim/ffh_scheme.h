#ifndef AJ_SIM_FFH_SCHEME_H
#define AJ_SIM_FFH_SCHEME_H

#include "ffh/codec.h"
#include "sim/ffh_air.h"
#include "sim/sim.h"

typedef struct {
    aj_sim sim;
    aj_ffh_sim_config config;
    aj_mfsk_detector detector;
    aj_ffh_codec* codec;
    aj_ffh_air air;
    uint8_t* symbols;
    uint8_t* tones;
    uint8_t* sent; /* the outer code's bits */
    aj_vlc_lengths lengths;
    size_t tone_count;
    float* metrics;
    bool was_heard;
} aj_ffh_sim;

/* `draw_frame` draws and encodes a frame. `draw_metrics` draws what the ideal receiver gets of
 * it. */
void aj_ffh_sim_draw_frame(aj_ffh_sim* sim);
void aj_ffh_sim_draw_metrics(aj_ffh_sim* sim);

#endif
