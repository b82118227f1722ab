/* The steps that the retries of the search, the header and the payload share. */
#ifndef AJ_OFDM_RECEIVE_RETRIES_STEPS_H
#define AJ_OFDM_RECEIVE_RETRIES_STEPS_H

#include "ofdm/receive/retries.h"

/* The J/S from which a jammer is believed. A payload sent with other settings looks like a weaker
 * one. */
static const double AJ_MIN_JAMMER_DB = 3;

/* In the units of base/budget.h. The first is for synchronising and estimating, per sample and
 * antenna. */
static const double AJ_READING_WORK = 6;
static const double AJ_SWITCHING_WORK = 60000;

static inline void aj_count_reading(aj_stages* self, size_t pairs) {
    aj_allowance_of(self)->used +=
        AJ_READING_WORK *
        (double)(2 * pairs * self->layout.symbol_length * self->settings.antennas);
}

static inline aj_station_count aj_stations_to_switch(aj_stages* self) {
    return self->switching.taps ? aj_learn_stations(&self->canceller) : AJ_NO_STATIONS;
}

/* aj_estimate_by_switching(), with its work counted. */
static inline bool aj_counted_switching_estimate(aj_stages* self, aj_alignment alignment,
                                                 const aj_header* header, bool is_quick) {
    const size_t rounds = is_quick ? 1 : 3;
    aj_count_reading(self,
                     rounds * (header ? self->synchronizer.map.pairs : self->layout.front_pairs));
    aj_allowance_of(self)->used += AJ_SWITCHING_WORK * (double)rounds / 3;
    return aj_estimate_by_switching(self, alignment, header, is_quick);
}

static inline aj_clean_burst aj_clean_spread(const aj_spread_burst* burst) {
    return (aj_clean_burst){.may_have_pulses = true, .spread = burst};
}

#endif
