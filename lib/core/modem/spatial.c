#include "base/cholesky.h"
#include "base/pool.h"
#include "base/samples_kernel.h"
#include "modem/spatial_kernel.h"

#include <string.h>

enum { MMSE_RUN = 64, LAYERS = AJ_MAX_VBLAST_ANTENNAS };

struct aj_spatial_detector {
    aj_pool pool;
    aj_spatial_plan plan;
    aj_algorithm algorithm;
    bool uses_mmse;
    float mmse_snr[LAYERS]; /* with it, plan.matched is the unbiased MMSE filter */
};

aj_status aj_spatial_kind_parse(const char* text, aj_spatial_kind* kind) {
    int index = 0;
    AJ_TRY(aj_parse_setting("scheme", text, &index));
    *kind = (aj_spatial_kind)(AJ_SPATIAL_SM + index);
    return AJ_OK;
}

aj_status aj_spatial_check(const aj_spatial* scheme) {
    AJ_REQUIRE(scheme);
    AJ_TRY(aj_check_range("scheme", scheme->kind, AJ_SPATIAL_SM, AJ_SPATIAL_VBLAST));
    AJ_TRY(aj_check_range("modulation", scheme->modulation, AJ_BPSK, AJ_64QAM));
    const int antennas = scheme->tx_antennas;
    if (scheme->kind == AJ_SPATIAL_VBLAST)
        return aj_check_range("tx_antennas", antennas, 2, AJ_MAX_VBLAST_ANTENNAS);
    if (antennas < 2 || antennas > AJ_MAX_TX_ANTENNAS || antennas & (antennas - 1))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "tx_antennas must be 2, 4, 8, 16 or 32 for spatial modulation, not %d",
                       antennas);
    return AJ_OK;
}

size_t aj_spatial_bits(const aj_spatial* scheme) {
    const size_t antennas = (size_t)scheme->tx_antennas;
    return scheme->kind == AJ_SPATIAL_SM ? (size_t)__builtin_ctzl(antennas) + scheme->modulation
                                         : antennas * scheme->modulation;
}

static void list_points(const aj_spatial* scheme, aj_complex* points) {
    const size_t size = (size_t)1 << scheme->modulation;
    uint8_t bits[64 * AJ_64QAM];
    uint8_t* next = bits;
    for (uint32_t label = 0; label < size; ++label)
        aj_put_bits(&next, label, scheme->modulation);
    aj_map(scheme->modulation, bits, size, points);
    if (scheme->kind == AJ_SPATIAL_VBLAST)
        aj_samples()->scale(points, points, 1 / sqrtf((float)scheme->tx_antennas), size);
}

void aj_spatial_map(const aj_spatial* scheme, const uint8_t* bits, size_t uses,
                    aj_complex* const* out) {
    const size_t antennas = (size_t)scheme->tx_antennas;
    aj_complex points[64];
    list_points(scheme, points);
    for (size_t tx = 0; tx < antennas; ++tx)
        memset(out[tx], 0, uses * sizeof(aj_complex));
    for (size_t use = 0; use < uses; ++use) {
        const bool one_sends = scheme->kind == AJ_SPATIAL_SM;
        const size_t first = one_sends ? aj_take_bits(&bits, (size_t)__builtin_ctzl(antennas)) : 0;
        for (size_t tx = first; tx < (one_sends ? first + 1 : antennas); ++tx)
            out[tx][use] = points[aj_take_bits(&bits, scheme->modulation)];
    }
}

static aj_status setup(aj_spatial_detector* self, const aj_spatial* scheme, int rx_antennas,
                       aj_algorithm algorithm) {
    AJ_TRY(aj_spatial_check(scheme));
    AJ_TRY(aj_check_setting("spatial_receiver.rx_antennas", rx_antennas));
    AJ_TRY(aj_check_range("algorithm", algorithm, AJ_LOG_MAP, AJ_WINDOWED));
    self->plan.scheme = *scheme;
    self->plan.rx_antennas = (size_t)rx_antennas;
    self->plan.exact = algorithm == AJ_LOG_MAP;
    self->algorithm = algorithm;
    self->uses_mmse = (uint64_t)1 << aj_spatial_bits(scheme) > AJ_MAX_CANDIDATES;
    list_points(scheme, self->plan.points);
    self->plan.energies = AJ_TAKE(&self->pool, float, AJ_MAX_CANDIDATES);
    self->plan.scratch = AJ_TAKE(&self->pool, float, AJ_SPATIAL_SCRATCH);
    return aj_pool_status(&self->pool);
}

aj_status aj_spatial_detector_create(const aj_spatial* scheme, int rx_antennas,
                                     aj_algorithm algorithm, aj_spatial_detector** detector) {
    AJ_CREATE(aj_spatial_detector, detector, setup(self, scheme, rx_antennas, algorithm));
}

void aj_spatial_detector_destroy(aj_spatial_detector* detector) {
    aj_destroy(detector);
}

static double complex gram(const aj_spatial_plan* plan, const aj_complex* gains, size_t row,
                           size_t column) {
    double complex sum = 0;
    for (size_t rx = 0; rx < plan->rx_antennas; ++rx)
        sum += (double complex)plan->matched[row][rx] *
               gains[rx * (size_t)plan->scheme.tx_antennas + column];
    return sum;
}

