/* Cleans one window of samples. It starts from the cheapest method and offers a stronger one each
 * time it is asked, for as long as that takes out clearly more:
 *
 *   a short whitening filter > a comb filter, or excision of a sweep > a moving null
 *     > a longer filter > phase following
 *
 * A method that helped stays in use under the later ones. The receiver that asks judges the
 * results, since only it knows what a method does to its own signal. Once the allowance is used up,
 * only the short filter is offered. */
#ifndef AJ_INTERFERENCE_WINDOW_CANCELLER_H
#define AJ_INTERFERENCE_WINDOW_CANCELLER_H

#include "base/budget.h"
#include "interference/filter_bank.h"
#include "interference/moving_null.h"
#include "interference/sweep_excisor.h"

#include <antijam/reception.h>

typedef struct {
    size_t antennas;
    size_t short_lags; /* up to AJ_MAX_LAGS / 2 */
    size_t max_samples;
    size_t max_margin;
    bool excises;         /* false where the wanted signal is itself a tone */
    unsigned methods_off; /* bits of aj_remedy */
    bool has_fixed_lags;  /* no longer filter is offered, and short_lags may be AJ_MAX_LAGS */
} aj_window_canceller_config;

typedef struct {
    bool excises;
    size_t motion; /* 0 for a fixed filter; each step up follows faster motion */
    size_t lags;
    /* How far the samples were from white and independent, in nats per sample. */
    double prediction_gain;
    bool follows_phases;
    size_t loop; /* the comb filter's period, or 0 for none */
    double band; /* of the signal, for a two-sided moving null; else 0 */
} aj_method;

/* The method that worked on an earlier window. A jammer changes little between windows, so the same
 * method usually works again, with its taps learned anew. All zero means none. */
typedef struct {
    aj_method method;
    double input_power;
    unsigned uses_left; /* before all methods are tried again */
} aj_cached_filter;

typedef struct {
    aj_window_canceller_config config;
    aj_training training;
    aj_covariance covariance;
    aj_moving_null moving_null;
    aj_sweep_excisor excisor;
    aj_filter_bank bank;
    aj_complex* excised[AJ_MAX_RX_ANTENNAS];
    aj_complex* followed[AJ_MAX_RX_ANTENNAS];
    aj_complex* trial[AJ_MAX_RX_ANTENNAS];
    aj_whitening trial_filter;
    int next_step;
    bool keeps_lags;

    aj_allowance allowance; /* the caller sets it for each task, and adds its own work */

    size_t loop_period; /* the caller sets it once it has met a jammer that loops; else 0 */
    size_t loop_requests;
    aj_known_stations* stations; /* the caller sets it while the band is busy; else NULL */

    /* For the caller to read. */
    const aj_complex* const* input;
    size_t count;
    size_t margin;
    aj_complex* output[AJ_MAX_RX_ANTENNAS];
    aj_method method; /* the method that made `output` */
    aj_whitening filter;
    double excised_db; /* the power that excision or the comb filter took out */
    double best_gain;  /* the highest prediction gain so far in this window */
} aj_window_canceller;

aj_status aj_window_canceller_init(aj_window_canceller* canceller, aj_pool* pool,
                                   const aj_window_canceller_config* config);

/* How many samples before a window's margin the canceller reads. */
size_t aj_window_canceller_reach(const aj_window_canceller* canceller);

/* Begins a window. The samples must stay unchanged until the next one. `margin` more samples on
 * either side are filtered too, but not learned from. */
void aj_cancel_window(aj_window_canceller* canceller, const aj_complex* const* samples,
                      size_t count, size_t margin);

/* Whether the window ends over 3 dB louder than it begins. */
bool aj_window_has_onset(const aj_window_canceller* canceller);

/* No method: only gives each antenna unit power. */
void aj_cancel_nothing(aj_window_canceller* canceller);

/* Applies the next method. False, with the output as it was, if none has more to offer. */
bool aj_cancel_more(aj_window_canceller* canceller);

/* Applies the cached filter's method. aj_cancel_more() then tries only what a quick test calls for.
 * False, with the window reset, if the cached filter is used up or the jammer has changed. */
bool aj_cancel_as_cached(aj_window_canceller* canceller, aj_cached_filter* cached);

/* The method that made the output, for later windows to start from. */
aj_cached_filter aj_cache_filter(const aj_window_canceller* canceller);

/* Applies the strongest method that is worth its time, or none. `cached` may be NULL. */
void aj_cancel_fully(aj_window_canceller* canceller, aj_cached_filter* cached);

/* Applies the fixed filter for the `covariance` that the caller has filled. False if it has no
 * prediction gain. */
bool aj_cancel_by_covariance(aj_window_canceller* canceller);

/* Applies a moving null once more, as a two-sided filter, for a strong signal that fills this share
 * of the band. False if `moving` is no plain moving null. */
bool aj_cancel_two_sided(aj_window_canceller* canceller, aj_method moving, double band);

bool aj_window_repeats(const aj_window_canceller* canceller, size_t period);

/* Looks for the period of a jammer that loops, and begins the window again. True if it is a new
 * one. */
bool aj_learn_loop(aj_window_canceller* canceller);

/* One station, when all the window's blocks suit the same known filter. */
typedef enum { AJ_NO_STATIONS, AJ_ONE_STATION, AJ_STATIONS_IN_TURN } aj_station_count;

/* Learns the `bank` for stations that take turns. Its filters give the signal a channel each, so it
 * stands apart from the other methods. */
aj_station_count aj_learn_stations(aj_window_canceller* canceller);

/* After that has found any: makes the output with each block through its own filter. That serves
 * for one station, and for a search, which needs no single channel. */
void aj_cancel_by_bank(aj_window_canceller* canceller);

static inline bool aj_uses_method(const aj_window_canceller* canceller, aj_remedy method) {
    return !(canceller->config.methods_off & method);
}

/* Adds the findings and methods behind the output to `quality`. */
void aj_report_cancelling(const aj_window_canceller* canceller, aj_burst_quality* quality);

#endif
