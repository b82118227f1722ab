#include "base/error.h"
#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/vector.h"
#include "modem/axes.h"
#include "modem/modem_kernel.h"

aj_status aj_modulation_parse(const char* text, aj_modulation* modulation) {
    int index = 0;
    AJ_TRY(aj_parse_setting("mapper.modulation", text, &index));
    *modulation = index < AJ_64QAM ? (aj_modulation)(index + 1) : AJ_256QAM;
    return AJ_OK;
}

V_INLINE void look_up(const aj_complex* points, unsigned width, const uint8_t* bits, size_t count,
                      aj_complex* symbols) {
    V_UNROLL_BY_FOUR
    for (size_t n = 0; n < count; ++n)
        memcpy(symbols + n, points + aj_take_bits(&bits, width), sizeof *symbols);
}

void aj_map(aj_modulation modulation, const uint8_t* bits, size_t symbol_count,
            aj_complex* symbols) {
    float amplitudes[2][AJ_MAX_LEVELS] = {{0}};
    for (unsigned axis = 0; axis < 2; ++axis) {
        const unsigned axis_bits = aj_axis_bits(modulation, axis);
        for (unsigned level = 0; level < 1U << axis_bits; ++level)
            amplitudes[axis][aj_level_label(level)] =
                aj_half_spacing(modulation) * aj_level(axis_bits, level);
    }
    const unsigned low_bits = aj_axis_bits(modulation, 1);
    aj_complex points[1 << AJ_256QAM];
    for (unsigned label = 0; label < 1U << modulation; ++label)
        points[label] = aj_complex_of(amplitudes[0][label >> low_bits],
                                      amplitudes[1][label & ((1U << low_bits) - 1)]);
    V_UNROLL
    for (aj_modulation constant = AJ_BPSK; constant <= AJ_256QAM; ++constant)
        if (aj_is_modulation(constant) && modulation == constant)
            look_up(points, constant, bits, symbol_count, symbols);
}

void aj_demap(aj_modulation modulation, aj_algorithm algorithm, const aj_complex* symbols,
              const float* snr, size_t symbol_count, float* llrs) {
    AJ_KERNEL(aj_modem_kernel)->demap(modulation, algorithm, symbols, snr, symbol_count, llrs);
}

void aj_demap_int8(aj_modulation modulation, aj_algorithm algorithm, const aj_complex* symbols,
                   const float* snr, size_t symbol_count, int8_t* llrs) {
    /* So few floats stay in the cache. */
    enum { RUN = 256 };
    float exact[RUN * AJ_256QAM];
    for (size_t first = 0; first < symbol_count; first += RUN) {
        const size_t run = aj_min(RUN, symbol_count - first);
        aj_demap(modulation, algorithm, symbols + first, snr + first, run, exact);
        aj_llrs()->to_bytes(llrs + first * modulation, exact, run * modulation);
    }
}
