#include "ofdm/receive/stages/detector.h"

#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

enum { LEVELLING_RUN = 16, MAX_SIDE_HYPOTHESES = 32 };

/* In standard deviations. Noise then fires the search under once in a million samples. */
static const float THRESHOLD = 5.0F;

/* In cycles per OFDM symbol: the offset that one correlator covers, and the step to the next. */
static const double HYPOTHESIS_REACH = 0.3;
static const double HYPOTHESIS_STEP = 0.5;

static size_t preamble_symbols(const aj_detector* self) {
    return 2 * self->layout.preamble_pairs;
}

static size_t preamble_length(const aj_detector* self) {
    return preamble_symbols(self) * self->layout.symbol_length;
}

static void make_templates(aj_detector* self, const aj_complex* pilots) {
    const aj_layout* layout = &self->layout;
    for (size_t sequence = 0; sequence < 2; ++sequence) {
        aj_complex* symbol = self->analysis.in;
        memset(symbol, 0, self->block * sizeof *symbol);
        for (size_t subcarrier = 0; subcarrier < layout->subcarriers; ++subcarrier) {
            const double cycles = aj_subcarrier_bin(layout, subcarrier) / (double)layout->fft_size;
            const double complex step = aj_phasor(cycles);
            double complex value = pilots[sequence * layout->subcarriers + subcarrier] *
                                   aj_phasor(-cycles * (double)layout->prefix);
            for (size_t n = 0; n < layout->symbol_length; ++n, value *= step)
                symbol[n] += (aj_complex)value;
        }
        aj_fft_run(&self->analysis);
        const float scale = 1 / ((float)self->block * (float)layout->symbol_length);
        for (size_t bin = 0; bin < self->block; ++bin)
            self->templates[sequence][bin] = conjf(self->analysis.out[bin]) * scale;
    }
}

aj_status aj_detector_init(aj_detector* detector, aj_pool* pool, const aj_burst_map* map,
                           size_t antennas, double max_cfo) {
    const aj_layout* layout = &map->layout;
    detector->layout = *layout;
    if (layout->is_keyed)
        detector->layout.preamble_pairs = 1;
    memcpy(detector->signs, map->signs, sizeof map->signs);
    detector->antennas = antennas;
    detector->window = aj_max(4, layout->prefix * 3 / 4);
    const size_t min_block = (layout->is_keyed ? 8 : 4) * preamble_length(detector);
    for (detector->block = 1024; detector->block < min_block;)
        detector->block *= 2;
    const size_t block = detector->block;
    detector->starts = block - preamble_length(detector) - detector->window;
    detector->max_cfo = max_cfo * (double)layout->symbol_length;
    const double uncovered = detector->max_cfo - HYPOTHESIS_REACH;
    detector->side_hypotheses =
        (int)fmin(ceil(fmax(uncovered, 0) / HYPOTHESIS_STEP), MAX_SIDE_HYPOTHESES);
    for (size_t i = 0; i < 2; ++i) {
        detector->templates[i] = AJ_TAKE(pool, aj_complex, block);
        detector->rotations[i] = AJ_TAKE(pool, aj_complex, block);
        detector->energies[i] = AJ_TAKE(pool, float, block);
    }
    detector->spectra = AJ_TAKE(pool, aj_complex, antennas * block);
    detector->first_match = AJ_TAKE(pool, aj_complex, block);
    detector->rotation_sum = AJ_TAKE(pool, aj_complex, block);
    detector->energy_sum = AJ_TAKE(pool, float, block);
    detector->scores = AJ_TAKE(pool, float, block);
    detector->offsets = AJ_TAKE(pool, float, block);
    AJ_TRY(aj_fft_init(&detector->analysis, pool, block, AJ_FFT_FORWARD));
    AJ_TRY(aj_fft_init(&detector->synthesis, pool, block, AJ_FFT_INVERSE));
    make_templates(detector, map->preamble_symbols);
    return AJ_OK;
}

