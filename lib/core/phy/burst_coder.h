/* Between a frame's bits and one slot's constellation symbols: turbo code, channel interleaver,
 * scrambler and mapper. */
#ifndef AJ_PHY_BURST_CODER_H
#define AJ_PHY_BURST_CODER_H

#include "phy/phy.h"

typedef struct {
    const aj_turbo* code; /* the owner keeps it alive */
    aj_key key;           /* the payload's own */
    aj_modulation modulation;
    size_t bits_per_symbol;
    size_t first_part;
    size_t end_part;
    size_t coded_bits;
    size_t symbol_count;
    uint32_t* permutation;
    uint8_t* scrambling;
    uint32_t* places; /* by coded bit: where it is sent, */
    float* signs;     /* and what the scrambler does to its LLR */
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

/* Before a burst is coded or restored. With a key, each has its own interleaver and scrambler. */
void aj_burst_coder_bind(aj_burst_coder* coder, const aj_header* header);

/* The bits as they are sent, filled up to whole symbols. */
const uint8_t* aj_burst_bits(aj_burst_coder* coder, const uint8_t* bits);
void aj_burst_encode(aj_burst_coder* coder, const uint8_t* bits, aj_complex* symbols);

/* Writes this slot's parts to their places in a whole codeword's LLRs, and points `parts` there. */
void aj_burst_restore(const aj_burst_coder* coder, const float* sent_llrs, float* codeword,
                      const float** parts);

/* The same from equalised symbols, and from a burst of either kind, which it binds to. */
void aj_burst_receive(aj_burst_coder* coder, aj_algorithm algorithm, const aj_ofdm_burst* burst,
                      float* codeword, const float** parts);
void aj_burst_decode(aj_burst_coder* coder, aj_algorithm algorithm, const aj_complex* symbols,
                     const float* snr, float* codeword, const float** parts);

/* What LLRs of a whole codeword say of the bound burst's symbols. It writes their means, and
 * returns their mean variance. */
float aj_burst_soft_symbols(const aj_burst_coder* coder, const float* codeword, aj_complex* means);

#endif
