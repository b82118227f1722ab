/* Cleans one window of samples. It starts from the cheapest remedy and offers a stronger one each
 * time it is asked, for as long as that takes out clearly more:
 *
 *   a short whitening filter > excision of a sweep > a moving null > a longer filter
 *
 * A remedy that helped stays in use under the later ones. The receiver that asks judges the
 * results, since only it knows what a remedy does to its own signal. */
#ifndef AJ_INTERFERENCE_SUPPRESSOR_H
#define AJ_INTERFERENCE_SUPPRESSOR_H

#include "interference/moving_null.h"
#include "interference/sweep_excisor.h"

#include <antijam/reception.h>

typedef struct {
    size_t antennas;
    size_t short_lags; /* up to AJ_MAX_LAGS / 2 */
    size_t most_samples;
    size_t most_margin;
    bool excises; /* false where the wanted signal is itself a tone */
} aj_suppressor_config;

typedef struct {
    bool excises;
    size_t motion; /* 0 for a still filter; each step follows faster motion */
    size_t lags;
    /* How far the samples were from white and independent, in nats per sample. */
    double benefit;
} aj_treatment;

/* What served an earlier window. A jammer's path changes little from one to the next, so the same
 * kind of filter mostly serves again, though its taps are learned anew. All zero is none. */
typedef struct {
    aj_treatment treatment;
    double input_power;
    unsigned uses_left; /* before all remedies are tried again */
} aj_habit;

typedef struct {
    aj_suppressor_config config;
    aj_training training;
    aj_covariance covariance;
    aj_moving_null moving_null;
    aj_sweep_excisor excisor;
    aj_complex* excised[AJ_MAX_RX_ANTENNAS];
    aj_complex* trial[AJ_MAX_RX_ANTENNAS];
    aj_whitening trial_filter;
    int next_step;
    bool keeps_lags;

    /* For the caller to read. */
    const aj_complex* const* input;
    size_t count;
    size_t margin;
    aj_complex* output[AJ_MAX_RX_ANTENNAS];
    aj_treatment treatment; /* that made the output */
    aj_whitening filter;
    double excised_db;   /* the power that excision took out */
    double most_benefit; /* so far in this window */
} aj_suppressor;

aj_status aj_suppressor_init(aj_suppressor* suppressor, aj_pool* pool,
                             const aj_suppressor_config* config);
void aj_suppressor_release(aj_suppressor* suppressor);

/* How many samples it reads before a window's margin. */
size_t aj_suppressor_reach(const aj_suppressor* suppressor);

/* The samples must stay as they are until the next window. `margin` more on either side are
 * cleaned too, but not learned from. */
void aj_suppressor_open(aj_suppressor* suppressor, const aj_complex* const* samples, size_t count,
                        size_t margin);

/* Whether the window ends over 3 dB louder than it begins. */
bool aj_suppressor_sees_onset(const aj_suppressor* suppressor);

/* No remedy: only gives each antenna unit power. */
void aj_suppressor_scale(aj_suppressor* suppressor);

/* Applies the next remedy. False, with the output as it was, if none has more to offer. */
bool aj_suppressor_escalate(aj_suppressor* suppressor);

/* Goes straight to the habit's remedy. Escalating then tries only what a quick test calls for.
 * False, with the window as if just opened, if the habit is used up or the air has changed. */
bool aj_suppressor_repeat(aj_suppressor* suppressor, aj_habit* habit);

/* The habit of the remedy that made the output. */
aj_habit aj_suppressor_habit(const aj_suppressor* suppressor);

/* Applies the strongest remedy that is worth its time, or none. `habit` may be NULL. */
void aj_suppress(aj_suppressor* suppressor, aj_habit* habit);

/* Applies the still filter for what the caller has put into `covariance`. False if there is none.
 */
bool aj_suppressor_apply_trained(aj_suppressor* suppressor);

/* Adds what the output's treatment found and did. */
void aj_suppressor_report(const aj_suppressor* suppressor, aj_burst_quality* quality);

#endif
