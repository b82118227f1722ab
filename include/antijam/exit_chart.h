/* Extrinsic information transfer (ten Brink 2001): the mutual information of a decoder's extrinsic
 * LLRs, for Gaussian a priori LLRs of a given mutual information. It is averaged against the true
 * bits, so LLRs that are overconfident count for less. */
#ifndef ANTIJAM_EXIT_CHART_H
#define ANTIJAM_EXIT_CHART_H

#include <antijam/turbo.h>
#include <antijam/vlc.h>

enum { AJ_MAX_EXIT_POINTS = 101 };

typedef struct {
    size_t count;
    double prior[AJ_MAX_EXIT_POINTS]; /* 0 to 1 */
    double extrinsic[AJ_MAX_EXIT_POINTS];
} aj_exit_curve;

/* The aj_exit_of functions fill in curve->extrinsic. This one measures one codebook, on about
 * `bits` bits. */
AJ_API aj_status aj_exit_of_codebook(const aj_vlc* code, int codebook, int bits, uint64_t seed,
                                     aj_exit_curve* curve);

/* Measures constituent 0 or 1 of a turbo code, with BPSK in AWGN, on about `bits` bits. */
AJ_API aj_status aj_exit_of_constituent(const aj_turbo* code, int constituent, double ebn0_db,
                                        int bits, uint64_t seed, aj_exit_curve* curve);

/* A real decoding, as a point for each of curve->count iterations: `extrinsic` is what the first
 * decoder gave, and `prior` what the second one answered. */
AJ_API aj_status aj_exit_turbo_trajectory(const aj_turbo* code, double ebn0_db, int bits,
                                          uint64_t seed, aj_exit_curve* curve);

#endif
