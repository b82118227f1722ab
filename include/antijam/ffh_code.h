/* The serial concatenation of the FFH-MFSK link: an outer code, an interleaver, the precoder,
 * another interleaver and the tones; and its iterative decoder. */
#ifndef ANTIJAM_FFH_CODE_H
#define ANTIJAM_FFH_CODE_H

#include <antijam/mfsk.h>
#include <antijam/vlc.h>

typedef enum {
    AJ_OUTER_VLC,  /* regular or irregular */
    AJ_OUTER_RSC,  /* the (7, 5) code of rate 1/2, on symbols of 4 bits */
    AJ_OUTER_NONE, /* no outer code: 4 bits for each symbol */
} aj_outer;

/* "irvlc" or "vlc", "rsc" or "none" */
AJ_API aj_status aj_outer_parse(const char* text, aj_outer* outer);

typedef struct {
    aj_outer outer;
    const aj_vlc* vlc;
    int symbols; /* in a frame, 16 to AJ_MAX_VLC_SYMBOLS */
    /* 1 has no precoder. With 2, the precoder's decoder and the outer decoder iterate. With 3, the
     * demapper takes part too. */
    int stages;
    int precoder_memory; /* 1 to 3; 0 means 3 for two stages and 1 for three */
    /* Frames are padded to this many bits and may have no more. With 0 they keep their own length,
     * up to 10 standard deviations above its mean. */
    size_t fixed_bits;
} aj_ffh_code;

AJ_API aj_status aj_ffh_code_check(const aj_ffh_code* code);

/* Information bits for each coded bit. */
AJ_API double aj_ffh_code_rate(const aj_ffh_code* code);

typedef struct aj_ffh_codec aj_ffh_codec;

AJ_API aj_status aj_ffh_codec_create(const aj_ffh_code* code, int m, aj_ffh_codec** codec);
AJ_API void aj_ffh_codec_destroy(aj_ffh_codec* codec);

/* Sets the threads that share the decoding of a long frame. A new codec has 1, and 0 means one for
 * each core. The result does not depend on their number. */
AJ_API aj_status aj_ffh_codec_set_threads(aj_ffh_codec* codec, int threads);

AJ_API size_t aj_ffh_codec_most_tones(const aj_ffh_codec* codec);

/* The number of tones in a frame with these lengths; 0 if no frame can have them. */
AJ_API size_t aj_ffh_codec_tones(const aj_ffh_codec* codec, const aj_vlc_lengths* lengths);

/* Returns the number of tones, or 0 if the symbols do not fit. Only a VLC has more than one entry
 * in `lengths`. */
AJ_API size_t aj_ffh_encode(aj_ffh_codec* codec, const uint8_t* symbols, aj_vlc_lengths* lengths,
                            uint8_t* tones);

/* Decodes the tones' metrics. `lengths` must be valid; see aj_ffh_codec_tones(). With `early_stop`
 * it ends once every bit is sure. Returns the iterations that it ran. */
AJ_API int aj_ffh_decode(aj_ffh_codec* codec, const aj_vlc_lengths* lengths, const float* metrics,
                         int iterations, bool early_stop, uint8_t* symbols);

#endif
