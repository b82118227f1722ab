/* Gray-coded rectangular constellations of unit mean energy. A symbol's first bits choose the
 * in-phase level and the rest the quadrature level; 8QAM is 4 by 2 and 32QAM 8 by 4. The first bit
 * of each axis is 1 on its positive side. */
#ifndef ANTIJAM_CONSTELLATION_H
#define ANTIJAM_CONSTELLATION_H

#include <antijam/siso.h>

/* The value is the number of bits in a symbol. */
typedef enum {
    AJ_BPSK = 1,
    AJ_QPSK,
    AJ_8QAM,
    AJ_16QAM,
    AJ_32QAM,
    AJ_64QAM,
    AJ_256QAM = 8
} aj_modulation;

static inline bool aj_is_modulation(int bits) {
    return (bits >= AJ_BPSK && bits <= AJ_64QAM) || bits == AJ_256QAM;
}

/* "bpsk", "qpsk", "8qam", "16qam", "32qam", "64qam" or "256qam". No waveform takes the last. */
AJ_API aj_status aj_modulation_parse(const char* text, aj_modulation* modulation);

AJ_API void aj_map(aj_modulation modulation, const uint8_t* bits, size_t symbol_count,
                   aj_complex* symbols);

/* LLRs for equalised symbols, each with its own linear signal-to-noise ratio. Exact for
 * AJ_LOG_MAP, up to a size of 80. */
AJ_API void aj_demap(aj_modulation modulation, aj_algorithm algorithm, const aj_complex* symbols,
                     const float* snr, size_t symbol_count, float* llrs);

/* Like aj_demap(), with LLRs as bytes: in steps of AJ_LLR_STEP, and limited to 127 steps. */
AJ_API void aj_demap_int8(aj_modulation modulation, aj_algorithm algorithm,
                          const aj_complex* symbols, const float* snr, size_t symbol_count,
                          int8_t* llrs);

#endif
