#include "ofdm/receive/stages/detector.h"

#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

enum { LEVELLING_RUN = 16 };

/* In standard deviations. Noise then causes under one false alarm in a million samples. */
static const float THRESHOLD = 5.0F;

/* A lower threshold for cells of several delays, which give both signal and noise fewer trials. */
static const float CELL_THRESHOLD = 4.7F;

/* A later peak with this share of a peak's score sets is_overrun. */
static const float ABOUT_AS_STRONG = 0.8F;

/* In cycles per OFDM symbol: the offset that a lone filter covers, and the widest search. */
static const double NARROW_REACH = 0.3;
static const double WIDEST_REACH = 16.3;

/* The spacing of the bank's filters, and the range covered beyond the outermost, in cycles per OFDM
 * symbol. No offset then loses over 1 dB. */
static const double MAX_STEP = 0.78;
static const double MIN_STEP = 0.25;
static const double EDGE_REACH = 0.25;

static size_t preamble_symbols(const aj_detector* self) {
    return 2 * self->layout.preamble_pairs;
}

static size_t preamble_length(const aj_detector* self) {
    return preamble_symbols(self) * self->layout.symbol_length;
}

static size_t cells_in(const aj_detector* self, size_t samples) {
    return samples / self->stride;
}

static void write_symbols(const aj_layout* layout, const aj_complex* pilots, aj_complex* symbols) {
    for (size_t i = 0; i < 2 * layout->subcarriers; ++i) {
        aj_complex* symbol = symbols + i / layout->subcarriers * layout->symbol_length;
        const double cycles =
            aj_subcarrier_bin(layout, i % layout->subcarriers) / (double)layout->fft_size;
        const double complex step = aj_phasor(cycles);
        double complex value = pilots[i] * aj_phasor(-cycles * (double)layout->prefix);
        for (size_t n = 0; n < layout->symbol_length; ++n, value *= step)
            symbol[n] += (aj_complex)value;
    }
}

static aj_status setup_narrow(aj_detector* self, aj_pool* pool, const aj_complex* symbols) {
    const size_t length = self->layout.symbol_length;
    for (size_t sequence = 0; sequence < 2; ++sequence)
        self->templates[sequence] = AJ_TAKE(pool, aj_complex, self->block);
    self->spectra = AJ_TAKE(pool, aj_complex, self->antennas * self->block);
    self->first_match = AJ_TAKE(pool, aj_complex, self->block);
    AJ_TRY(aj_fft_init(&self->synthesis, pool, self->block, AJ_FFT_INVERSE));
    self->hypotheses->deviation = 1;
    for (size_t sequence = 0; sequence < 2; ++sequence) {
        memcpy(self->analysis.in, symbols + sequence * length, length * sizeof *symbols);
        aj_fft_run(&self->analysis);
        aj_samples()->conjugate(self->templates[sequence], self->analysis.out,
                                1 / ((float)self->block * (float)length), self->block);
    }
    return AJ_OK;
}

