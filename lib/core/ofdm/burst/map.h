/* Where each pair of a burst lies, and what its known pairs hold. With S for a pair of the
 * preamble, H for one of the header and P for pilots:
 *
 *   format 1   SSS HHHH payload P payload P
 *   format 2   SH payload HS payload SH payload P payload SH payload HS
 *
 * In format 2 the key decides the sequences, the order of each S and H, and their exact places.
 * Format 3 has its own map, which aj_stages_adopt() copies into this one. */
#ifndef AJ_OFDM_BURST_MAP_H
#define AJ_OFDM_BURST_MAP_H

#include "base/pool.h"
#include "ofdm/burst/layout.h"

/* The most pairs in preamble and header, which the narrowest waveform has. */
enum { AJ_MAX_FRONT_PAIRS = 33 };

typedef struct {
    aj_layout layout;
    aj_key sync_key;
    aj_key header_key;
    aj_key pilot_key;
    aj_complex* preamble_symbols;
    float signs[AJ_MAX_FRONT_PAIRS]; /* each pair of the preamble is its symbols times this */
    aj_complex* pilot_symbols;       /* also those of spatial training */

    size_t payload_pairs;
    size_t pilot_pairs;
    size_t pairs;
    uint32_t preamble[AJ_MAX_FRONT_PAIRS];
    uint32_t header[AJ_MAX_FRONT_PAIRS];
    uint32_t* pilots;
    uint32_t* payload;
} aj_burst_map;

aj_status aj_burst_map_init(aj_burst_map* map, aj_pool* pool, const aj_waveform* waveform,
                            size_t max_symbols);

/* Sets the places of all pairs for a payload of this length. */
void aj_burst_map_plan(aj_burst_map* map, size_t payload_pairs);

/* Sets the pilot symbols, which differ from one keyed burst to the next. */
void aj_burst_map_bind(aj_burst_map* map, const aj_header* header);

/* Where a spatial payload's data symbol lies, in OFDM symbols from the burst's start. */
static inline size_t aj_spatial_symbol_place(const aj_burst_map* map, size_t symbol) {
    return 2 * (size_t)map->payload[map->layout.training_pairs + symbol / 2] + symbol % 2;
}

/* Where a training pair lies, in pairs. `copy` 1 is its repeat at a keyed payload's end. */
static inline size_t aj_training_place(const aj_burst_map* map, size_t pair, size_t copy) {
    return map->payload[pair + copy * (map->payload_pairs - map->layout.training_pairs)];
}

#endif
