/* A whitening filter whose taps are polynomials in time, so that its null follows a moving path:
 *
 *   A_l(t) = sum over k of A_lk P_k(t),   t from -1 to 1 across a section of the window
 *
 * P_k is Legendre's polynomial. This is a basis expansion model (Tsatsanis and Giannakis 1996).
 * Each antenna's samples times each P_k are simply more inputs to interference/whitening.h. An
 * output's own antenna keeps a fixed first tap, which stops the filter from fading away. */
#ifndef AJ_INTERFERENCE_MOVING_NULL_H
#define AJ_INTERFERENCE_MOVING_NULL_H

#include "interference/training.h"

enum { AJ_LONGEST_SECTION = 6144 };

typedef struct {
    size_t lags;
    size_t terms;    /* the polynomials' order plus one */
    size_t sections; /* each gets its own polynomials */
    double band;     /* for aj_whitening_make_two_sided(); 0 for a predictor */
} aj_motion_model;

typedef struct {
    size_t antennas;
    aj_complex* products[AJ_MAX_INPUTS]; /* of one section */
    aj_whitening section_filter;
} aj_moving_null;

aj_status aj_moving_null_init(aj_moving_null* null, aj_pool* pool, size_t antennas,
                              size_t max_samples, size_t max_margin);

/* Estimates, from a fixed filter's output, the share of the last output's power that is jammer
 * which has moved out of the null. This is far cheaper than fitting a moving null. */
double aj_motion_evidence(aj_moving_null* null, const aj_training_window* window, size_t lags);

/* Learns from the segments that `training` has chosen, and writes the window's output. `filter`
 * receives the first section's constant taps, and the mean prediction gain of all sections. False,
 * with the output undefined, if a section is too short for the model. */
bool aj_follow_motion(aj_moving_null* null, const aj_training* training,
                      const aj_training_window* window, aj_motion_model model,
                      aj_covariance* covariance, aj_whitening* filter);

#endif