/* With every short run at the same power, a pulse weighs no more than the samples it hides. */
static void transform_levelled(aj_detector* self, const aj_complex* samples, aj_complex* spectrum) {
    const aj_samples_kernel* kernel = aj_samples();
    kernel->energies(self->energy_sum, samples, LEVELLING_RUN, self->block / LEVELLING_RUN);
    for (size_t n = 0; n < self->block; n += LEVELLING_RUN) {
        const float energy = self->energy_sum[n / LEVELLING_RUN];
        if (energy > 1e-30F && energy < INFINITY)
            kernel->scale(self->analysis.in + n, samples + n, sqrtf(LEVELLING_RUN / energy),
                          LEVELLING_RUN);
        else
            memset(self->analysis.in + n, 0, LEVELLING_RUN * sizeof *samples);
    }
    aj_fft_run(&self->analysis);
    memcpy(spectrum, self->analysis.out, self->block * sizeof *spectrum);
}

/* Leaves the correlation with one pilot symbol, moved up by `shift` bins, in synthesis.out. */
static void match(aj_detector* self, const aj_complex* spectrum, size_t sequence, size_t shift) {
    const aj_complex* template = self->templates[sequence];
    const unsigned unwrapped = (unsigned)(self->block - shift);
    volk_32fc_x2_multiply_32fc(self->synthesis.in + shift, spectrum + shift, template, unwrapped);
    volk_32fc_x2_multiply_32fc(self->synthesis.in, spectrum, template + unwrapped, (unsigned)shift);
    aj_fft_run(&self->synthesis);
}

/* rotations[0] is how the match with sequence 0 continues into sequence 1 one symbol later, and
 * rotations[1] the other way round. */
static void correlate(aj_detector* self, size_t shift) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t later = self->layout.symbol_length;
    for (size_t i = 0; i < 2; ++i) {
        memset(self->rotations[i], 0, self->block * sizeof(aj_complex));
        memset(self->energies[i], 0, self->block * sizeof(float));
    }
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        const aj_complex* matches[2] = {self->first_match, self->synthesis.out};
        match(self, self->spectra + antenna * self->block, 0, shift);
        memcpy(self->first_match, self->synthesis.out, self->block * sizeof(aj_complex));
        match(self, self->spectra + antenna * self->block, 1, shift);
        for (size_t i = 0; i < 2; ++i) {
            samples->conjugate_multiply_add(self->rotations[i], matches[i], matches[1 - i] + later,
                                            self->block - later);
            samples->power_add(self->energies[self->layout.tx_antennas == 1 ? i : 0], matches[i], 1,
                               self->block);
        }
    }
}

/* Adds up the preamble's symbols for each place where it might start. */
static void add_symbols(aj_detector* self) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t count = self->starts + self->window;
    const bool alamouti = self->layout.tx_antennas == 2;
    if (alamouti)
        samples->scale_add(self->rotations[1], self->rotations[0], -1, self->block);
    memset(self->rotation_sum, 0, count * sizeof *self->rotation_sum);
    memset(self->energy_sum, 0, count * sizeof *self->energy_sum);
    for (size_t symbol = 0; symbol < preamble_symbols(self); ++symbol) {
        const size_t at = symbol * self->layout.symbol_length;
        const size_t odd = symbol % 2;
        volk_32f_x2_add_32f(self->energy_sum, self->energy_sum,
                            self->energies[alamouti ? 0 : odd] + at, (unsigned)count);
        if (symbol + 1 == preamble_symbols(self))
            break;
        float sign = self->signs[symbol / 2] * self->signs[(symbol + 1) / 2];
        if (alamouti && odd)
            sign = -sign;
        samples->scale_add(self->rotation_sum, self->rotations[alamouti ? 1 : odd] + at, sign,
                           count);
    }
}

double aj_detector_deviation(const aj_detector* detector, size_t symbols) {
    const aj_layout* layout = &detector->layout;
    const size_t terms = symbols * layout->tx_antennas * detector->antennas * detector->window;
    const double oversampling = (double)layout->fft_size / (double)layout->subcarriers;
    return sqrt(oversampling * (3 - 2 / (double)symbols) / (double)terms);
}

