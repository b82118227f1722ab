#include "ofdm/receive/stages/front_locator.h"

#include "base/samples_kernel.h"

#include <string.h>

enum {
    SKIRT = 2, /* delays on either side of the candidate's window */
    MAX_TAPS = AJ_WIDE_WINDOW + 2 * SKIRT,
    MAX_CELLS = AJ_MAX_STBC_RX_ANTENNAS * MAX_TAPS,
    HALF = AJ_MCS_SYMBOL / 2,
    MAX_SYMBOLS = 9 * AJ_LONGEST_DWELL,
    /* Frequencies tried on either side of the candidate's, in eighths of a cycle per dwell. */
    FREQUENCY_STEPS = 4,
};

/* Two starts are alike if their energies differ by less than this share and this much noise. */
static const float CLOSE_SHARE = 0.88F;
static const float CLOSE_ENERGY = 5;

/* The work for one cell of one symbol. */
static const double CELL_WORK = 80;

typedef struct {
    aj_front_locator* room;
    size_t antennas;
    size_t taps;
    size_t cells; /* antennas times taps */
    size_t dwell;
    size_t flank; /* symbols of the front on either side of the preamble */
    size_t symbols;
    int64_t first_sample;
} region;

aj_status aj_front_locator_init(aj_front_locator* locator, aj_pool* pool, size_t antennas) {
    const size_t cells = (MAX_SYMBOLS + 1) * antennas * MAX_TAPS;
    for (size_t half = 0; half < 2; ++half)
        locator->halves[half] = AJ_TAKE(pool, aj_complex, cells);
    locator->sums = AJ_TAKE(pool, aj_complex, 2 * cells);
    locator->energies = AJ_TAKE(pool, float, 2 * AJ_LONGEST_DWELL + 1);
    return aj_pool_status(pool);
}

static size_t flank_of(int depth) {
    const aj_front front = aj_front_of(depth);
    return 2 * front.preamble_row * front.repeats;
}

int64_t aj_candidate_end(const aj_candidate* candidate) {
    const size_t symbols = 3 * aj_dwell(candidate->depth) + flank_of(candidate->depth) + 1;
    return (candidate->symbol + (int64_t)symbols) * AJ_MCS_SYMBOL + MAX_TAPS;
}

/* Noise alone gives each match of a whole symbol a mean power of 1. */
static void match(const region* self, const aj_ring* samples, const aj_complex* template) {
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        double total = 0;
        float before = 0;
        for (size_t symbol = 0; symbol < self->symbols; ++symbol) {
            const aj_complex* heard =
                aj_ring_at(samples, antenna, self->first_sample + (int64_t)symbol * AJ_MCS_SYMBOL,
                           AJ_MCS_SYMBOL + self->taps);
            const float energy = aj_samples()->energy(heard + self->taps / 2, AJ_MCS_SYMBOL);
            const float weight = aj_search_weight(energy, symbol ? before : energy);
            before = energy;
            total += weight;
            for (size_t half = 0; half < 2; ++half) {
                double complex lags[MAX_TAPS];
                aj_samples()->correlate(lags, template + half * HALF,
                                        heard + half * HALF + self->taps - 1, self->taps, HALF);
                aj_complex* to =
                    self->room->halves[half] + symbol * self->cells + antenna * self->taps;
                for (size_t tap = 0; tap < self->taps; ++tap)
                    to[tap] = (aj_complex)(weight * conj(lags[self->taps - 1 - tap]));
            }
        }
        const float scale =
            total > 0 ? (float)sqrt((double)(AJ_MCS_SYMBOL * self->symbols) / total) : 0;
        for (size_t i = 0; i < 2 * self->symbols; ++i) {
            aj_complex* cells =
                self->room->halves[i % 2] + i / 2 * self->cells + antenna * self->taps;
            aj_samples()->scale(cells, cells, scale, self->taps);
        }
    }
}

static const aj_complex* sums_before(const region* self, size_t symbol) {
    return self->room->sums + 2 * symbol * self->cells;
}

/* The running sums of the chosen halves' matches, at a frequency and at half a cycle from it. */
static void accumulate(const region* self, double frequency, float first_half, float second_half) {
    const double complex step = aj_phasor(-frequency);
    double complex rotation = 1;
    aj_complex* sums = memset(self->room->sums, 0, 2 * self->cells * sizeof *sums);
    for (size_t symbol = 0; symbol < self->symbols; ++symbol, rotation *= step) {
        const aj_complex* early = self->room->halves[0] + symbol * self->cells;
        const aj_complex* late = self->room->halves[1] + symbol * self->cells;
        const float sign = symbol % 2 ? -1 : 1;
        aj_complex* next = sums + 2 * self->cells;
        for (size_t cell = 0; cell < self->cells; ++cell) {
            const aj_complex term =
                (first_half * early[cell] + second_half * late[cell]) * (aj_complex)rotation;
            next[cell] = sums[cell] + term;
            next[self->cells + cell] = sums[self->cells + cell] + sign * term;
        }
        sums = next;
    }
}

