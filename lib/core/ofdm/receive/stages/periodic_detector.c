#include "ofdm/receive/stages/periodic_detector.h"

#include "base/samples_kernel.h"
#include "ofdm/transmit/synthesis.h"

#include <volk/volk.h>

/* The matched filters work by overlap-save, on this many symbols and the one after them. */
enum { FILTERED_SYMBOLS = 12, FILTER_FFT = 2048 };

/* In cycles per symbol. An offset midway between two filters loses 1.3 dB. */
static const double FILTER_SPACING = 0.6;
static const double WIDEST_SEARCH = 16;

/* In standard deviations. A false alarm costs more at a greater depth, so it must be rarer. */
static const double THRESHOLDS[AJ_MCS_DEPTHS] = {4.9, 5.0, 5.2, 5.4, 5.5};

/* Neighbouring delays share some of their noise, since the signal does not fill the band. */
static const double INDEPENDENT_SHARE = 0.84;

/* A peak that grows for longer is no preamble's, and is given up to the locator as it is. */
enum { MAX_DWELLS_HELD = 4 };

static const size_t WIDTHS[2] = {AJ_NARROW_WINDOW, AJ_WIDE_WINDOW};

/* The mean of so many exponential terms that lies `deviations` out, by Wilson and Hilferty's
 * approximation. */
static float threshold_for(double terms, double deviations) {
    return (float)pow(1 - 1 / (9 * terms) + deviations / sqrt(9 * terms), 3);
}

static aj_status make_filters(aj_periodic_detector* self, aj_pool* pool, const aj_mcs_map* map) {
    const aj_waveform waveform = aj_mcs_waveform(1);
    const aj_layout layout = aj_layout_of(&waveform);
    aj_fft inverse;
    AJ_TRY(aj_fft_init(&inverse, pool, AJ_MCS_FFT_SIZE, AJ_FFT_INVERSE));
    aj_complex symbol[AJ_MCS_SYMBOL];
    aj_synthesize_symbol(&layout, &inverse, map->preamble,
                         1 / sqrtf(AJ_MCS_SUBCARRIERS * AJ_MCS_SYMBOL), symbol);
    for (size_t filter = 0; filter < self->filters; ++filter) {
        self->offsets[filter] = FILTER_SPACING * ((double)filter - ((double)self->filters - 1) / 2);
        aj_complex* shifted = self->templates + filter * AJ_MCS_SYMBOL;
        aj_samples()->rotate(shifted, symbol, 1, aj_phasor(self->offsets[filter] / AJ_MCS_SYMBOL),
                             AJ_MCS_SYMBOL);
        memcpy(self->analysis.in, shifted, sizeof symbol);
        aj_fft_run(&self->analysis);
        aj_samples()->conjugate(self->spectra + filter * FILTER_FFT, self->analysis.out,
                                1.0F / FILTER_FFT, FILTER_FFT);
    }
    return AJ_OK;
}

static size_t powers_in(const aj_periodic_detector* self, int depth) {
    return self->filters * aj_doppler_bins(aj_dwell(depth)) * AJ_PADDED_DELAYS;
}

aj_status aj_periodic_detector_init(aj_periodic_detector* detector, aj_pool* pool,
                                    const aj_mcs_map* map, size_t antennas, double max_cfo) {
    const double range = fmin(max_cfo * AJ_MCS_SYMBOL, WIDEST_SEARCH);
    const size_t filters = aj_max(1, (size_t)ceil(2 * range / FILTER_SPACING));
    detector->antennas = antennas;
    detector->filters = filters;
    detector->offsets = AJ_TAKE(pool, double, filters);
    detector->templates = AJ_TAKE(pool, aj_complex, filters * AJ_MCS_SYMBOL);
    detector->spectra = AJ_TAKE(pool, aj_complex, filters * FILTER_FFT);
    detector->matches = AJ_TAKE(pool, aj_matches, filters * antennas);
    for (int depth = 0; depth < AJ_MCS_DEPTHS; ++depth)
        for (size_t i = 0; i < 2; ++i) {
            aj_depth_search* search = &detector->depths[depth];
            search->powers[i] = AJ_TAKE(pool, float, powers_in(detector, depth));
            search->thresholds[i] = threshold_for(
                INDEPENDENT_SHARE * (double)(4 * antennas * WIDTHS[i]), THRESHOLDS[depth]);
        }
    for (size_t i = 0; i < AJ_LONGEST_DWELL; ++i)
        detector->twiddles[i] = (aj_complex)aj_phasor(-(double)i / AJ_LONGEST_DWELL);
    AJ_TRY(aj_fft_init(&detector->analysis, pool, FILTER_FFT, AJ_FFT_FORWARD));
    AJ_TRY(aj_fft_init(&detector->synthesis, pool, FILTER_FFT, AJ_FFT_INVERSE));
    aj_periodic_detector_reset(detector);
    return make_filters(detector, pool, map);
}

