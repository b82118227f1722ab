/* Between a frame's bits and one slot's constellation symbols: turbo code, channel interleaver,
 * scrambler and mapper. */
#ifndef AJ_PHY_BURST_CODER_H
#define AJ_PHY_BURST_CODER_H

#include "phy/phy.h"

typedef struct {
    const aj_turbo* code; /* not owned */
    aj_key key;           /* derived from the link's key */
    aj_modulation modulation;
    size_t bits_per_symbol;
    size_t first_part;
    size_t end_part;
    size_t coded_bits;
    size_t symbol_count;
    uint32_t* permutation;
    uint8_t* scrambling;
    uint32_t* places; /* for each coded bit, its position in the burst */
    float* signs;     /* for each coded bit, -1 if the scrambler inverts it, else 1 */
    uint8_t* coded;
    uint8_t* sent;
    float* llrs;
} aj_burst_coder;

/* An acknowledging burst is coded like any other from a source. */
static inline size_t aj_coding_slot(size_t slot) {
    return slot == AJ_SLOT_ACKNOWLEDGING ? AJ_SLOT_SOURCE : slot;
}

size_t aj_slot_symbols(const aj_link* link, size_t slot);

aj_status aj_burst_coder_init(aj_burst_coder* coder, aj_pool* pool, const aj_link* link,
                              size_t slot);

/* For the codewords of any other code. The caller writes them to `coded`, and the arguments `bits`
 * and `parts` below may be NULL. */
aj_status aj_burst_coder_init_uncoded(aj_burst_coder* coder, aj_pool* pool,
                                      const aj_waveform* waveform, size_t slot, size_t coded_bits);

/* Selects the interleaver and scrambler of this burst, which differ between bursts on a keyed link.
 * Call it before encoding or decoding. */
void aj_burst_coder_bind(aj_burst_coder* coder, const aj_header* header);

/* The bits as they are sent, filled up to whole symbols. */
const uint8_t* aj_burst_bits(aj_burst_coder* coder, const uint8_t* bits);
void aj_burst_encode(aj_burst_coder* coder, const uint8_t* bits, aj_complex* symbols);

/* Descrambles and deinterleaves a burst's LLRs into their places in `codeword`, and points `parts`
 * at them. */
void aj_burst_restore(const aj_burst_coder* coder, const float* sent_llrs, float* codeword,
                      const float** parts);

/* Like aj_burst_restore(), from a received burst (`receive`, which also binds the coder to it) or
 * from equalised symbols (`decode`). */
void aj_burst_receive(aj_burst_coder* coder, aj_algorithm algorithm, const aj_ofdm_burst* burst,
                      float* codeword, const float** parts);
void aj_burst_decode(aj_burst_coder* coder, aj_algorithm algorithm, const aj_complex* symbols,
                     const float* snr, float* codeword, const float** parts);

/* Computes the bound burst's soft symbols from a codeword's LLRs. Writes each symbol's mean, and
 * returns the average variance. */
float aj_burst_soft_symbols(const aj_burst_coder* coder, const float* codeword, aj_complex* means);

#endif
