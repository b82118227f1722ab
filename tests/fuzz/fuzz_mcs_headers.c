/* The parsers of burst format 3: any bits as a header, and any bytes as the packets of frames. */
#include "input.h"

#include "mac/assembler.h"
#include "ofdm/burst/mcs_header.h"
#include "ofdm/burst/mcs_map.h"

/* Whatever passes must describe a burst within the limits, whose parts do not overlap. */
static void try_header(fuzz_input* input) {
    uint8_t bytes[(AJ_MCS_FIELD_BITS + 7) / 8];
    uint8_t bits[8 * sizeof bytes];
    for (size_t i = 0; i < sizeof bytes; ++i)
        bytes[i] = (uint8_t)choose(input, 0, UINT8_MAX);
    aj_unpack_bits(bytes, sizeof bytes, bits);
    const int depth = choose(input, 0, AJ_MCS_DEPTHS - 1);
    aj_mcs_header header;
    size_t front = 0;
    if (aj_mcs_header_parse(bits, depth, &header, &front) != AJ_HEADER_GOOD)
        return;
    uint8_t again[AJ_MCS_FIELD_BITS];
    aj_mcs_header_pack(&header, front, again);
    MUST(memcmp(bits, again, sizeof again) == 0);

    static aj_mcs_map map;
    aj_mcs_map_init(&map, &(aj_key){0});
    memset(map.rows, 0, sizeof map.rows);
    aj_mcs_map_bind(&map, &header);
    const aj_mcs_sizes* sizes = &map.sizes;
    MUST(sizes->length > 0 && sizes->length <= AJ_MAX_MCS_BURST && sizes->rows <= AJ_MAX_ROWS);
    MUST(sizes->payload_rows * (size_t)sizes->scheme->streams * AJ_ROW_CELLS <= AJ_MAX_SYMBOLS);
    MUST(map.rows[sizes->rows - 1].kind == AJ_ROW_PILOT);
    MUST(sizes->rows == AJ_MAX_ROWS || !map.rows[sizes->rows].kind);
    static uint16_t places[AJ_MAX_CHUNKS];
    bool is_taken[AJ_MAX_CHUNKS] = {0};
    aj_mcs_map_chunks(&map, places);
    for (size_t i = 0; i < sizes->chunks; ++i) {
        MUST(places[i] < sizes->chunks && !is_taken[places[i]]);
        is_taken[places[i]] = true;
    }
}

static void try_packets(fuzz_input* input) {
    aj_assembler assembler = {0};
    const size_t max_length = (size_t)choose(input, 0, 255);
    uint64_t lost = 0;
    for (size_t given = 0; input->left;) {
        aj_header header = {.length = (uint16_t)choose(input, 1, 40)};
        header.packet_check = (uint16_t)choose(input, 0, 50);
        uint8_t bytes[40];
        for (size_t i = 0; i < header.length; ++i)
            bytes[i] = (uint8_t)choose(input, 0, UINT8_MAX);
        given += header.length;
        for (size_t at = 0; aj_assembler_next(&assembler, &header, bytes, &at, max_length, &lost);)
            MUST(at <= header.length && assembler.length <= max_length && assembler.length < given);
    }
    aj_assembler_release(&assembler);
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    (choose(&input, 0, 1) ? try_packets : try_header)(&input);
    return 0;
}