void aj_periodic_detector_reset(aj_periodic_detector* detector) {
    detector->symbols = 0;
    detector->found_count = 0;
    for (aj_depth_search* each = detector->depths; each < detector->depths + AJ_MCS_DEPTHS;
         ++each) {
        each->is_heard[0] = each->is_heard[1] = false;
        each->dwells_held = 0;
    }
}

static const aj_doppler_kernel* doppler(void) {
    return AJ_WIDEST_KERNEL(aj_doppler_kernel);
}

static void erase_row(aj_periodic_detector* self, size_t antenna, size_t row) {
    for (size_t filter = 0; self->weights[antenna][row] > 0 && filter < self->filters; ++filter)
        doppler()->store(self->matches + filter * self->antennas + antenna, row, NULL);
    self->weights[antenna][row] = 0;
}

void aj_periodic_detector_erase(aj_periodic_detector* detector, int64_t time) {
    for (int64_t row = detector->symbols - 1;
         row >= 0 && row * AJ_MCS_SYMBOL > time && row > detector->symbols - AJ_LONGEST_DWELL;
         --row)
        for (size_t antenna = 0; antenna < detector->antennas; ++antenna)
            erase_row(detector, antenna, (size_t)row % AJ_KEPT_ROWS);
}

/* Row r has the matches that begin in symbol r - 1, since they reach into symbol r. */
static void match(aj_periodic_detector* self, const aj_ring* samples, size_t antenna) {
    const aj_samples_kernel* kernel = aj_samples();
    float weights[FILTERED_SYMBOLS + 1];
    float total = 0;
    const int64_t first = (self->symbols - 1) * AJ_MCS_SYMBOL;
    float before = kernel->energy(
        aj_ring_at(samples, antenna, first - AJ_MCS_SYMBOL, AJ_MCS_SYMBOL), AJ_MCS_SYMBOL);
    for (size_t i = 0; i <= FILTERED_SYMBOLS; ++i) {
        const aj_complex* symbol =
            aj_ring_at(samples, antenna, first + (int64_t)i * AJ_MCS_SYMBOL, AJ_MCS_SYMBOL);
        const float energy = kernel->energy(symbol, AJ_MCS_SYMBOL);
        total += weights[i] = aj_search_weight(energy, before);
        before = energy;
        kernel->scale(self->analysis.in + i * AJ_MCS_SYMBOL, symbol, weights[i], AJ_MCS_SYMBOL);
    }
    for (size_t i = 0; i < FILTERED_SYMBOLS; ++i) {
        const size_t row = ((size_t)self->symbols + i) % AJ_KEPT_ROWS;
        if (weights[i] + weights[i + 1] == 0)
            erase_row(self, antenna, row);
        self->weights[antenna][row] = (weights[i] + weights[i + 1]) / 2;
    }
    if (total == 0)
        return;
    aj_fft_run(&self->analysis);
    for (size_t filter = 0; filter < self->filters; ++filter) {
        volk_32fc_x2_multiply_32fc(self->synthesis.in, self->analysis.out,
                                   self->spectra + filter * FILTER_FFT, FILTER_FFT);
        aj_fft_run(&self->synthesis);
        for (size_t i = 0; i < FILTERED_SYMBOLS; ++i)
            if (weights[i] + weights[i + 1] > 0)
                doppler()->store(self->matches + filter * self->antennas + antenna,
                                 ((size_t)self->symbols + i) % AJ_KEPT_ROWS,
                                 self->synthesis.out + i * AJ_MCS_SYMBOL);
    }
}

