/* The FFH-MFSK burst on samples: preamble, header and payload, all hopped in baseband.
 * docs/burst-format-ffh.md defines it. Without a key, the hop pattern is seeded and public. */
#ifndef ANTIJAM_FFH_BURST_H
#define ANTIJAM_FFH_BURST_H

#include <antijam/frame_header.h>
#include <antijam/key.h>
#include <antijam/mfsk.h>
#include <antijam/reception.h>

enum {
    AJ_FFH_VERSION = 1,
    AJ_MAX_HOP_LENGTH = 8192,
    AJ_MAX_SIDE_VALUES = 17,
    AJ_MAX_FFH_ANTENNAS = 4
};

typedef struct {
    int m;
    int hops;  /* for each symbol */
    int bands; /* of m tones each, side by side; 1 to 256 */
    /* Also the tones' spacing. It must divide the sample rate; 0 fills 80% of the sample band. */
    double hop_rate_hz;
    double sample_rate;
    uint64_t seed;
    aj_key key; /* if set, bursts have format 2, and the key replaces the seed */
} aj_ffh_waveform;

AJ_API aj_ffh_waveform aj_ffh_waveform_defaults(void);
AJ_API aj_status aj_ffh_waveform_check(const aj_ffh_waveform* waveform);

/* In samples, for a valid waveform. */
AJ_API size_t aj_ffh_hop_length(const aj_ffh_waveform* waveform);

/* What both ends agree on. Side values are the code's own fields in the header. */
typedef struct {
    aj_ffh_waveform waveform;
    size_t most_tones; /* in a payload */
    size_t side_count;
} aj_ffh_format;

typedef struct {
    aj_header frame; /* its slot is not sent */
    size_t tones;
    /* Each side value may be up to the number of bits in the longest payload, or 255 if that is
     * more. */
    uint32_t side[AJ_MAX_SIDE_VALUES];
} aj_ffh_header;

typedef struct aj_ffh_modulator aj_ffh_modulator;

AJ_API aj_status aj_ffh_modulator_create(const aj_ffh_format* format, double amplitude,
                                         aj_ffh_modulator** modulator);
AJ_API void aj_ffh_modulator_destroy(aj_ffh_modulator* modulator);

/* Hops in a burst with `tones` tones of payload. A keyed burst always has the maximum length. */
AJ_API size_t aj_ffh_burst_hops(const aj_ffh_modulator* modulator, size_t tones);

/* `load` copies a burst's content. aj_ffh_modulate() then writes any range of its hops, so a long
 * burst need not be held as samples. Every hop starts and ends at phase zero. */
AJ_API void aj_ffh_modulator_load(aj_ffh_modulator* modulator, const aj_ffh_header* header,
                                  const uint8_t* tones);
AJ_API void aj_ffh_modulate(const aj_ffh_modulator* modulator, size_t first_hop, size_t hops,
                            aj_complex* out);

/* The metrics last until the handler returns. */
typedef struct {
    aj_ffh_header header;
    int64_t start; /* index of its first sample in the stream */
    aj_burst_quality quality;
    aj_mfsk_levels levels;
    const float* metrics;
} aj_ffh_burst;

typedef struct {
    aj_mfsk_metric metric;
    bool excision;     /* turns on all cancelling, like `canceller` in aj_receiver_config */
    double max_cfo_hz; /* the search reaches no further than 32 tones */
    void (*on_burst)(void* context, const aj_ffh_burst* burst);
    void* context;
    int antennas;         /* up to AJ_MAX_FFH_ANTENNAS; 0 means 1 */
    unsigned methods_off; /* bits of aj_remedy that are left out */
} aj_ffh_listener;

/* The functions below work like those in ofdm_demodulator.h. */
typedef struct aj_ffh_demodulator aj_ffh_demodulator;

AJ_API aj_status aj_ffh_demodulator_create(const aj_ffh_format* format,
                                           const aj_ffh_listener* listener,
                                           aj_ffh_demodulator** demodulator);
AJ_API void aj_ffh_demodulator_destroy(aj_ffh_demodulator* demodulator);
AJ_API void aj_ffh_demodulator_reset(aj_ffh_demodulator* demodulator);
AJ_API void aj_ffh_demodulator_restart(aj_ffh_demodulator* demodulator);
AJ_API void aj_ffh_demodulator_set_excision(aj_ffh_demodulator* demodulator, bool on);
AJ_API void aj_ffh_demodulate_array(aj_ffh_demodulator* demodulator, const aj_complex* const* in,
                                    size_t count);

/* For a demodulator with one antenna. */
AJ_API void aj_ffh_demodulate(aj_ffh_demodulator* demodulator, const aj_complex* in, size_t count);
AJ_API void aj_ffh_demodulator_skip(aj_ffh_demodulator* demodulator, uint64_t count);

/* A burst is handed over no later than this many samples after its start. */
AJ_API size_t aj_ffh_demodulator_reach(const aj_ffh_demodulator* demodulator);

/* A burst that was cut short is handed over with its missing hops erased. */
AJ_API void aj_ffh_demodulator_flush(aj_ffh_demodulator* demodulator);
AJ_API aj_demodulator_counters aj_ffh_demodulator_counters(const aj_ffh_demodulator* demodulator);

#endif
