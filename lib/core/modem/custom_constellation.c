#include <antijam/custom_constellation.h>

#include "base/error.h"
#include "base/llr_kernel.h"
#include "base/numeric.h"

#include <string.h>

aj_status aj_custom_constellation_init(aj_custom_constellation* constellation,
                                       const aj_complex* points, size_t count) {
    AJ_REQUIRE(constellation);
    if (count < 2 || count > AJ_MAX_POINTS || (count & (count - 1)))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "constellation must have 2, 4, 8 and so on up to %d points, not %zu",
                       AJ_MAX_POINTS, count);
    AJ_REQUIRE(points);
    double energy = 0;
    for (size_t label = 0; label < count; ++label)
        energy += aj_power(points[label]) / (double)count;
    if (!isfinite(energy) || energy == 0)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "constellation must have finite points, and not only 0");
    *constellation = (aj_custom_constellation){.bits = __builtin_ctz((unsigned)count)};
    for (size_t label = 0; label < count; ++label)
        constellation->points[label] = (aj_complex)(points[label] / sqrt(energy));
    return AJ_OK;
}

void aj_custom_map(const aj_custom_constellation* constellation, const uint8_t* bits,
                   size_t symbol_count, aj_complex* symbols) {
    for (size_t n = 0; n < symbol_count; ++n)
        symbols[n] = constellation->points[aj_take_bits(&bits, (size_t)constellation->bits)];
}

static void demap_symbol(const aj_custom_constellation* constellation, bool exact,
                         aj_complex symbol, float snr, float* llrs) {
    const unsigned bits = (unsigned)constellation->bits;
    /* A symbol or SNR that is no finite number says nothing about its bits. */
    if (!(snr > 0 && (aj_power(symbol) + 1) * snr < 1e34)) {
        memset(llrs, 0, bits * sizeof *llrs);
        return;
    }
    float metrics[AJ_MAX_POINTS];
    float best = -INFINITY;
    for (unsigned label = 0; label < 1U << bits; ++label) {
        const aj_complex point = constellation->points[label];
        metrics[label] = crealf((2 * symbol - point) * conjf(point)) * snr;
        best = fmaxf(best, metrics[label]);
    }
    for (unsigned label = 0; exact && label < 1U << bits; ++label)
        metrics[label] = expf(fmaxf(metrics[label] - best, -80));
    for (unsigned bit = 0; bit < bits; ++bit) {
        const float nothing = exact ? 0 : -INFINITY;
        float sides[2] = {nothing, nothing};
        for (unsigned label = 0; label < 1U << bits; ++label) {
            float* side = &sides[label >> (bits - 1 - bit) & 1];
            *side = exact ? *side + metrics[label] : fmaxf(*side, metrics[label]);
        }
        llrs[bit] = exact ? logf(sides[1] / sides[0]) : sides[1] - sides[0];
    }
}

void aj_custom_demap(const aj_custom_constellation* constellation, aj_algorithm algorithm,
                     const aj_complex* symbols, const float* snr, size_t symbol_count,
                     float* llrs) {
    for (size_t n = 0; n < symbol_count; ++n)
        demap_symbol(constellation, algorithm == AJ_LOG_MAP, symbols[n], snr[n],
                     llrs + n * (size_t)constellation->bits);
}

void aj_custom_demap_int8(const aj_custom_constellation* constellation, aj_algorithm algorithm,
                          const aj_complex* symbols, const float* snr, size_t symbol_count,
                          int8_t* llrs) {
    const size_t bits = (size_t)constellation->bits;
    float exact[AJ_256QAM];
    for (size_t n = 0; n < symbol_count; ++n) {
        aj_custom_demap(constellation, algorithm, symbols + n, snr + n, 1, exact);
        aj_llrs()->to_bytes(llrs + n * bits, exact, bits);
    }
}
