/* The hops of format 2. Preamble (S) and header (H) are cut into eight parts, spread over the
 * burst:
 *
 *   SH payload SH payload SH payload SH payload HS payload HS payload HS payload HS
 *
 * A receiver that has just joined cannot know which burst comes, so each part's hops are one of 16
 * keyed variants, and it tries them all. Each burst draws its parts' variants anew. The payload's
 * hops and the order of its symbols are that burst's alone. */
#ifndef AJ_FFH_BURST_KEYED_HOPS_H
#define AJ_FFH_BURST_KEYED_HOPS_H

#include "base/pool.h"

#include <antijam/ffh_burst.h>

enum { AJ_HOP_PARTS = 8, AJ_HOP_VARIANTS = 16 };

/* In samples. The limit exists because the receiver keeps a whole keyed burst. */
enum { AJ_LONGEST_KEYED_BURST = 1 << 25 };

typedef struct {
    aj_key sync_key;
    aj_key payload_key;
    uint32_t tone_count; /* in all bands */
    size_t symbol_hops;
    size_t part_hops; /* hops in one part of the preamble */
    size_t header_symbols;
    size_t payload_symbols;
    size_t hop_count;
    uint16_t* variants; /* [variant][hop of a part of the preamble] */
    uint32_t* times;    /* for each hop, its position in time */
    uint32_t* hops;     /* for each position in time, the hop that is sent */

    /* Of the current burst. */
    uint16_t* tones; /* by hop: where symbol 0 lies among all tones */
    uint32_t* order; /* the payload's symbol that is sent in each place */
} aj_keyed_hops;

aj_status aj_keyed_hops_init(aj_keyed_hops* keyed, aj_pool* pool, const aj_ffh_format* format,
                             size_t preamble_hops, size_t header_symbols);

/* Sets the tones of the preamble and header from each part's variant. */
void aj_keyed_hops_choose(aj_keyed_hops* keyed, const uint8_t variants[AJ_HOP_PARTS]);

/* Sets the tones of all hops, and the order of the payload's symbols, for this burst. */
void aj_keyed_hops_bind(aj_keyed_hops* keyed, const aj_header* header);

#endif