static size_t common_divisor(size_t a, size_t b) {
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static void plan_groups(aj_detector* self) {
    self->groups = self->width = self->stride = 1;
    if (self->max_cfo <= NARROW_REACH)
        return;
    const double side = ceil((fmin(self->max_cfo, WIDEST_REACH) - EDGE_REACH) / MAX_STEP);
    self->groups = aj_divide_up(2 * (size_t)side, AJ_BANK_OFFSETS - 1);
    self->width = AJ_BANK_WIDTH;
    self->stride = common_divisor(common_divisor(self->layout.symbol_length, self->window),
                                  aj_divide_up(self->window, AJ_WINDOW_CELLS));
}

/* One filter lies at offset 0. In a group, the filters' hypotheses come first, and then those
 * halfway between filters. */
static aj_status setup_wide(aj_detector* self, aj_pool* pool, const aj_complex* symbols) {
    const size_t side = self->groups * (AJ_BANK_OFFSETS - 1) / 2;
    const double step =
        fmax((fmin(self->max_cfo, WIDEST_REACH) - EDGE_REACH) / (double)side, MIN_STEP);
    const double lowest = -step * (double)side;
    const double correlation = pow(sin(M_PI * step) / (M_PI * step), 2);
    for (size_t i = 0; i < self->groups * AJ_BANK_WIDTH; ++i) {
        const size_t steps = i / AJ_BANK_WIDTH * (AJ_BANK_OFFSETS - 1) + i % AJ_BANK_OFFSETS;
        const bool is_between = i % AJ_BANK_WIDTH >= AJ_BANK_OFFSETS;
        self->hypotheses[i].offset = lowest + step * ((double)steps + 0.5 * is_between);
        self->hypotheses[i].deviation = is_between ? (float)sqrt((1 + correlation) / 2) : 1;
        if (steps + is_between > 2 * side || (i + 1) % AJ_BANK_WIDTH == 0)
            self->hypotheses[i].deviation = INFINITY;
    }
    self->bank = (aj_correlator_bank){self->layout, self->antennas, self->block, self->stride,
                                      .groups = self->groups};
    const double length = (double)self->layout.symbol_length;
    return aj_correlator_bank_init(&self->bank, pool, symbols, lowest / length, step / length);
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
    detector->max_cfo = max_cfo * (double)layout->symbol_length;
    plan_groups(detector);
    detector->starts =
        cells_in(detector, block - preamble_length(detector) - detector->window) * detector->stride;
    /* The bank's last piece reaches beyond the block. */
    const size_t values = cells_in(detector, 2 * block) * detector->width;
    for (size_t i = 0; i < 2; ++i) {
        detector->energies[i] = AJ_TAKE(pool, float, values);
        detector->rotations[i] = AJ_TAKE(pool, float, 2 * values);
    }
    detector->energy_sum = AJ_TAKE(pool, float, values);
    detector->rotation_sum = AJ_TAKE(pool, float, 2 * values);
    detector->totals = aj_take_match_arrays(pool, values);
    detector->scores = AJ_TAKE(pool, float, block);
    detector->offsets = AJ_TAKE(pool, float, block);
    detector->hypotheses = AJ_TAKE(pool, aj_hypothesis, detector->groups * detector->width);
    aj_complex* symbols = AJ_TAKE(pool, aj_complex, 2 * layout->symbol_length);
    AJ_TRY(aj_fft_init(&detector->analysis, pool, block, AJ_FFT_FORWARD));
    write_symbols(layout, map->preamble_symbols, symbols);
    return (detector->width == 1 ? setup_narrow : setup_wide)(detector, pool, symbols);
}

/* Scales every short run to unit power, so that a pulse weighs no more than the samples it
 * hides. */
static void level(aj_detector* self, const aj_complex* samples) {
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
}

void aj_detector_load(aj_detector* detector, const aj_complex* const* samples) {
    detector->peaks = 0;
    for (size_t antenna = 0; antenna < detector->antennas; ++antenna) {
        level(detector, samples[antenna]);
        if (detector->width > 1) {
            aj_correlator_bank_load(&detector->bank, antenna, detector->analysis.in);
            continue;
        }
        aj_fft_run(&detector->analysis);
        memcpy(detector->spectra + antenna * detector->block, detector->analysis.out,
               detector->block * sizeof(aj_complex));
    }
}

/* Leaves the correlation with one pilot symbol in synthesis.out. */
static void match(aj_detector* self, size_t antenna, size_t sequence) {
    volk_32fc_x2_multiply_32fc(self->synthesis.in, self->spectra + antenna * self->block,
                               self->templates[sequence], (unsigned)self->block);
    aj_fft_run(&self->synthesis);
}

static void correlate_narrow(aj_detector* self) {
    const aj_samples_kernel* samples = aj_samples();
    const size_t later = self->layout.symbol_length;
    const bool alamouti = self->layout.tx_antennas == 2;
    aj_complex* const rotations[] = {(aj_complex*)self->rotations[0],
                                     (aj_complex*)self->rotations[1]};
    for (size_t i = 0; i < 2; ++i) {
        memset(rotations[i], 0, self->block * sizeof(aj_complex));
        memset(self->energies[i], 0, self->block * sizeof(float));
    }
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        const aj_complex* matches[2] = {self->first_match, self->synthesis.out};
        match(self, antenna, 0);
        memcpy(self->first_match, self->synthesis.out, self->block * sizeof(aj_complex));
        match(self, antenna, 1);
        for (size_t i = 0; i < 2; ++i) {
            samples->conjugate_multiply_add(rotations[i], matches[i], matches[1 - i] + later,
                                            self->block - later);
            samples->power_add(self->energies[alamouti ? 0 : i], matches[i], 1, self->block);
        }
    }
    if (alamouti)
        samples->scale_add(rotations[1], rotations[0], -1, self->block);
}

