#include "ffh/receive/acquisition.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

enum { NEIGHBOURS = 32, MAX_REACH = 64, PEAK_ROWS = 3, STEADY_ROWS = 128 };

static const float BIN_LIMIT = 6;

/* In noise, each hop adds a mean and a variance of just under 1 to a score. Strong tones raise the
 * variance. A detection must lie this many standard deviations above the mean. */
static const float THRESHOLD_DEVIATIONS = 6.2F;

static size_t width_of(const aj_acquisition* self) {
    return 2 * self->reach + 1;
}

aj_status aj_acquisition_init(aj_acquisition* search, aj_pool* pool, const aj_hop_plan* plan,
                              size_t antennas, double max_cfo_hz) {
    AJ_TRY(aj_check_setting("max_cfo_hz", max_cfo_hz));
    const size_t size = 2 * plan->hop_length;
    const double half_tones = max_cfo_hz / plan->format.waveform.sample_rate * (double)size;
    search->plan = plan;
    search->antennas = antennas;
    search->reach = aj_min((size_t)fmin(half_tones + 0.75, MAX_REACH), size / 4);
    AJ_TRY(aj_fft_init(&search->fft, pool, size, AJ_FFT_FORWARD));
    search->bins = AJ_TAKE(pool, size_t, plan->preamble_hops);
    search->row = AJ_TAKE(pool, float, size + 2 * search->reach);
    search->heard = AJ_TAKE(pool, float, size);
    search->steady = AJ_TAKE(pool, float, antennas* size);
    search->scores = AJ_TAKE(pool, float, 2 * plan->preamble_hops * width_of(search));
    AJ_TRY(aj_pool_status(pool));
    for (size_t hop = 0; hop < plan->preamble_hops; ++hop)
        search->bins[hop] = 2 * aj_hop_bin(plan, aj_hop_place_of(plan, hop), 0);
    return AJ_OK;
}

void aj_acquisition_forget(aj_acquisition* search) {
    search->variance = 1 / (float)search->antennas;
    for (size_t antenna = 0; antenna < search->antennas; ++antenna)
        search->remembered[antenna] = 3;
    for (size_t bin = 0; bin < search->antennas * search->fft.size; ++bin)
        search->steady[bin] = 1;
}

void aj_acquisition_restart(aj_acquisition* search) {
    search->rows = 0;
    search->best = (aj_ffh_candidate){0};
    memset(search->scores, 0, 2 * search->plan->preamble_hops * width_of(search) * sizeof(float));
}

/* A bin's steady level is kept as a share of the row's mean, so a change of gain does not alter
 * it. */
static void divide_by_steady_levels(aj_acquisition* self, size_t antenna, float* restrict row) {
    const size_t size = self->fft.size;
    const float mean = aj_samples()->energy(self->fft.out, size) / (float)size;
    memset(row, 0, size * sizeof(float));
    if (!(mean > 1e-35F))
        return;
    aj_samples()->power_add(row, self->fft.out, 1 / mean, size);
    self->remembered[antenna] = aj_min(self->remembered[antenna] + 1, STEADY_ROWS);
    const float rate = 1 / (float)self->remembered[antenna];
    float* restrict steady = self->steady + antenna * size;
    for (size_t bin = 0; bin < size; ++bin) {
        row[bin] /= steady[bin];
        const float change = (row[bin] < BIN_LIMIT ? row[bin] : BIN_LIMIT) - 1;
        steady[bin] = steady[bin] * (1 + rate * change) + 1e-12F;
    }
}

static void measure_antenna(aj_acquisition* self, size_t antenna, const aj_complex* window,
                            float* row) {
    const size_t size = self->fft.size;
    aj_samples()->scale(self->fft.in, window, 1 / (float)size, size / 2);
    aj_fft_run(&self->fft);
    divide_by_steady_levels(self, antenna, row);
    for (size_t first = 0, count; first < size; first += count) {
        count = size - first < 2 * NEIGHBOURS ? size - first : NEIGHBOURS;
        float sum = 0;
        volk_32f_accumulator_s32f(&sum, row + first, (unsigned)count);
        const float scale = (float)count / (sum + 1e-30F);
        for (size_t bin = first; bin < first + count; ++bin)
            row[bin] = row[bin] * scale < BIN_LIMIT ? row[bin] * scale : BIN_LIMIT;
    }
}

void aj_acquisition_measure_row(aj_acquisition* search, const aj_complex* const* windows) {
    const size_t size = search->fft.size;
    float* row = search->row + search->reach;
    measure_antenna(search, 0, windows[0], row);
    for (size_t antenna = 1; antenna < search->antennas; ++antenna) {
        measure_antenna(search, antenna, windows[antenna], search->heard);
        for (size_t bin = 0; bin < size; ++bin)
            row[bin] += (search->heard[bin] - row[bin]) / (float)(antenna + 1);
    }
    const float spread = aj_samples()->energy((const aj_complex*)row, size / 2) / (float)size - 1;
    search->variance += (spread - search->variance) / STEADY_ROWS;
    memcpy(search->row, row + size - search->reach, search->reach * sizeof(float));
    memcpy(row + size, row, search->reach * sizeof(float));
}

bool aj_acquisition_add_row(aj_acquisition* search, const aj_complex* const* windows) {
    const size_t hops = search->plan->preamble_hops;
    const size_t ring = 2 * hops;
    const size_t width = width_of(search);
    aj_acquisition_measure_row(search, windows);
    /* This row is hop h of the preamble that would have started 2 h rows ago. */
    float* scores = NULL;
    for (size_t hop = 0, start = search->rows % ring; hop < hops;
         ++hop, start += start < 2 ? ring - 2 : -(size_t)2) {
        scores = search->scores + start * width;
        const float* heard = search->row + search->bins[hop];
        for (size_t i = 0; i < width; ++i)
            scores[i] += heard[i];
    }
    const size_t start = search->rows++ - (ring - 2);
    const float threshold =
        (float)hops + THRESHOLD_DEVIATIONS * sqrtf((float)hops * aj_acquisition_variance(search));
    for (size_t i = 0; scores && i < width; ++i) {
        if (scores[i] > threshold && scores[i] > search->best.score && search->rows > ring - 2)
            search->best =
                (aj_ffh_candidate){start, ((double)i - (double)search->reach) / 2, scores[i]};
        scores[i] = 0;
    }
    return search->best.score > 0 && start == search->best.row + PEAK_ROWS;
}