/* The sums over a preamble's length from `start`, scaled so that noise has unit power. */
static void preamble_sums(const region* self, size_t start, aj_complex* sums) {
    const float scale = 1 / sqrtf((float)(2 * self->dwell));
    aj_samples()->scale(sums, sums_before(self, start + 2 * self->dwell), scale, 2 * self->cells);
    aj_samples()->scale_add(sums, sums_before(self, start), -scale, 2 * self->cells);
}

/* Above that of noise. */
static float preamble_energy(const region* self, size_t start) {
    aj_complex sums[2 * MAX_CELLS];
    preamble_sums(self, start, sums);
    return aj_samples()->energy(sums, 2 * self->cells) - (float)(2 * self->cells);
}

/* Lists the energy at each possible start, and returns the best start. */
static size_t try_starts(const region* self, double frequency, size_t stride) {
    accumulate(self, frequency, 1, 1);
    float* energies = self->room->energies;
    size_t best = 0;
    for (size_t i = 0; i <= 2 * self->dwell; i += stride) {
        energies[i] = preamble_energy(self, self->flank + i);
        best = energies[i] > energies[best] ? i : best;
    }
    return self->flank + best;
}

static double best_frequency(const region* self, double rough) {
    const double step = 1 / (double)(8 * self->dwell);
    float energies[2 * FREQUENCY_STEPS + 1];
    int best = 0;
    for (int i = 0; i <= 2 * FREQUENCY_STEPS; ++i) {
        const size_t start =
            try_starts(self, rough + (i - FREQUENCY_STEPS) * step, aj_max(1, self->dwell / 16));
        energies[i] = self->room->energies[start - self->flank];
        best = energies[i] > energies[best] ? i : best;
    }
    /* A parabola through the peak and its neighbours, which at depth 0 wrap round. */
    const float below = energies[best ? best - 1 : 2 * FREQUENCY_STEPS - 1];
    const float above = energies[best < 2 * FREQUENCY_STEPS ? best + 1 : 1];
    const float curvature = 2 * energies[best] - below - above;
    const double between = curvature > 0 ? (above - below) / (2 * curvature) : 0;
    return rough + (best - FREQUENCY_STEPS + between) * step;
}

static bool goes_on(const region* self, size_t start) {
    const float limit = preamble_energy(self, start) / 2 + 3 * sqrtf((float)(2 * self->cells));
    return preamble_energy(self, start - 2 * self->dwell) > limit ||
           preamble_energy(self, start + 2 * self->dwell) > limit;
}

/* Each delay's power above the noise, as a mean over the paths. */
static void measure_profile(const region* self, size_t start, float* profile) {
    aj_complex sums[2 * MAX_CELLS];
    preamble_sums(self, start, sums);
    for (size_t tap = 0; tap < self->taps; ++tap) {
        float power = 0;
        for (size_t cell = tap; cell < 2 * self->cells; cell += self->taps)
            power += (float)aj_power(sums[cell]) / (float)(2 * self->antennas);
        profile[tap] = fmaxf(power - 1, 1e-3F);
    }
}

static int64_t central_tap(const region* self, const float* profile) {
    double moment = 0;
    double weight = 0;
    for (size_t tap = 0; tap < self->taps; ++tap) {
        moment += (double)tap * profile[tap] * profile[tap];
        weight += (double)profile[tap] * profile[tap];
    }
    return isfinite(moment / weight) ? lround(moment / weight) : 0;
}

/* Wiener's weights for the delays of a marker, each as high as its neighbours', which drift may
 * bring there. */
static void marker_weights(const region* self, const aj_front* front, const float* profile,
                           float* weights) {
    for (size_t tap = 0; tap < self->taps; ++tap) {
        const float most = fmaxf(
            profile[tap], fmaxf(profile[tap - (tap > 0)], profile[tap + (tap + 1 < self->taps)]));
        weights[tap] = most / (most + (float)front->preamble_rows);
    }
}

