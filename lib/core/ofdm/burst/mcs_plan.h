/* The sizes and places of a format 3 burst's parts. Time is counted in rows: a row is a pair of
 * OFDM symbols, which a spread burst sends several times running.
 *
 * A burst has two to four copies of its front, which is the preamble S between two halves of the
 * header H. The fronts lie at keyed places among the payload D and its pilots P:
 *
 *   P DDDD P DD [HH SS HH] DD P DDDD P DDDD P [HH SS HH] DDDD P
 *
 * A deeper front has four times the rows, and marker rows M, which show its exact time:
 *
 *   M HHHH M HHHH SSSSSSSS HHHH M HHHH M */
#ifndef AJ_OFDM_BURST_MCS_PLAN_H
#define AJ_OFDM_BURST_MCS_PLAN_H

#include <antijam/mcs.h>

enum {
    AJ_MCS_FFT_SIZE = 128,
    AJ_MCS_PREFIX = 20,
    AJ_MCS_SUBCARRIERS = 104,
    AJ_MCS_SYMBOL = AJ_MCS_FFT_SIZE + AJ_MCS_PREFIX, /* samples */
    AJ_MCS_PAIR = 2 * AJ_MCS_SYMBOL,
    AJ_ROW_CELLS = 2 * AJ_MCS_SUBCARRIERS,
    AJ_MAX_FRONTS = 4,
    AJ_MAX_FRONT_ROWS = 28,
    AJ_MAX_HEADER_ROWS = 16,
    AJ_MAX_ROWS = 885, /* which aj_mcs_max_length() allows at any depth */
    /* Symbols are dealt out to the code blocks in chunks of this many. */
    AJ_CHUNK = 8,
};

typedef enum {
    AJ_ROW_PAYLOAD = 'D',
    AJ_ROW_PILOT = 'P',
    AJ_ROW_PREAMBLE = 'S',
    AJ_ROW_HEADER = 'H',
    AJ_ROW_MARKER = 'M',
} aj_row_kind;

typedef struct {
    const char* kinds; /* an aj_row_kind for each row */
    size_t rows;
    size_t header_rows;
    size_t preamble_row; /* the first */
    size_t preamble_rows;
    size_t repeats; /* of each row */
} aj_front;

aj_front aj_front_of(int depth);

typedef struct {
    const aj_mcs* scheme;
    size_t block_chunks; /* of each block */
    size_t control_chunks;
    size_t chunks; /* of all blocks */
    size_t payload_rows;
    size_t pilot_rows;
    size_t fronts;
    size_t rows;
    size_t length; /* samples */
} aj_mcs_sizes;

/* All zero if the header is not valid. */
aj_mcs_sizes aj_mcs_sizes_of(const aj_mcs_header* header);

#endif
