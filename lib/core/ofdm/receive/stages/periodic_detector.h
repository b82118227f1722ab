/* Stage 1 for format 3: finds preambles of every depth at once, as a GPS receiver finds its code.
 *
 * A preamble repeats one OFDM symbol, with alternating sign on antenna 0. A few matched filters
 * cover the frequency offsets, and each gives c[m][d] for symbol m and delay d. For each depth, an
 * FFT over a dwell of half a preamble then adds the symbols coherently at every offset f:
 *
 *   P[f][d] = |sum c[m][d] exp(-2 pi i f m)|^2 + the same at f + 1/2
 *
 * P is added up over two dwells, the antennas and a channel's length of delays, and must stand out
 * from its mean over the other delays. So the false-alarm rate depends on no level, and a tone,
 * which matches at all delays, raises none. Each symbol is weighted by the inverse of its power,
 * which takes pulses out. */
#ifndef AJ_OFDM_RECEIVE_STAGES_PERIODIC_DETECTOR_H
#define AJ_OFDM_RECEIVE_STAGES_PERIODIC_DETECTOR_H

#include "base/fft.h"
#include "base/ring.h"
#include "ofdm/burst/mcs_map.h"
#include "ofdm/receive/stages/doppler_kernel.h"

enum {
    AJ_SEARCH_SYMBOLS = 24,
    AJ_SEARCH_BLOCK = AJ_SEARCH_SYMBOLS * AJ_MCS_SYMBOL, /* samples */
    AJ_MAX_PEAKS = AJ_SEARCH_SYMBOLS,                    /* from one block */
};

/* In OFDM symbols. */
static inline size_t aj_dwell(int depth) {
    return (size_t)2 << 2 * depth;
}

/* A symbol's weight in the search, from its energy and that of the one before. A strong preamble's
 * power is steady only over a pair, since its antennas may cancel in every second symbol. */
static inline float aj_search_weight(float energy, float before) {
    return energy > 0 ? aj_inverse_power((energy + before) / 2) : 0;
}

typedef struct {
    int depth;
    int64_t symbol; /* the preamble's first, to within a dwell */
    size_t delay;   /* the first of the window, within a symbol */
    size_t width;
    size_t filter;
    double frequency; /* in cycles per symbol, modulo 1/2; 0 at depth 0, which cannot tell */
    float strength;   /* of the peak above the noise; it compares only within a depth */
    float contrast;   /* the peak over its threshold */
} aj_candidate;

typedef struct {
    float* powers[2]; /* of the last two dwells: [filter][bin][delay] */
    bool is_heard[2];
    float thresholds[2]; /* for the narrow and the wide window, over the mean of the other delays */
    aj_candidate held;   /* until the next dwell shows that it is the peak */
    size_t dwells_held;  /* 0 if there is none */
} aj_depth_search;

typedef struct {
    size_t antennas;
    size_t filters;
    double* offsets;       /* each filter's, in cycles per symbol */
    aj_complex* templates; /* each filter's symbol */
    aj_complex* spectra;   /* their conjugate spectra */
    aj_fft analysis;
    aj_fft synthesis;
    aj_matches* matches; /* [filter][antenna] */
    float weights[AJ_MAX_STBC_RX_ANTENNAS][AJ_KEPT_ROWS];
    aj_complex twiddles[AJ_LONGEST_DWELL];
    aj_depth_search depths[AJ_MCS_DEPTHS];
    int64_t symbols; /* searched so far */
    aj_candidate found[AJ_MAX_PEAKS];
    size_t found_count;
} aj_periodic_detector;

/* `max_cfo` is in cycles per sample. */
aj_status aj_periodic_detector_init(aj_periodic_detector* detector, aj_pool* pool,
                                    const aj_mcs_map* map, size_t antennas, double max_cfo);
void aj_periodic_detector_reset(aj_periodic_detector* detector);

/* Takes the samples from `time` on for silence in the dwells to come, since they are a known
 * burst's. */
void aj_periodic_detector_erase(aj_periodic_detector* detector, int64_t time);

/* Searches the ring's newest block, and lists in `found` the peaks that are over. The ring must
 * have grown by one block since the last call. */
void aj_periodic_detector_search(aj_periodic_detector* detector, const aj_ring* samples);

#endif
