/* Between the bytes of a format 3 code block and its symbols in the payload: turbo code, rate
 * matching, scrambler and mapper. Each thread has a coder of its own, and all share the codes. */
#ifndef AJ_PHY_BLOCK_CODER_H
#define AJ_PHY_BLOCK_CODER_H

#include "ofdm/burst/mcs_map.h"
#include "phy/mcs_phy.h"

#include <antijam/rate_matching.h>

/* One for each block size. */
typedef struct {
    aj_turbo* turbo[AJ_BLOCK_SIZES];
    aj_rate_matcher* matchers[AJ_BLOCK_SIZES];
} aj_block_codes;

aj_status aj_block_codes_init(aj_block_codes* codes, aj_pool* pool);

/* A burst, as its blocks see it. */
typedef struct {
    const aj_mcs_map* map;
    const uint16_t* places; /* from aj_mcs_map_chunks() */
} aj_block_layout;

typedef struct {
    const aj_block_codes* codes;
    aj_jisiso* decoders[AJ_BLOCK_SIZES];
    aj_algorithm algorithm;
    uint8_t* scrambling;
    uint8_t* bits;
    uint8_t* codeword;
    uint8_t* sent;
    float* llrs;
    float* soft;
} aj_block_coder;

/* `decoder` is NULL for a coder that only encodes. */
aj_status aj_block_coder_init(aj_block_coder* coder, aj_pool* pool, const aj_block_codes* codes,
                              const aj_jisiso_config* decoder);

/* `index` is the block's, or AJ_CONTROL_BLOCK. */
void aj_block_encode(aj_block_coder* coder, aj_block_layout burst, int index, aj_code_block block,
                     aj_complex* payload);
void aj_block_decode(aj_block_coder* coder, aj_block_layout burst, const aj_complex* payload,
                     const float* sinr, aj_block_decoding* block);

#endif
