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

/* How many of `bits` errors are counted on: all coded bits of a VLC, else the information bits. */
size_t aj_ffh_counted_bits(const aj_ffh_codec* codec);

/* Reads the lengths from a header's fields. False if they do not fit a frame of `tones` tones. */
bool aj_ffh_read_lengths(const aj_ffh_codec* codec, const uint32_t* fields, size_t tones,
                         aj_vlc_lengths* lengths);

/* Forgets all LLRs, for a frame of these lengths. */
void aj_ffh_begin(aj_ffh_codec* codec, const aj_vlc_lengths* lengths);

/* The inner step computes `from_inner` from `from_outer`, and the outer step the reverse. */
void aj_ffh_inner_step(aj_ffh_codec* codec, const float* metrics, bool is_first);
void aj_ffh_outer_step(aj_ffh_codec* codec);

#endif