/* False if the dwell was mostly silent. */
static bool transform(aj_periodic_detector* self, int depth, int64_t first, float* powers) {
    float scales[AJ_MAX_STBC_RX_ANTENNAS];
    aj_dwell_matches dwell = {.scales = scales,
                              self->antennas,
                              (size_t)first % AJ_KEPT_ROWS,
                              aj_dwell(depth),
                              self->twiddles};
    size_t most_heard = 0;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        const float* weights = self->weights[antenna] + dwell.first_row;
        float noise = 0;
        size_t heard = 0;
        for (size_t i = 0; i < dwell.rows; ++i) {
            noise += weights[i];
            heard += weights[i] > 0;
        }
        scales[antenna] = aj_inverse_power(noise);
        most_heard = aj_max(most_heard, heard);
    }
    if (3 * most_heard < dwell.rows)
        return false;
    for (size_t filter = 0; filter < self->filters; ++filter) {
        dwell.matches = self->matches + filter * self->antennas;
        doppler()->transform(&dwell,
                             powers + filter * aj_doppler_bins(dwell.rows) * AJ_PADDED_DELAYS);
    }
    return true;
}

static size_t strongest_window(const float* powers, size_t width) {
    size_t best = 0;
    float most = 0;
    for (size_t delay = 0; delay < AJ_DELAYS; ++delay) {
        float sum = 0;
        for (size_t i = 0; i < width; ++i)
            sum += powers[delay + i];
        best = sum > most ? delay : best;
        most = sum > most ? sum : most;
    }
    return best;
}

/* The strongest peak above the threshold in the last two dwells; its strength is 0 if none is. */
static aj_candidate find_peak(const aj_periodic_detector* self, int depth) {
    const aj_doppler_kernel* kernel = doppler();
    const aj_depth_search* search = &self->depths[depth];
    const size_t bins = aj_doppler_bins(aj_dwell(depth));
    aj_candidate best = {.depth = depth};
    for (size_t row = 0; row < self->filters * bins; ++row) {
        float powers[AJ_WRAPPED_DELAYS];
        const aj_delay_sums sums =
            kernel->add_up(search->powers[0] + row * AJ_PADDED_DELAYS,
                           search->powers[1] + row * AJ_PADDED_DELAYS, powers);
        for (size_t i = 0; i < 2; ++i) {
            const float noise =
                (sums.total - sums.peaks[i]) * (float)WIDTHS[i] / (float)(AJ_DELAYS - WIDTHS[i]);
            const float strength = sums.peaks[i] - search->thresholds[i] * noise;
            if (strength > best.strength)
                best = (aj_candidate){depth,
                                      .delay = strongest_window(powers, WIDTHS[i]),
                                      WIDTHS[i],
                                      row / bins,
                                      (double)(row % bins) / (double)(2 * bins),
                                      strength,
                                      sums.peaks[i] / (search->thresholds[i] * noise)};
        }
    }
    return best;
}

static void search_dwell(aj_periodic_detector* self, int depth, int64_t end) {
    aj_depth_search* search = &self->depths[depth];
    const int64_t rows = (int64_t)aj_dwell(depth);
    const size_t turn = (size_t)(end / rows) % 2;
    search->is_heard[turn] = transform(self, depth, end - rows, search->powers[turn]);
    aj_candidate peak =
        search->is_heard[0] && search->is_heard[1] ? find_peak(self, depth) : (aj_candidate){0};
    peak.symbol = end - 2 * rows - 1;
    const float to_beat = search->dwells_held ? search->held.strength : 0;
    if (peak.strength > to_beat && search->dwells_held < MAX_DWELLS_HELD) {
        search->held = peak;
        ++search->dwells_held;
    } else if (search->dwells_held) {
        self->found[self->found_count++] = search->held;
        search->dwells_held = 0;
    }
}

void aj_periodic_detector_search(aj_periodic_detector* detector, const aj_ring* samples) {
    detector->found_count = 0;
    for (size_t done = 0; done < AJ_SEARCH_SYMBOLS; done += FILTERED_SYMBOLS) {
        for (size_t antenna = 0; antenna < detector->antennas; ++antenna)
            match(detector, samples, antenna);
        for (size_t i = 0; i < FILTERED_SYMBOLS; ++i) {
            ++detector->symbols;
            for (int depth = 0; depth < AJ_MCS_DEPTHS; ++depth)
                if ((size_t)detector->symbols % aj_dwell(depth) == 0)
                    search_dwell(detector, depth, detector->symbols);
        }
    }
}
