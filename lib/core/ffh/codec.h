/* The codec's steps, which the simulator and the EXIT charts take one at a time. */
#ifndef AJ_FFH_CODEC_H
#define AJ_FFH_CODEC_H

#include "base/workers.h"

#include <antijam/ffh_code.h>
#include <antijam/precoder.h>

struct aj_ffh_codec {
    aj_pool pool;
    aj_ffh_code code;
    aj_vlc vlc;
    int m;
    size_t max_bits;
    aj_vlc_decoder* vlc_decoder;
    aj_precoder_decoder* precoder;
    float* rsc_scratch;
    aj_workers* workers;

    aj_vlc_lengths lengths;
    size_t outer_bits;
    size_t padded_bits;
    uint32_t* orders[2]; /* of the interleavers before and after the precoder */

    /* In the outer code's order. */
    uint8_t* bits; /* the last ones encoded or decided */
    float* from_inner;
    float* from_outer;

    /* In the precoder's order. */
    uint8_t* inner_bits;
    float* inputs;
    float* outputs;

    /* In the tones' order. */
    uint8_t* tone_bits;
    float* tone_llrs;
};

/* Those at the start of `bits` on which errors are counted: all of a VLC's, or the information. */
size_t aj_ffh_counted_bits(const aj_ffh_codec* codec);

/* From a burst's header. False if no frame of so many tones has such lengths. */
bool aj_ffh_read_lengths(const aj_ffh_codec* codec, const uint32_t* fields, size_t tones,
                         aj_vlc_lengths* lengths);

/* Forgets all LLRs, for a frame of these lengths. */
void aj_ffh_begin(aj_ffh_codec* codec, const aj_vlc_lengths* lengths);

/* From `from_outer` to `from_inner`, and back. */
void aj_ffh_inner_step(aj_ffh_codec* codec, const float* metrics, bool is_first);
void aj_ffh_outer_step(aj_ffh_codec* codec);

#endif
