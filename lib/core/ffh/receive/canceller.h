/* The first stage: takes what it can of a jammer out of the stream.
 *
 *   remove DC > IQ balance > null, with several antennas > excise steady bands
 *     > excise a sweep, or blank pulses
 *
 * The methods are those of interference/. This file adds what they cannot know: the wanted signal
 * is a tone that holds still for one hop, and must not be taken for the jammer. */
#ifndef AJ_FFH_RECEIVE_CANCELLER_H
#define AJ_FFH_RECEIVE_CANCELLER_H

#include "ffh/burst/hop_plan.h"
#include "interference/band_excisor.h"
#include "interference/concentration.h"
#include "interference/dc_remover.h"
#include "interference/iq_balance.h"
#include "interference/window_canceller.h"

/* What the canceller did since this record was last cleared. */
typedef struct {
    aj_burst_quality quality; /* only the fields for findings and methods are set */
    double input_energy;      /* since a method was first used; mean over the antennas */
    double output_energy;     /* of the last antenna's output, which is the cleanest */
    size_t samples;
    size_t with_band; /* samples from which a band was excised */
    size_t with_sweep;
    size_t with_pulses;
    aj_iq_state iq;
} aj_cancelling_record;

typedef struct {
    size_t antennas;
    size_t hop_length;
    size_t step;   /* samples that come out at a time */
    size_t window; /* samples that go in before any come out; a whole number of steps */
    size_t delay;  /* samples by which the output lags the input */
    bool is_on;
    unsigned methods_off; /* bits of aj_remedy */
    aj_cancelling_record record;

    aj_history input;
    aj_dc_remover dc;
    aj_iq_balancer balancer;
    aj_window_canceller canceller;
    const aj_complex* nulled[AJ_MAX_FFH_ANTENNAS];
    size_t steps_waiting;
    aj_band_excisor band_excisors[AJ_MAX_FFH_ANTENNAS];
    aj_history without_bands;
    aj_sweep_excisor sweep_excisor;
    bool is_swept;
    aj_concentration_meter short_frames;
    aj_concentration_meter hop_frames;
    aj_complex* work[AJ_MAX_FFH_ANTENNAS];
} aj_ffh_canceller;

aj_status aj_ffh_canceller_init(aj_ffh_canceller* canceller, aj_pool* pool, const aj_hop_plan* plan,
                                size_t antennas, unsigned methods_off);

/* Forgets all but the DC offset and the IQ imbalance. */
void aj_ffh_canceller_restart(aj_ffh_canceller* canceller);

/* Takes some of in[antenna][first...], or silence if `in` is NULL, and returns how many. All that
 * is ready must be fetched before the next call. */
size_t aj_ffh_canceller_take(aj_ffh_canceller* canceller, const aj_complex* const* in, size_t first,
                             size_t count);

/* Appends one step. False if none is ready. */
bool aj_ffh_canceller_fetch(aj_ffh_canceller* canceller, aj_history* out);

#endif
