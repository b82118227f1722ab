#include "ofdm/receive/stages/synchronizer.h"

#include "base/samples_kernel.h"
#include "ofdm/receive/stages/measurements/pulses.h"

/* A channel counts as constant if the mean of its known pairs keeps this share of their energy. */
static const float STILL = 0.5F;

/* An offset below this many cycles per OFDM symbol is removed without estimating the gains again.
 * It leaks one antenna's estimate into the other's at -44 dB. */
static const double SLIGHT_OFFSET = 2e-3;

/* About as many pairs as the channel estimator averages, when all of them are known. */
enum { MAX_AVERAGED_PAIRS = 30 };

/* In cycles per sample. Format 3's pilots are then turned by a fiftieth of a cycle from one to the
 * next. */
static const double SURE_DEVIATION = 4e-6;

static const float MAX_PROFILE_GAIN = 3;

aj_status aj_synchronizer_init(aj_synchronizer* synchronizer, aj_pool* pool,
                               const aj_waveform* waveform, size_t antennas, size_t max_symbols,
                               bool takes_soft_symbols) {
    AJ_TRY(aj_burst_map_init(&synchronizer->map, pool, waveform, max_symbols));
    const aj_layout* layout = &synchronizer->map.layout;
    const size_t max_payload_pairs = aj_payload_pairs(layout, max_symbols);
    const size_t soft_pairs = takes_soft_symbols ? max_payload_pairs : 0;
    synchronizer->layout = *layout;
    synchronizer->front.gains =
        AJ_TAKE(pool, aj_complex, antennas * layout->tx_antennas * layout->subcarriers);
    AJ_TRY(aj_grid_init(&synchronizer->grid, pool, layout, antennas,
                        2 * aj_total_pairs(layout, max_payload_pairs)));
    AJ_TRY(aj_pilots_init(&synchronizer->pilots, pool, &synchronizer->map, antennas,
                          max_payload_pairs, soft_pairs));
    AJ_TRY(aj_delay_profile_init(&synchronizer->profile, pool, layout, antennas));
    return aj_snapshots_init(&synchronizer->snapshots, pool, layout, antennas, max_payload_pairs,
                             soft_pairs);
}

/* How far one timing correction may go. */
static size_t timing_reach(const aj_layout* layout) {
    return aj_min(layout->prefix / 2 + AJ_TAP_SKIRT, (layout->fft_size - layout->prefix) / 2 - 1);
}

size_t aj_synchronizer_margin(const aj_layout* layout, size_t burst_length) {
    return 2 * timing_reach(layout) + (size_t)(AJ_MAX_DRIFT * (double)burst_length) + 2;
}

/* No two pairs of a keyed preamble are neighbours, so their differences cannot show the noise. */
static void measure_pilots(aj_synchronizer* self) {
    aj_pilots* pilots = &self->pilots;
    aj_pilots_measure(pilots, &self->grid);
    for (size_t rx = 0; self->layout.is_keyed && !pilots->knows_header && rx < pilots->antennas;
         ++rx)
        aj_pilots_set_noise(pilots, &self->grid, rx,
                            pilots->noise[rx] * aj_delay_profile_floor(&self->profile,
                                                                       pilots->pairs, pilots->count,
                                                                       rx));
}

static void transform(aj_synchronizer* self, aj_clean_burst burst, aj_burst_part part) {
    self->grid.has_blanks = burst.has_blanks;
    if (burst.spread) {
        aj_grid_begin(&self->grid, &self->map, part);
        aj_grid_despread(&self->grid, burst.spread, self->alignment);
    } else {
        aj_grid_fill(&self->grid, burst.samples, self->alignment, &self->map, part);
    }
    if (burst.may_have_pulses)
        aj_find_pulses(&self->grid);
    measure_pilots(self);
}

static void derotate(aj_synchronizer* self, double cfo) {
    self->alignment.cfo += cfo;
    aj_grid_derotate(&self->grid, cfo);
    measure_pilots(self);
}

/* A pair's channel energy above that of its noise, in units of the noise. */
static float energy_of(const aj_pilots* pilots, const aj_known_pair* pair) {
    const size_t count = pilots->gain_count / pilots->antennas;
    float energy = 0;
    for (size_t rx = 0; rx < pilots->antennas; ++rx)
        energy += pair->precision[rx] * aj_samples()->energy(pair->gains + rx * count, count);
    return energy - (float)pilots->gain_count;
}

/* Measures the delay profile from the first `most` known pairs. If they lie far apart, their gains
 * are averaged only if the channel is constant. */
