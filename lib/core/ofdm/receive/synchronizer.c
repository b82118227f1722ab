#include "ofdm/receive/synchronizer.h"

#include "ofdm/receive/measurements/pulses.h"

aj_status aj_synchronizer_init(aj_synchronizer* synchronizer, aj_pool* pool,
                               const aj_layout* layout, size_t antennas, size_t max_payload_pairs) {
    synchronizer->layout = *layout;
    synchronizer->front.gains =
        AJ_TAKE(pool, aj_complex, antennas * layout->tx_antennas * layout->subcarriers);
    AJ_TRY(aj_grid_init(&synchronizer->grid, pool, layout, antennas,
                        2 * aj_total_pairs(layout, max_payload_pairs)));
    AJ_TRY(aj_pilots_init(&synchronizer->pilots, pool, layout, antennas, max_payload_pairs));
    AJ_TRY(aj_delay_profile_init(&synchronizer->profile, pool, layout, antennas));
    return aj_snapshots_init(&synchronizer->snapshots, pool, layout, antennas, max_payload_pairs);
}

void aj_synchronizer_release(aj_synchronizer* synchronizer) {
    aj_grid_release(&synchronizer->grid);
    aj_delay_profile_release(&synchronizer->profile);
}

/* How far one timing correction may go. */
static size_t timing_reach(const aj_layout* layout) {
    return aj_min(layout->prefix / 2 + AJ_TAP_SKIRT, (layout->fft_size - layout->prefix) / 2 - 1);
}

size_t aj_synchronizer_margin(const aj_layout* layout, size_t burst_length) {
    return 2 * timing_reach(layout) + (size_t)(AJ_MAX_DRIFT * (double)burst_length) + 2;
}

static void transform(aj_synchronizer* self, aj_clean_burst burst, size_t pairs) {
    self->grid.has_blanks = burst.has_blanks;
    aj_grid_fill(&self->grid, burst.samples, self->alignment, 2 * pairs);
    if (burst.may_have_pulses)
        aj_find_pulses(&self->grid);
    aj_pilots_measure(&self->pilots, &self->grid);
}

static void derotate(aj_synchronizer* self, double cfo) {
    self->alignment.cfo += cfo;
    aj_grid_derotate(&self->grid, cfo);
    aj_pilots_measure(&self->pilots, &self->grid);
}

static void profile_front(aj_synchronizer* self) {
    aj_pilots_average(&self->pilots, 0, self->pilots.front, &self->front);
    aj_delay_profile_measure(&self->profile, &self->front, 1);
}

/* True if the timing moved. */
static bool correct_timing(aj_synchronizer* self) {
    profile_front(self);
    const int shift = aj_delay_profile_timing(&self->profile, (int)timing_reach(&self->layout));
    self->alignment.shift += shift;
    return shift != 0;
}

static void take_snapshots(aj_synchronizer* self) {
    aj_snapshots_take(&self->snapshots, &self->pilots, &self->profile);
}

double aj_synchronize_preamble(aj_synchronizer* synchronizer, aj_clean_burst burst, double cfo) {
    const aj_layout* layout = &synchronizer->layout;
    aj_delay_profile* profile = &synchronizer->profile;
    synchronizer->alignment = (aj_alignment){.cfo = cfo};
    aj_pilots_know_preamble(&synchronizer->pilots);
    transform(synchronizer, burst, layout->preamble_pairs);
    aj_delay_profile_measure(profile, synchronizer->pilots.pairs, layout->preamble_pairs);
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    const aj_cfo_estimate rest =
        aj_preamble_cfo(&synchronizer->pilots, profile, synchronizer->front.gains);
    derotate(synchronizer, isfinite(rest.cfo) ? rest.cfo : 0);
    correct_timing(synchronizer);

    transform(synchronizer, burst, layout->front_pairs);
    profile_front(synchronizer);
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    take_snapshots(synchronizer);
    return rest.deviation;
}

void aj_synchronizer_retune(aj_synchronizer* synchronizer, double cfo) {
    derotate(synchronizer, cfo);
    take_snapshots(synchronizer);
}

static void correct_frequency(aj_synchronizer* self) {
    take_snapshots(self);
    aj_synchronizer_retune(self, aj_snapshot_cfo(&self->snapshots));
}

/* The first estimate of a large drift comes from the snapshots that stayed near the front's delays;
 * with it taken out, the second has them all. */
static void correct_drift(aj_synchronizer* self, aj_clean_burst burst, size_t pairs) {
    for (size_t round = 0; round < 2 && self->snapshots.count > 3; ++round) {
        const double drift = aj_snapshot_drift(&self->snapshots);
        if (drift == 0)
            break;
        self->alignment.drift =
            fmax(-AJ_MAX_DRIFT, fmin(self->alignment.drift + drift, AJ_MAX_DRIFT));
        transform(self, burst, pairs);
        correct_frequency(self);
    }
}

void aj_synchronize_burst(aj_synchronizer* synchronizer, aj_clean_burst burst,
                          aj_alignment alignment, const aj_header* header, size_t payload_pairs) {
    const size_t pairs = aj_total_pairs(&synchronizer->layout, payload_pairs);
    synchronizer->alignment = alignment;
    aj_pilots_know_burst(&synchronizer->pilots, header, payload_pairs);
    transform(synchronizer, burst, pairs);
    if (correct_timing(synchronizer)) {
        transform(synchronizer, burst, pairs);
        profile_front(synchronizer);
    }
    aj_delay_profile_design(&synchronizer->profile, AJ_TAP_SKIRT);
    correct_frequency(synchronizer);
    correct_drift(synchronizer, burst, pairs);
}