/* Each antenna in turn adds its own energy, and its overlap with the antennas after it. */
static void tabulate_candidates(aj_spatial_plan* plan, const aj_complex* gains) {
    const size_t antennas = (size_t)plan->scheme.tx_antennas;
    const size_t size = (size_t)1 << plan->scheme.modulation;
    plan->energies[0] = 0;
    size_t count = 1;
    for (size_t tx = antennas; tx-- > 0; count *= size) {
        double complex row[LAYERS];
        for (size_t other = tx; other < antennas; ++other)
            row[other] = gram(plan, gains, tx, other);
        for (size_t rest = 0; rest < count; ++rest) {
            double complex overlap = 0;
            for (size_t other = antennas - 1, labels = rest; other > tx;
                 --other, labels >>= plan->scheme.modulation)
                overlap += row[other] * plan->points[labels & (size - 1)];
            for (size_t label = size; label-- > 0;) {
                const double complex point = plan->points[label];
                plan->energies[label * count + rest] =
                    (float)(plan->energies[rest] + creal(row[tx]) * aj_power(point) +
                            2 * creal(conj(point) * overlap));
            }
        }
    }
}

/* From the gains themselves: with fewer receive antennas than layers the system is nearly singular
 * at high SNR, and rounding them to floats again would spoil it. */
static void design_mmse(aj_spatial_detector* self, const aj_complex* gains, double noise_power) {
    aj_spatial_plan* plan = &self->plan;
    const size_t n = (size_t)plan->scheme.tx_antennas;
    double complex factor[LAYERS * LAYERS];
    for (size_t row = 0; row < n; ++row)
        for (size_t column = 0; column <= row; ++column) {
            double complex sum = 0;
            for (size_t rx = 0; rx < plan->rx_antennas; ++rx)
                sum += conj(gains[rx * n + row]) * (double complex)gains[rx * n + column];
            factor[row * n + column] = sum / ((double)n * noise_power) + (row == column);
        }
    const bool usable = aj_cholesky(factor, n);
    aj_complex filter[LAYERS][AJ_MAX_RX_ANTENNAS] = {{0}};
    for (size_t tx = 0; tx < n; ++tx) {
        double complex column[LAYERS] = {0};
        column[tx] = 1;
        if (usable)
            aj_cholesky_solve(factor, n, column);
        const double error = creal(column[tx]);
        self->mmse_snr[tx] = (float)(1 / error - 1);
        for (size_t rx = 0; rx < plan->rx_antennas && error < 1; ++rx) {
            double complex sum = 0;
            for (size_t other = 0; other < n; ++other)
                sum += column[other] * gains[rx * n + other];
            filter[tx][rx] =
                (aj_complex)(conj(sum) / (noise_power * sqrt((double)n) * (1 - error)));
        }
    }
    memcpy(plan->matched, filter, sizeof filter);
}

void aj_spatial_set_channel(aj_spatial_detector* detector, const aj_complex* gains,
                            double noise_power) {
    aj_spatial_plan* plan = &detector->plan;
    const size_t antennas = (size_t)plan->scheme.tx_antennas;
    const float scale = (float)(1 / noise_power);
    for (size_t tx = 0; tx < antennas; ++tx) {
        for (size_t rx = 0; rx < plan->rx_antennas; ++rx)
            plan->matched[tx][rx] = conjf(gains[rx * antennas + tx]) * scale;
        plan->energies[tx] = (float)creal(gram(plan, gains, tx, tx));
    }
    if (detector->uses_mmse)
        design_mmse(detector, gains, noise_power);
    else if (plan->scheme.kind == AJ_SPATIAL_VBLAST)
        tabulate_candidates(plan, gains);
}

static void detect_layer(aj_spatial_detector* self, const aj_complex* const* in, size_t first,
                         size_t run, size_t tx, float* llrs) {
    const aj_spatial_plan* plan = &self->plan;
    const size_t bits = plan->scheme.modulation;
    aj_complex symbols[MMSE_RUN] = {0};
    float snr[MMSE_RUN];
    for (size_t rx = 0; rx < plan->rx_antennas; ++rx)
        aj_samples()->filter_add(symbols, in[rx] + first, &plan->matched[tx][rx], 1, run);
    for (size_t use = 0; use < MMSE_RUN; ++use)
        snr[use] = self->mmse_snr[tx];
    float layer[MMSE_RUN * AJ_64QAM];
    aj_demap(plan->scheme.modulation, self->algorithm, symbols, snr, run, layer);
    for (size_t use = 0; use < run; ++use)
        memcpy(llrs + (first + use) * aj_spatial_bits(&plan->scheme) + tx * bits,
               layer + use * bits, bits * sizeof *llrs);
}

void aj_spatial_detect(aj_spatial_detector* detector, const aj_complex* const* in, size_t uses,
                       float* llrs) {
    if (!detector->uses_mmse) {
        AJ_KERNEL(aj_spatial_kernel)->detect(&detector->plan, in, uses, llrs);
        return;
    }
    for (size_t first = 0; first < uses; first += MMSE_RUN)
        for (size_t tx = 0; tx < (size_t)detector->plan.scheme.tx_antennas; ++tx)
            detect_layer(detector, in, first, aj_min(MMSE_RUN, uses - first), tx, llrs);
}