/* Adds up the preamble's symbols for each place where it might start. */
static void add_symbols(aj_detector* self, size_t filters) {
    const size_t count = cells_in(self, self->starts + self->window) * filters;
    const bool alamouti = self->layout.tx_antennas == 2;
    const float* energies[2 * AJ_MAX_FRONT_PAIRS];
    const float* rotations[2 * AJ_MAX_FRONT_PAIRS];
    float signs[2 * AJ_MAX_FRONT_PAIRS];
    const size_t symbols = preamble_symbols(self);
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
        const size_t at = symbol * cells_in(self, self->layout.symbol_length) * filters;
        const size_t odd = symbol % 2;
        energies[symbol] = self->energies[alamouti ? 0 : odd] + at;
        rotations[symbol] = self->rotations[alamouti ? 1 : odd] + 2 * at;
        signs[symbol] = self->signs[symbol / 2] * self->signs[(symbol + 1) / 2] *
                        (alamouti && odd ? -1.0F : 1.0F);
    }
    const aj_search_kernel* kernel = AJ_WIDEST_KERNEL(aj_search_kernel);
    kernel->add_up(self->energy_sum, energies, NULL, symbols, count);
    kernel->add_up(self->rotation_sum, rotations, signs, symbols - 1, 2 * count);
}

static void accumulate_narrow(aj_detector* self) {
    const aj_complex* rotations = (const aj_complex*)self->rotation_sum;
    float energy = 0;
    aj_complex rotation = 0;
    for (size_t n = 0; n < self->starts + self->window; ++n) {
        rotation += rotations[n];
        self->totals.energy[n + 1] = energy += self->energy_sum[n];
        self->totals.real[n + 1] = crealf(rotation);
        self->totals.imaginary[n + 1] = cimagf(rotation);
    }
}

/* Running totals over the cells, for each filter and each mean of two neighbouring filters. Cells
 * are `step` values apart. */
static void accumulate_wide(float* totals, const float* values, size_t step, size_t cells) {
    float sums[AJ_BANK_WIDTH] = {0};
    for (size_t cell = 0; cell < cells; ++cell, values += step) {
        for (size_t i = 0; i < AJ_BANK_OFFSETS; ++i) {
            sums[i] += values[i];
            sums[AJ_BANK_OFFSETS + i] += (values[i] + values[i + 1]) / 2;
        }
        memcpy(totals += AJ_BANK_WIDTH, sums, sizeof sums);
    }
}

void aj_detector_correlate(aj_detector* detector, size_t group) {
    if (detector->width == 1) {
        correlate_narrow(detector);
        add_symbols(detector, 1);
        accumulate_narrow(detector);
        return;
    }
    const size_t filters = AJ_BANK_OFFSETS;
    const size_t cells = cells_in(detector, detector->starts + detector->window);
    AJ_WIDEST_KERNEL(aj_search_kernel)
        ->correlate(&detector->bank, group, detector->energies, detector->rotations);
    add_symbols(detector, filters);
    accumulate_wide(detector->totals.energy, detector->energy_sum, filters, cells);
    accumulate_wide(detector->totals.real, detector->rotation_sum, 2 * filters, cells);
    accumulate_wide(detector->totals.imaginary, detector->rotation_sum + filters, 2 * filters,
                    cells);
}

double aj_detector_offset(const aj_detector* detector, size_t hypothesis, double complex rotation) {
    const double cycles = carg(rotation) / AJ_TWO_PI;
    return cycles + round(detector->hypotheses[hypothesis].offset - cycles);
}

double aj_detector_work(const aj_detector* detector) {
    const bool is_keyed = detector->layout.is_keyed;
    const double antennas = (double)detector->antennas;
    const double each_cell = is_keyed ? 32 : 12;
    const double each_sample =
        detector->width == 1 ? 3.5 * antennas + (is_keyed ? 4 : 2)
                             : antennas + (double)detector->groups *
                                              (8 * antennas + each_cell / (double)detector->stride);
    return each_sample * (double)detector->block + (is_keyed ? 90 : 15) * (double)detector->peaks;
}

double aj_detector_deviation(const aj_detector* detector, size_t symbols) {
    const aj_layout* layout = &detector->layout;
    const size_t terms = symbols * layout->tx_antennas * detector->antennas * detector->window;
    const double oversampling = (double)layout->fft_size / (double)layout->subcarriers;
    return sqrt(oversampling * (3 - 2 / (double)symbols) / (double)terms);
}

/* Records the peaks among the elements from `first` to `end` that exceed needed[lane]. */
static void note_peaks(aj_detector* self, size_t group, size_t first, size_t end,
                       const float* needed) {
    const size_t width = self->width;
    const size_t window = cells_in(self, self->window) * width;
    const aj_search_kernel* kernel = AJ_WIDEST_KERNEL(aj_search_kernel);
    for (size_t at = first;
         (at = kernel->find_in_window(self->totals, window, needed, width, at, end)) < end; ++at) {
        const aj_match match = aj_match_between(self->totals, at, at + window);
        const size_t cell = width == 1 ? at : at / AJ_BANK_WIDTH;
        ++self->peaks;
        /* A strong preamble raises the noise estimate, so peaks are ranked without it. */
        const float value = (float)(match.energy + 2 * sqrt(aj_power(match.rotation)));
        if (value > self->scores[cell]) {
            self->scores[cell] = value;
            self->offsets[cell] =
                (float)aj_detector_offset(self, group * width + at % width, match.rotation);
        }
    }
}

