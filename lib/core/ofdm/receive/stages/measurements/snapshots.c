#include "ofdm/receive/stages/measurements/snapshots.h"

#include "base/samples_kernel.h"

/* Spread pairs last so long that the channel changes within more of them. */
enum { LONGEST_SPREAD_RUN = 4 };

aj_status aj_snapshots_init(aj_snapshots* snapshots, aj_pool* pool, const aj_layout* layout,
                            size_t antennas, size_t max_payload_pairs, size_t max_soft_pairs) {
    snapshots->layout = *layout;
    snapshots->antennas = antennas;
    snapshots->per_antenna = layout->tx_antennas * layout->subcarriers;
    const size_t capacity = (layout->is_keyed ? layout->preamble_pairs : 2) +
                            aj_pilot_pairs(layout, max_payload_pairs) + max_soft_pairs;
    const size_t gain_count = antennas * snapshots->per_antenna;
    snapshots->list = AJ_TAKE(pool, aj_snapshot, capacity);
    aj_complex* gains = AJ_TAKE(pool, aj_complex, capacity * gain_count);
    AJ_TRY(aj_pool_status(pool));
    for (size_t i = 0; i < capacity; ++i)
        snapshots->list[i].estimate.gains = gains + i * gain_count;
    return AJ_OK;
}

/* Pairs of soft symbols count for less than known ones. */
static double weighted_time(const aj_known_pair* pairs, size_t count, size_t rx) {
    double moment = 0;
    double weight = 1e-30;
    for (size_t i = 0; i < count; ++i) {
        moment += (double)i * pairs[i].precision[rx];
        weight += pairs[i].precision[rx];
    }
    return (double)pairs[0].place + moment / weight;
}

static void add_snapshot(aj_snapshots* self, const aj_pilots* pilots, aj_delay_profile* profile,
                         size_t first, size_t count) {
    aj_snapshot* snapshot = &self->list[self->count++];
    aj_pilots_average(pilots, first, count, &snapshot->estimate);
    aj_delay_profile_denoise(profile, snapshot->estimate.gains, snapshot->estimate.gains);
    snapshot->time = (double)pilots->pairs[first].place + ((double)count - 1) / 2;
    if (pilots->has_soft_symbols)
        snapshot->time = weighted_time(pilots->pairs + first, count, pilots->antennas - 1);
    for (size_t rx = 0; rx < self->antennas; ++rx)
        for (size_t back = 0; back < aj_min(AJ_SNAPSHOT_SPAN, self->count); ++back)
            aj_samples()->correlate(
                &snapshot->products[rx][back], snapshot->estimate.gains + rx * self->per_antenna,
                (snapshot - back)->estimate.gains + rx * self->per_antenna, 1, self->per_antenna);
}

void aj_snapshots_take(aj_snapshots* snapshots, const aj_pilots* pilots,
                       aj_delay_profile* profile) {
    const aj_layout* layout = &snapshots->layout;
    const aj_known_pair* pairs = pilots->pairs;
    /* In format 1, preamble and header each get their own snapshot. */
    const size_t parted_at = layout->is_keyed || layout->names_scheme ? 0 : layout->preamble_pairs;
    const size_t longest = layout->repeats > 1 ? LONGEST_SPREAD_RUN : SIZE_MAX;
    snapshots->count = 0;
    for (size_t first = 0, end = 0; first < pilots->count; first = end) {
        for (++end; end < pilots->count && end != parted_at && end - first < longest &&
                    !pairs[end].run && pairs[end].place == pairs[end - 1].place + 1;)
            ++end;
        add_snapshot(snapshots, pilots, profile, first, end - first);
    }
}

void aj_snapshots_derotate(aj_snapshots* snapshots, aj_pilots* pilots, double cfo) {
    const double per_symbol = -cfo * (double)snapshots->layout.symbol_length;
    const double symbols = 2 * (double)snapshots->layout.repeats; /* from pair to pair */
    for (aj_known_pair* pair = pilots->pairs; pair < pilots->pairs + pilots->count; ++pair)
        aj_samples()->rotate(pair->gains, pair->gains,
                             aj_phasor(per_symbol * (symbols * (double)pair->place + 0.5)), 1,
                             pilots->gain_count);
    double complex rotations[AJ_SNAPSHOT_SPAN];
    for (size_t i = 0; i < snapshots->count; ++i) {
        aj_snapshot* snapshot = &snapshots->list[i];
        const double complex own = rotations[i % AJ_SNAPSHOT_SPAN] =
            aj_phasor(per_symbol * (symbols * snapshot->time + 0.5));
        aj_samples()->rotate(snapshot->estimate.gains, snapshot->estimate.gains, own, 1,
                             pilots->gain_count);
        for (size_t back = 1; back < aj_min(AJ_SNAPSHOT_SPAN, i + 1); ++back)
            for (size_t rx = 0; rx < snapshots->antennas; ++rx)
                snapshot->products[rx][back] *=
                    own * conj(rotations[(i - back) % AJ_SNAPSHOT_SPAN]);
    }
}