/* The chips' changes of sign are the only places where the running sums are needed. */
static float marker_energy(const region* self, size_t first, size_t repeats, const uint8_t* chips,
                           const float* weights) {
    aj_complex sums[2 * MAX_CELLS];
    memset(sums, 0, 2 * self->cells * sizeof *sums);
    for (size_t pair = 0, last = 1; pair <= repeats; ++pair) {
        const size_t level = pair == repeats ? 1 : chips[2 * pair * AJ_CHIP_BYTES] ? 2 : 0;
        if (level != last)
            aj_samples()->scale_add(sums, sums_before(self, first + 2 * pair),
                                    (float)last - (float)level, 2 * self->cells);
        last = level;
    }
    float energy = 0;
    for (size_t cell = 0; cell < 2 * self->cells; ++cell)
        energy += weights[cell % self->taps] * (float)aj_power(sums[cell]);
    return energy / (float)(2 * repeats);
}

/* `energies` must be listed, and `start` be the best of them. */
static size_t match_markers(const region* self, const aj_mcs_map* map, size_t start,
                            const float* profile) {
    const aj_front* front = &map->front;
    float* energies = self->room->energies;
    const float least = energies[start - self->flank] / 2;
    for (size_t i = 0; i <= 2 * self->dwell; ++i)
        energies[i] = energies[i] >= least ? energies[i] : -INFINITY;
    float weights[MAX_TAPS];
    marker_weights(self, front, profile, weights);
    for (size_t row = 0; row < front->rows; ++row) {
        if (front->kinds[row] != AJ_ROW_MARKER)
            continue;
        uint8_t chips[AJ_MAX_REPEATS * 2 * AJ_CHIP_BYTES];
        aj_mcs_map_chips(map, row, chips);
        for (size_t i = 0; i <= 2 * self->dwell; ++i)
            if (isfinite(energies[i]))
                energies[i] += marker_energy(self, i + 2 * row * front->repeats, front->repeats,
                                             chips, weights);
    }
    size_t best = 0;
    for (size_t i = 0; i <= 2 * self->dwell; ++i)
        best = energies[i] > energies[best] ? i : best;
    return self->flank + best;
}

/* `energies` must be listed, and `start` be the best of them. */
static int doubt_about(const region* self, size_t start) {
    const size_t best = start - self->flank;
    const float* energy = self->room->energies + best;
    const int step = best == 0 || (best < 2 * self->dwell && energy[1] > energy[-1]) ? 1 : -1;
    return energy[step] > CLOSE_SHARE * (energy[0] - CLOSE_ENERGY) ? step * AJ_MCS_SYMBOL : 0;
}

/* The offset from the matched filter's own, in cycles per symbol. */
static double offset_within_symbols(const region* self, double frequency, size_t start,
                                    const float* profile) {
    aj_complex sums[2][2 * MAX_CELLS];
    for (size_t half = 0; half < 2; ++half) {
        accumulate(self, frequency, half ? 0.0F : 1.0F, half ? 1.0F : 0.0F);
        preamble_sums(self, start, sums[half]);
    }
    double complex rotation = 0;
    for (size_t cell = 0; cell < 2 * self->cells; ++cell) {
        const float power = profile[cell % self->taps];
        rotation += power / (power + 1) * sums[1][cell] * conjf(sums[0][cell]);
    }
    return carg(rotation) / (AJ_TWO_PI / 2);
}

aj_front_location aj_locate_front(aj_front_locator* locator, const aj_periodic_detector* detector,
                                  const aj_ring* samples, const aj_mcs_map* map,
                                  const aj_candidate* candidate) {
    region self = {locator, detector->antennas, candidate->width + 2 * (size_t)SKIRT,
                   .dwell = aj_dwell(candidate->depth), flank_of(candidate->depth)};
    self.cells = self.antennas * self.taps;
    self.symbols = 4 * self.dwell + 2 * self.flank;
    self.first_sample = (candidate->symbol - (int64_t)(self.dwell + self.flank)) * AJ_MCS_SYMBOL +
                        (int64_t)candidate->delay - SKIRT;
    aj_front_location location = {.work = CELL_WORK * (double)(self.symbols * self.cells)};
    match(&self, samples, detector->templates + candidate->filter * AJ_MCS_SYMBOL);
    const double frequency = best_frequency(&self, candidate->frequency);
    size_t start = try_starts(&self, frequency, 1);
    if (!(preamble_energy(&self, start) > 0) || goes_on(&self, start))
        return location;
    float profile[MAX_TAPS];
    measure_profile(&self, start, profile);
    if (candidate->depth)
        start = match_markers(&self, map, start, profile);
    location.doubt = doubt_about(&self, start);
    const double rough = detector->offsets[candidate->filter] +
                         offset_within_symbols(&self, frequency, start, profile);
    location.cfo = (frequency + round(2 * (rough - frequency)) / 2) / AJ_MCS_SYMBOL;
    location.start = self.first_sample + (int64_t)(start - self.flank) * AJ_MCS_SYMBOL +
                     central_tap(&self, profile) - AJ_MCS_PREFIX / 2;
    location.found = isfinite(location.cfo);
    return location;
}