static void profile_pairs(aj_synchronizer* self, size_t most, bool are_apart) {
    const aj_pilots* pilots = &self->pilots;
    const size_t count = aj_min(pilots->count, most);
    aj_pilots_average(pilots, 0, count, &self->front);
    float energy = 0;
    for (size_t i = 0; are_apart && i < count; ++i)
        energy += energy_of(pilots, &pilots->pairs[i]);
    if (are_apart && energy_of(pilots, &self->front) < STILL * energy)
        aj_delay_profile_measure(&self->profile, pilots->pairs, count);
    else
        aj_delay_profile_measure(&self->profile, &self->front, 1);
}

/* Format 3's known pairs lie all over the burst, so their powers are averaged. The profile is then
 * raised to that of the few pairs which the channel estimator averages. */
static void profile_whole_burst(aj_synchronizer* self) {
    const aj_pilots* pilots = &self->pilots;
    aj_delay_profile_measure(&self->profile, pilots->pairs, pilots->count);
    const float gain = fminf(sqrtf((float)pilots->count / 2), MAX_PROFILE_GAIN);
    for (size_t delay = 0; delay < self->layout.fft_size; ++delay)
        self->profile.snr[delay] *= gain;
}

static void profile_front(aj_synchronizer* self) {
    if (self->layout.names_scheme && self->pilots.count > 2)
        profile_whole_burst(self);
    else
        profile_pairs(self, self->layout.front_pairs, self->layout.is_keyed);
}

/* Two rounds, since a large drift hides the pairs far from the pivot until it is roughly known. */
static void search_drift(aj_synchronizer* self, aj_clean_burst burst, aj_burst_part part) {
    for (size_t round = 0; burst.spread && round < 2; ++round) {
        const double drift =
            aj_search_drift(burst.spread->drift_search, &self->pilots, self->alignment.pivot);
        if (drift == 0)
            break;
        self->alignment.drift += drift;
        transform(self, burst, part);
    }
}

