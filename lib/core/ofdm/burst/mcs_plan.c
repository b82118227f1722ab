#include "ofdm/burst/mcs_plan.h"

#include "base/numeric.h"

/* A burst of depth 0 gets a third and a fourth front as it grows by this many rows. */
enum { ROWS_PER_FRONT = 96 };

aj_front aj_front_of(int depth) {
    if (depth == 0)
        return (aj_front){"HHSSHH", 6, 4, 2, 2, 1};
    return (aj_front){"MHHHHMHHHHSSSSSSSSHHHHMHHHHM", AJ_MAX_FRONT_ROWS, AJ_MAX_HEADER_ROWS, 10, 8,
                      (size_t)1 << 2 * (depth - 1)};
}

static size_t chunks_of(size_t bits, size_t numerator, size_t denominator, size_t modulation) {
    return aj_divide_up(bits * denominator, numerator * modulation * AJ_CHUNK);
}

/* QPSK with half of the scheme's bits in a symbol, but at a code rate of 1/3 at most. */
static size_t control_chunks(const aj_mcs* scheme, size_t bits) {
    const size_t at_half = chunks_of(2 * bits, (size_t)scheme->rate_numerator,
                                     (size_t)scheme->rate_denominator, scheme->modulation);
    return aj_max(at_half, chunks_of(bits, 1, 3, AJ_QPSK));
}

static bool has_valid_fields(const aj_mcs_header* header) {
    return header->kind <= AJ_BURST_RELAYED && aj_mcs_of(header->mcs) &&
           header->block_size < AJ_BLOCK_SIZES && header->blocks <= AJ_MAX_BLOCKS &&
           header->control < AJ_BLOCK_SIZES && header->redundancy_version < 4 &&
           (header->blocks || header->control);
}

aj_mcs_sizes aj_mcs_sizes_of(const aj_mcs_header* header) {
    if (!has_valid_fields(header))
        return (aj_mcs_sizes){0};
    const aj_mcs* scheme = aj_mcs_of(header->mcs);
    const aj_front front = aj_front_of(scheme->depth);
    aj_mcs_sizes sizes = {
        scheme,
        chunks_of(aj_block_bits(header->block_size), (size_t)scheme->rate_numerator,
                  (size_t)scheme->rate_denominator, scheme->modulation),
        .control_chunks = control_chunks(scheme, aj_block_bits(header->control - 1))};
    sizes.chunks = header->blocks * sizes.block_chunks + sizes.control_chunks;
    sizes.payload_rows =
        aj_divide_up(sizes.chunks * AJ_CHUNK, (size_t)scheme->streams * AJ_ROW_CELLS);
    sizes.pilot_rows = 1 + aj_divide_up(sizes.payload_rows,
                                        (size_t)scheme->pilot_interval >> header->has_dense_pilots);
    sizes.fronts = scheme->depth
                       ? 2
                       : aj_min(aj_max(2, sizes.payload_rows / ROWS_PER_FRONT + 1), AJ_MAX_FRONTS);
    sizes.rows = sizes.payload_rows + sizes.pilot_rows + sizes.fronts * front.rows;
    sizes.length = sizes.rows * front.repeats * AJ_MCS_PAIR;
    return sizes.length <= aj_mcs_max_length(header->mcs) ? sizes : (aj_mcs_sizes){0};
}

size_t aj_mcs_burst_length(const aj_mcs_header* header) {
    return aj_mcs_sizes_of(header).length;
}
