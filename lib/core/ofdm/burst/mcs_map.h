/* What the key decides of a format 3 burst: where each row lies, what the known rows hold, the
 * chips that spread them, and which symbols belong to which code block. Without a key of its own, a
 * link uses a public one. */
#ifndef AJ_OFDM_BURST_MCS_MAP_H
#define AJ_OFDM_BURST_MCS_MAP_H

#include "ofdm/burst/layout.h"
#include "ofdm/burst/mcs_plan.h"

enum {
    AJ_MAX_REPEATS = 64,
    AJ_CHIP_BYTES = AJ_MCS_FFT_SIZE / 8, /* for one OFDM symbol */
    AJ_MAX_SYMBOLS = AJ_MAX_ROWS * AJ_ROW_CELLS,
    AJ_MAX_CHUNKS = AJ_MAX_SYMBOLS / AJ_CHUNK,
};

typedef struct {
    aj_key front_key;
    aj_key header_key;
    aj_key burst_key;
    aj_complex preamble[AJ_ROW_CELLS]; /* also the marker rows' */

    /* The rest is for the bound burst. */
    int depth;
    aj_front front;
    aj_mcs_header header;
    aj_mcs_sizes sizes; /* of a lone front, only `rows` and `fronts` are set */
    aj_complex pilots[AJ_ROW_CELLS];
    size_t front_starts[AJ_MAX_FRONTS];
    struct {
        char kind;      /* an aj_row_kind */
        uint16_t index; /* among the payload's rows, the pilots', or those of its front */
    } rows[AJ_MAX_ROWS];
} aj_mcs_map;

/* The fixed waveform of format 3, with room for any burst's pilots. */
aj_waveform aj_mcs_waveform(double sample_rate);

void aj_mcs_map_init(aj_mcs_map* map, const aj_key* key);

/* The header must be valid. */
void aj_mcs_map_bind(aj_mcs_map* map, const aj_mcs_header* header);

/* Maps one front, which is all that a receiver knows before the header. */
void aj_mcs_map_bind_front(aj_mcs_map* map, int depth);

/* A row's chips: AJ_CHIP_BYTES for each OFDM symbol of each repeat. Depth 0 has none. */
void aj_mcs_map_chips(const aj_mcs_map* map, size_t row, uint8_t* chips);

/* One OFDM symbol's chips as +1 and -1: first the subcarriers', and then some for unused bins. */
void aj_expand_chips(const uint8_t* chips, aj_complex* signs);

/* Where each chunk lies in the payload, in chunks: the control block's, and then each block's. */
void aj_mcs_map_chunks(const aj_mcs_map* map, uint16_t* places);

/* The scrambler's bits, eight to a byte. `number` is 0 for the control block, and 1 + i for block
 * i. It writes whole words of four bytes. */
void aj_mcs_map_scrambling(const aj_mcs_map* map, size_t number, uint8_t* bytes, size_t bits);

#endif