/* Returns the standard error of the result. */
static double search_frequency(aj_synchronizer* self) {
    const aj_cfo_estimate rest = aj_pilot_cfo(&self->pilots, &self->profile, self->front.gains);
    derotate(self, isfinite(rest.cfo) ? rest.cfo : 0);
    const bool is_sure = self->layout.names_scheme ? rest.deviation < SURE_DEVIATION : rest.is_sure;
    self->alignment.is_cfo_sure = is_sure && !self->grid.has_pulses;
    return rest.deviation;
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

static void take_front(aj_synchronizer* self, aj_clean_burst burst) {
    transform(self, burst, AJ_PREAMBLE_AND_HEADER);
    profile_front(self);
    aj_delay_profile_design(&self->profile, AJ_TAP_SKIRT);
    take_snapshots(self);
}

double aj_synchronize_preamble(aj_synchronizer* synchronizer, aj_clean_burst burst, double cfo) {
    const aj_layout* layout = &synchronizer->layout;
    aj_delay_profile* profile = &synchronizer->profile;
    /* Format 3 has its preamble in the middle of the front. */
    const size_t length =
        layout->names_scheme ? synchronizer->map.pairs * aj_pair_period(layout) : 0;
    synchronizer->alignment = (aj_alignment){.cfo = cfo, .pivot = (double)length / 2};
    aj_pilots_know(&synchronizer->pilots, &synchronizer->map, NULL);
    transform(synchronizer, burst, AJ_PREAMBLE);
    search_drift(synchronizer, burst, AJ_PREAMBLE);
    aj_delay_profile_measure(profile, synchronizer->pilots.pairs, layout->preamble_pairs);
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    const double deviation = search_frequency(synchronizer);
    correct_timing(synchronizer);
    take_front(synchronizer, burst);
    return deviation;
}

aj_alignment aj_synchronize_as_predicted(aj_synchronizer* synchronizer, aj_clean_burst burst,
                                         double cfo) {
    synchronizer->alignment = (aj_alignment){.cfo = cfo};
    aj_pilots_know(&synchronizer->pilots, &synchronizer->map, NULL);
    take_front(synchronizer, burst);
    const int reach = (int)timing_reach(&synchronizer->layout);
    return (aj_alignment){aj_delay_profile_timing(&synchronizer->profile, reach),
                          .cfo = cfo + aj_snapshot_cfo(&synchronizer->snapshots)};
}

void aj_synchronizer_retune(aj_synchronizer* synchronizer, double cfo) {
    if (fabs(cfo) * (double)synchronizer->layout.symbol_length < SLIGHT_OFFSET) {
        synchronizer->alignment.cfo += cfo;
        aj_grid_derotate(&synchronizer->grid, cfo);
        aj_snapshots_derotate(&synchronizer->snapshots, &synchronizer->pilots, cfo);
        return;
    }
    derotate(synchronizer, cfo);
    take_snapshots(synchronizer);
}

static void correct_frequency(aj_synchronizer* self) {
    take_snapshots(self);
    aj_synchronizer_retune(self, aj_snapshot_cfo(&self->snapshots));
}

/* Two rounds: a large drift moves late snapshots out of the preamble's delay profile, so the first
 * estimate uses only the early ones. */
static void correct_drift(aj_synchronizer* self, aj_clean_burst burst) {
    for (size_t round = 0; round < 2 && self->snapshots.count > 3 && self->layout.repeats == 1;
         ++round) {
        const double drift = aj_snapshot_drift(&self->snapshots);
        if (drift == 0)
            break;
        self->alignment.drift =
            fmax(-AJ_MAX_DRIFT, fmin(self->alignment.drift + drift, AJ_MAX_DRIFT));
        transform(self, burst, AJ_WHOLE_BURST);
        correct_frequency(self);
    }
}

static void begin_burst(aj_synchronizer* self, aj_clean_burst burst, aj_alignment alignment,
                        const aj_header* header) {
    self->alignment = alignment;
    aj_burst_map_bind(&self->map, header);
    aj_pilots_know(&self->pilots, &self->map, header);
    transform(self, burst, AJ_WHOLE_BURST);
    search_drift(self, burst, AJ_WHOLE_BURST);
}

static void align_burst(aj_synchronizer* self, aj_clean_burst burst, bool is_frequency_doubtful) {
    if (correct_timing(self)) {
        transform(self, burst, AJ_WHOLE_BURST);
        profile_front(self);
    }
    aj_delay_profile_design(&self->profile, AJ_TAP_SKIRT);
    if (is_frequency_doubtful)
        search_frequency(self);
    correct_frequency(self);
    correct_drift(self, burst);
}

void aj_synchronize_burst(aj_synchronizer* synchronizer, aj_clean_burst burst,
                          aj_alignment alignment, const aj_header* header) {
    begin_burst(synchronizer, burst, alignment, header);
    /* A spread preamble alone may have picked a neighbouring peak of the frequency's likelihood. */
    const aj_layout* layout = &synchronizer->layout;
    align_burst(synchronizer, burst,
                (layout->is_keyed || layout->names_scheme) && !alignment.is_cfo_sure);
}

static void add_soft_symbols(aj_synchronizer* self, aj_soft_symbols payload) {
    const aj_snapshots* snapshots = &self->snapshots;
    float signal_powers[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < snapshots->antennas; ++rx) {
        double energy = 0;
        double precision = 1e-30;
        for (const aj_snapshot* each = snapshots->list; each < snapshots->list + snapshots->count;
             ++each) {
            energy += creal(each->products[rx][0]) * each->estimate.precision[rx];
            precision += each->estimate.precision[rx];
        }
        signal_powers[rx] = (float)(energy / precision / (double)self->layout.subcarriers);
    }
    aj_pilots_add_soft(&self->pilots, &self->map, payload, signal_powers);
    measure_pilots(self);
    correct_frequency(self);
    profile_pairs(self, MAX_AVERAGED_PAIRS, true);
}

double aj_synchronize_weak_burst(aj_synchronizer* synchronizer, aj_clean_burst burst,
                                 aj_alignment alignment, const aj_header* header,
                                 aj_soft_symbols payload) {
    aj_delay_profile* profile = &synchronizer->profile;
    const aj_pilots* pilots = &synchronizer->pilots;
    begin_burst(synchronizer, burst, alignment, header);
    aj_delay_profile_measure(profile, pilots->pairs, aj_min(pilots->count, MAX_AVERAGED_PAIRS));
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    search_frequency(synchronizer);
    align_burst(synchronizer, burst, false);
    profile_pairs(synchronizer, synchronizer->layout.front_pairs + AJ_SNAPSHOT_SPAN - 2, true);
    const double contrast = aj_delay_profile_contrast(profile);
    if (payload.means)
        add_soft_symbols(synchronizer, payload);
    aj_delay_profile_design(profile, AJ_TAP_SKIRT);
    take_snapshots(synchronizer);
    return contrast;
}
