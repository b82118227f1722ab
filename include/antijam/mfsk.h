/* Soft detection of noncoherent MFSK with fast hopping (Ahmed, Maunder, Yang and Hanzo 2009).
 *
 * A symbol is log2(m) bits, highest first, sent as one of m tones on each of its hops. Energies
 * are the square-law detector's outputs, [symbol][hop][tone]; metrics are log-likelihoods,
 * [symbol][tone]. */
#ifndef ANTIJAM_MFSK_H
#define ANTIJAM_MFSK_H

#include <antijam/types.h>

enum { AJ_MAX_TONES = 64, AJ_MAX_HOPS = 8 };

typedef enum {
    AJ_METRIC_MIXTURE, /* each hop's exact likelihood, summed over the states clear and jammed */
    AJ_METRIC_CLIPPED, /* the paper's: clipped energies, weighed as if no jammer were there */
} aj_mfsk_metric;

/* "mixture" or "clipped" */
AJ_API aj_status aj_mfsk_metric_parse(const char* text, aj_mfsk_metric* metric);

/* Mean energies in a tone's detector: index 0 on a clear hop, 1 on a jammed one. */
typedef struct {
    double noise[2];
    double signal[2];
    double rho; /* the share of hops that are jammed */
} aj_mfsk_levels;

typedef struct {
    int m; /* 2, 4, 8, 16, 32 or 64 */
    int hops;
    aj_mfsk_metric metric;
    aj_mfsk_levels levels;
    double clip; /* the clipped metric's threshold, in units of the clear noise */
} aj_mfsk_detector;

AJ_API aj_status aj_mfsk_check(int m, int hops);

/* The clipping threshold that keeps the most information at these levels, from seeded trials. */
AJ_API double aj_mfsk_best_clip(const aj_mfsk_detector* detector, size_t trials);

/* Estimates the levels from the energies alone, by expectation maximisation. */
AJ_API aj_mfsk_levels aj_mfsk_estimate(int m, int hops, const float* energies, size_t symbols);

/* Computes metrics from energies. A hop whose energies are all zero is an erasure. */
AJ_API void aj_mfsk_weigh(const aj_mfsk_detector* detector, const float* energies, size_t symbols,
                          float* metrics);

/* Extrinsic LLRs of the bits. `priors` may be NULL, or the same as `llrs`. */
AJ_API void aj_mfsk_demap(int m, const float* metrics, const float* priors, size_t symbols,
                          float* llrs);

AJ_API void aj_mfsk_map(int m, const uint8_t* bits, size_t symbols, uint8_t* tones);

#endif
