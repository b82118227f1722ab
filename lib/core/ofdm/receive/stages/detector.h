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
 * some standard deviations, so the false-alarm rate does not depend on any level.
 *
 * A matched filter serves offsets of up to 0.3 cycles a symbol. A wider search has groups of them,
 * which correlator_bank.h works on side by side, and adds up neighbouring delays in cells. Each
 * filter gives a hypothesis of the offset, and so does the mean of every two neighbours' E and P,
 * which lets them lie further apart. A narrow search has one hypothesis, and cells of one delay. */
#ifndef AJ_OFDM_RECEIVE_STAGES_DETECTOR_H
#define AJ_OFDM_RECEIVE_STAGES_DETECTOR_H

#include "ofdm/burst/map.h"
#include "ofdm/receive/stages/search_kernel.h"

/* The detector's window is at least this many cells. */
enum { AJ_WINDOW_CELLS = 3 };

typedef struct {
    double offset; /* cycles per OFDM symbol */
    /* Its standard deviation in noise, relative to a single filter's. Infinite for an unused
     * lane. */
    float deviation;
} aj_hypothesis;

typedef struct {
    aj_layout layout;
    float signs[AJ_MAX_FRONT_PAIRS];
    size_t antennas;
    size_t block;              /* samples that one search looks at */
    size_t starts;             /* start positions that one search covers */
    size_t window;             /* the channel taps that are added up */
    double max_cfo;            /* cycles per OFDM symbol */
    aj_hypothesis* hypotheses; /* [group][lane] */
    size_t groups;
    size_t width;  /* hypotheses in a group */
    size_t stride; /* delays in a cell; it divides `starts`, `window` and a symbol */
    aj_correlator_bank bank;
    aj_fft analysis;
    aj_fft synthesis;
    aj_complex* templates[2]; /* conjugate spectra */
    aj_complex* spectra;
    aj_complex* first_match;
    /* Of single symbols, by cell and filter. rotations[0] is how the match with sequence 0
     * continues into sequence 1 one symbol later, and rotations[1] the other way round. Under
     * Alamouti's code only energies[0] and rotations[1] are used, for the sum and the difference.
     */
    float* energies[2];
    float* rotations[2];
    float* energy_sum; /* sums over a whole preamble */
    float* rotation_sum;
    aj_match_arrays totals; /* running totals, by cell and hypothesis */
    float* scores;          /* by cell */
    float* offsets;
    size_t peaks; /* the number examined in this block */
} aj_detector;

typedef struct {
    bool found;
    /* If found, where the burst starts with its channel near the middle of the prefix, which may be
     * just before the block. Otherwise how far to move on. */
    ptrdiff_t position;
    size_t resume; /* where to resume the search after a false alarm */
    double cfo;    /* cycles per sample */
    /* Another preamble, about as strong, begins where this one's header should be. */
    bool is_overrun;
} aj_detection;

aj_status aj_detector_init(aj_detector* detector, aj_pool* pool, const aj_burst_map* map,
                           size_t antennas, double max_cfo);

/* Looks at `block` samples of each antenna. */
aj_detection aj_detector_search(aj_detector* detector, const aj_complex* const* samples);

/* Whether the latest search has peaks all through its block, which a burst never gives. */
bool aj_detector_sees_loop(const aj_detector* detector);

/* The next peak in the same block, past a false alarm. */
aj_detection aj_detector_search_on(const aj_detector* detector, aj_detection false_one);

/* The first two steps of a search, for a keyed preamble, whose pairs are matched one by one.
 * aj_detector_correlate() leaves one group's result in `totals`. */
void aj_detector_load(aj_detector* detector, const aj_complex* const* samples);
void aj_detector_correlate(aj_detector* detector, size_t group);

/* The offset, in cycles per OFDM symbol, that gives P this phase and is nearest to the hypothesis.
 */
double aj_detector_offset(const aj_detector* detector, size_t hypothesis, double complex rotation);

/* The work done on the latest block, in the units of base/budget.h. */
double aj_detector_work(const aj_detector* detector);

/* The standard deviation of E + 2 Re P in noise, over E's mean, for `symbols` symbols in a row. */
double aj_detector_deviation(const aj_detector* detector, size_t symbols);

#endif