static void score(aj_detector* self, size_t group) {
    const aj_layout* layout = &self->layout;
    const size_t symbols = preamble_symbols(self);
    const size_t terms = symbols * layout->tx_antennas * self->antennas * self->window;
    const float threshold = self->stride == 1 ? THRESHOLD : CELL_THRESHOLD;
    float margins[AJ_BANK_WIDTH];
    for (size_t lane = 0; lane < self->width; ++lane)
        margins[lane] = 1 + threshold * (float)aj_detector_deviation(self, symbols) *
                                self->hypotheses[group * self->width + lane].deviation;
    /* At the edge of pure silence, a few symbols would otherwise pass for a whole preamble. */
    const float min_noise =
        0.4F * (float)terms * (float)layout->subcarriers / (float)layout->symbol_length;
    /* Every delay within one symbol, not only the channel's, gives the level of the noise. */
    const float share = (float)self->window / (float)layout->symbol_length;
    const size_t width = self->width;
    const size_t symbol = cells_in(self, layout->symbol_length);
    const size_t starts = cells_in(self, self->starts);
    const size_t latest = cells_in(self, self->starts + self->window) - symbol;
    for (size_t first = 0; first < starts; first += symbol / 2) {
        const float* totals =
            self->totals.energy + aj_min(first - aj_min(first, symbol / 4), latest) * width;
        float needed[AJ_BANK_WIDTH];
        for (size_t lane = 0; lane < width; ++lane) {
            const float noise = share * (totals[symbol * width + lane] - totals[lane]);
            needed[lane] = margins[lane] * (noise > min_noise ? noise : min_noise);
        }
        note_peaks(self, group, first * width, aj_min(first + symbol / 2, starts) * width, needed);
    }
}

/* In cells: how far from the true start a partly overlapping preamble still scores. */
static size_t peak_span(const aj_detector* self) {
    return cells_in(self, preamble_length(self) - self->layout.symbol_length + self->window);
}

static bool is_overrun(const aj_detector* self, size_t peak) {
    const size_t header =
        cells_in(self, 2 * self->layout.header_pairs * self->layout.symbol_length);
    const size_t end = aj_min(peak + header, cells_in(self, self->starts));
    for (size_t n = peak + peak_span(self); n < end; ++n)
        if (self->scores[n] > ABOUT_AS_STRONG * self->scores[peak])
            return true;
    return false;
}

/* A peak counts once nothing higher has followed within its span. */
static aj_detection pick_peak(const aj_detector* self, size_t first) {
    const size_t starts = cells_in(self, self->starts);
    while (first < starts && self->scores[first] == 0)
        ++first;
    const size_t span = peak_span(self);
    size_t best = first;
    for (size_t n = first; n < aj_min(best + span, starts); ++n)
        if (self->scores[n] > self->scores[best])
            best = n;
    if (best + span > starts && first > 0)
        return (aj_detection){.position = (ptrdiff_t)(first * self->stride)};
    const size_t delay = best * self->stride;
    return (aj_detection){
        .found = true,
        .position = (ptrdiff_t)(delay + self->window / 2) - (ptrdiff_t)(self->layout.prefix / 2),
        .resume = delay + self->layout.symbol_length / 2,
        .cfo = self->offsets[best] / (double)self->layout.symbol_length,
        .is_overrun = is_overrun(self, best),
    };
}

aj_detection aj_detector_search(aj_detector* detector, const aj_complex* const* samples) {
    aj_detector_load(detector, samples);
    memset(detector->scores, 0, cells_in(detector, detector->starts) * sizeof *detector->scores);
    for (size_t group = 0; group < detector->groups; ++group) {
        aj_detector_correlate(detector, group);
        score(detector, group);
    }
    return pick_peak(detector, 0);
}

bool aj_detector_sees_loop(const aj_detector* detector) {
    const size_t starts = cells_in(detector, detector->starts);
    const size_t pair = cells_in(detector, 2 * detector->layout.symbol_length);
    size_t with_peak = 0;
    for (size_t first = 0; detector->peaks && first + pair <= starts; first += pair) {
        size_t n = first;
        while (n < first + pair && detector->scores[n] == 0)
            ++n;
        with_peak += n < first + pair;
    }
    return with_peak >= aj_max(starts / pair * 7 / 8, 2 * detector->layout.preamble_pairs + 1);
}

aj_detection aj_detector_search_on(const aj_detector* detector, aj_detection false_one) {
    const size_t peak = cells_in(detector, false_one.resume - detector->layout.symbol_length / 2);
    return pick_peak(detector, peak + peak_span(detector));
}
