/* Stage 1, detection: finds preambles in a block of samples.
 *
 *   E[n] + 2 |P[n]| > noise (1 + 5 sigma),   E = sum |c_m[n]|^2,   P = sum c_{m+1}[n] conj(c_m[n])
 *
 * over the preamble's symbols m, the antennas and one channel's length of delays, where c is the
 * matched filter's output. P is the differential metric of Schmidl and Cox (1997), taken after it.
 *
 * Each antenna is correlated with the two pilot symbols. A preamble then shows as energy within one
 * channel's length, and as a steady phase rotation from each of its symbols to the next, whatever
 * the channel and for a wide range of frequency offsets. The sum of both must exceed the noise by
 * some standard deviations, so the false-alarm rate does not depend on any level. */
#ifndef AJ_OFDM_RECEIVE_STAGES_DETECTOR_H
#define AJ_OFDM_RECEIVE_STAGES_DETECTOR_H

#include "base/fft.h"
#include "ofdm/burst/map.h"

typedef struct {
    aj_layout layout;
    float signs[AJ_MAX_FRONT_PAIRS];
    size_t antennas;
    size_t block;   /* samples that one search looks at */
    size_t starts;  /* places where it can find a preamble */
    size_t window;  /* channel taps that it gathers */
    double max_cfo; /* cycles per OFDM symbol */
    int side_hypotheses;
    aj_fft analysis;
    aj_fft synthesis;
    aj_complex* templates[2]; /* conjugate spectra */
    aj_complex* spectra;
    aj_complex* first_match;
    aj_complex* rotations[2];
    float* energies[2];
    aj_complex* rotation_sum;
    float* energy_sum;
    float* scores;
    float* offsets;
} aj_detector;

typedef struct {
    bool found;
    /* If found, where the burst starts with its channel near the middle of the prefix, which may be
     * just before the block. Otherwise how far to move on. */
    ptrdiff_t position;
    size_t resume; /* where to search on if it proves false */
    double cfo;    /* cycles per sample */
} aj_detection;

aj_status aj_detector_init(aj_detector* detector, aj_pool* pool, const aj_burst_map* map,
                           size_t antennas, double max_cfo);

/* Looks at `block` samples of each antenna. */
aj_detection aj_detector_search(aj_detector* detector, const aj_complex* const* samples);

/* The first two steps of that, for a keyed preamble, whose pairs it takes one by one. The second
 * leaves E and P of each single delay in `energy_sum` and `rotation_sum`, for the frequency offsets
 * round the one that it returns, in cycles per OFDM symbol. */
void aj_detector_load(aj_detector* detector, const aj_complex* const* samples);
double aj_detector_correlate(aj_detector* detector, int hypothesis);

/* Noise makes E + 2 Re P scatter by this share of E's mean, in so many symbols in a row. */
double aj_detector_deviation(const aj_detector* detector, size_t symbols);

#endif