static void score(aj_detector* self, double centre) {
    const aj_layout* layout = &self->layout;
    const double symbols = (double)preamble_symbols(self);
    const double terms = symbols * (double)(layout->tx_antennas * self->antennas * self->window);
    const double deviation = aj_detector_deviation(self, preamble_symbols(self));
    /* At the edge of pure silence, a few symbols would otherwise pass for a whole preamble. */
    const double min_noise =
        0.4 * terms * (double)layout->subcarriers / (double)layout->symbol_length;
    double complex rotation = 0;
    double energy = 0;
    for (size_t n = 0; n + 1 < self->window; ++n) {
        rotation += self->rotation_sum[n];
        energy += self->energy_sum[n];
    }
    /* Every delay within one symbol, not only the channel's, gives the level of the noise. */
    const size_t count = self->starts + self->window;
    for (size_t first = 0; first < self->starts; first += layout->symbol_length / 2) {
        const size_t from =
            aj_min(first - aj_min(first, layout->symbol_length / 4), count - layout->symbol_length);
        float around = 0;
        volk_32f_accumulator_s32f(&around, self->energy_sum + from,
                                  (unsigned)layout->symbol_length);
        const double noise =
            fmax(around * (double)self->window / (double)layout->symbol_length, min_noise);
        const double needed = noise * (1 + THRESHOLD * deviation);
        for (size_t n = first; n < aj_min(first + layout->symbol_length / 2, self->starts); ++n) {
            rotation += self->rotation_sum[n + self->window - 1];
            energy += self->energy_sum[n + self->window - 1];
            if (4 * aj_power(rotation) > (needed - energy) * fabs(needed - energy)) {
                /* A strong preamble raises the noise estimate, so peaks are ranked without it. */
                const double value = 2 * sqrt(aj_power(rotation)) + energy;
                if (value > self->scores[n]) {
                    self->scores[n] = (float)value;
                    const double cycles = carg(rotation) / AJ_TWO_PI;
                    self->offsets[n] = (float)(cycles + round(centre - cycles));
                }
            }
            rotation -= self->rotation_sum[n];
            energy -= self->energy_sum[n];
        }
    }
}

/* A preamble also scores when it overlaps the right place by only some symbols, so a peak counts
 * once nothing higher has followed within a preamble's length. */
static aj_detection pick_peak(const aj_detector* self) {
    size_t first = 0;
    while (first < self->starts && self->scores[first] == 0)
        ++first;
    const size_t span = preamble_length(self) - self->layout.symbol_length + self->window;
    size_t best = first;
    for (size_t n = first; n < aj_min(best + span, self->starts); ++n)
        if (self->scores[n] > self->scores[best])
            best = n;
    if (best + span > self->starts && first > 0)
        return (aj_detection){.position = (ptrdiff_t)first};
    return (aj_detection){
        .found = true,
        .position = (ptrdiff_t)(best + self->window / 2) - (ptrdiff_t)(self->layout.prefix / 2),
        .resume = best + self->layout.symbol_length / 2,
        .cfo = self->offsets[best] / (double)self->layout.symbol_length,
    };
}

void aj_detector_load(aj_detector* detector, const aj_complex* const* samples) {
    for (size_t antenna = 0; antenna < detector->antennas; ++antenna)
        transform_levelled(detector, samples[antenna],
                           detector->spectra + antenna * detector->block);
}

double aj_detector_correlate(aj_detector* detector, int hypothesis) {
    const double bins_per_cycle = (double)detector->block / (double)detector->layout.symbol_length;
    const double centre = hypothesis * HYPOTHESIS_STEP;
    const long shift = lround(centre * bins_per_cycle) + (long)detector->block;
    correlate(detector, (size_t)shift % detector->block);
    add_symbols(detector);
    return centre;
}

aj_detection aj_detector_search(aj_detector* detector, const aj_complex* const* samples) {
    aj_detector_load(detector, samples);
    memset(detector->scores, 0, detector->starts * sizeof *detector->scores);
    for (int side = -detector->side_hypotheses; side <= detector->side_hypotheses; ++side)
        score(detector, aj_detector_correlate(detector, side));
    return pick_peak(detector);
}
