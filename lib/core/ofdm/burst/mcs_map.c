#include "ofdm/burst/mcs_map.h"

#include "crypto/keystream.h"

#include <string.h>

/* The streams of a burst. These numbers are part of the format. */
typedef enum { PLACES, PILOTS, CHIPS, CHUNKS, SCRAMBLING } stream_use;

/* Front i begins at the share (i FRONT_SPACING + draw) / ((fronts - 1) FRONT_SPACING + FRONT_RANGE)
 * of the payload. So no pulse over two fifths of the payload can reach the first and the last. */
enum { FRONT_SPACING = 640, FRONT_RANGE = 256 };

/* A pilot moves by up to this many rows, since even spacing would leave the frequency offset
 * ambiguous. */
enum { MAX_JITTER = 2 };

aj_waveform aj_mcs_waveform(double sample_rate) {
    return (aj_waveform){AJ_MCS_FFT_SIZE, AJ_MCS_PREFIX,       AJ_MCS_SUBCARRIERS, .tx_antennas = 2,
                         AJ_QPSK,         .pilot_interval = 4, sample_rate};
}

void aj_mcs_map_init(aj_mcs_map* map, const aj_key* key) {
    static const aj_key public_key = {.is_set = true};
    key = key->is_set ? key : &public_key;
    map->front_key = aj_derive_key(key, AJ_FOR_MCS_FRONT);
    map->header_key = aj_derive_key(key, AJ_FOR_MCS_HEADER);
    map->burst_key = aj_derive_key(key, AJ_FOR_MCS_BURSTS);
    aj_keystream stream;
    aj_keystream_start(&stream, &map->front_key, 0);
    aj_keystream_symbols(&stream, map->preamble, AJ_MCS_SUBCARRIERS);
    /* With a = b, antenna 1 repeats one OFDM symbol, and antenna 0 does so with alternating sign.
     */
    memcpy(map->preamble + AJ_MCS_SUBCARRIERS, map->preamble,
           AJ_MCS_SUBCARRIERS * sizeof(aj_complex));
}

static void start_stream(const aj_mcs_map* self, stream_use use, uint64_t number,
                         aj_keystream* stream) {
    const aj_mcs_header* header = &self->header;
    aj_keystream_start(stream, &self->burst_key,
                       number << 53 | (uint64_t)use << 50 | (uint64_t)header->kind << 48 |
                           (uint64_t)header->source << 40 | (uint64_t)header->destination << 32 |
                           header->number);
}

static size_t add_row(aj_mcs_map* self, size_t row, char kind, size_t index) {
    self->rows[row].kind = kind;
    self->rows[row].index = (uint16_t)index;
    return row + 1;
}

static size_t add_front(aj_mcs_map* self, size_t row, size_t front) {
    self->front_starts[front] = row;
    for (size_t i = 0; i < self->front.rows; ++i)
        row = add_row(self, row, self->front.kinds[i], i);
    return row;
}

void aj_mcs_map_bind_front(aj_mcs_map* map, int depth) {
    map->depth = depth;
    map->front = aj_front_of(depth);
    map->sizes = (aj_mcs_sizes){.fronts = 1, .rows = add_front(map, 0, 0)};
}

static void place_rows(aj_mcs_map* self) {
    const size_t payload = self->sizes.payload_rows;
    const size_t fronts = self->sizes.fronts;
    const size_t runs = self->sizes.pilot_rows - 1;
    const size_t jitter = aj_min(MAX_JITTER, payload / (4 * runs));
    aj_keystream stream;
    start_stream(self, PLACES, 0, &stream);
    size_t before_front[AJ_MAX_FRONTS] = {0};
    for (size_t i = 0; i < fronts; ++i)
        before_front[i] = payload * (i * FRONT_SPACING + aj_keystream_below(&stream, FRONT_RANGE)) /
                          ((fronts - 1) * FRONT_SPACING + FRONT_RANGE);
    for (size_t pilot = 0, row = 0, sent = 0, front = 0; pilot <= runs; ++pilot) {
        size_t before = pilot * payload / runs;
        if (pilot > 0 && pilot < runs)
            before += aj_keystream_below(&stream, (uint32_t)(2 * jitter + 1)) - jitter;
        for (; sent < before; ++sent) {
            while (front < fronts && before_front[front] == sent)
                row = add_front(self, row, front++);
            row = add_row(self, row, AJ_ROW_PAYLOAD, sent);
        }
        row = add_row(self, row, AJ_ROW_PILOT, pilot);
    }
}

void aj_mcs_map_bind(aj_mcs_map* map, const aj_mcs_header* header) {
    map->header = *header;
    map->sizes = aj_mcs_sizes_of(header);
    map->depth = map->sizes.scheme->depth;
    map->front = aj_front_of(map->depth);
    place_rows(map);
    aj_keystream stream;
    start_stream(map, PILOTS, 0, &stream);
    aj_keystream_symbols(&stream, map->pilots, AJ_ROW_CELLS);
}

void aj_mcs_map_chips(const aj_mcs_map* map, size_t row, uint8_t* chips) {
    const size_t per_repeat = 2 * (size_t)AJ_CHIP_BYTES;
    const size_t count = map->front.repeats * per_repeat;
    const char kind = map->rows[row].kind;
    if (kind == AJ_ROW_PREAMBLE) {
        memset(chips, UINT8_MAX, count);
        return;
    }
    aj_keystream stream;
    if (kind == AJ_ROW_PAYLOAD || kind == AJ_ROW_PILOT)
        start_stream(map, CHIPS, row, &stream);
    else
        aj_keystream_start(&stream, &map->front_key,
                           (uint64_t)map->depth << 8 | map->rows[row].index);
    aj_keystream_bytes(&stream, chips, count);
    /* A marker has one chip for each repeat, so that the preamble's matched filter finds it. */
    for (size_t first = 0; kind == AJ_ROW_MARKER && first < count; first += per_repeat)
        memset(chips + first, chips[first] & 1 ? UINT8_MAX : 0, per_repeat);
}

static aj_complex signs_of_byte[UINT8_MAX + 1][8];

__attribute__((constructor)) static void tabulate_signs(void) {
    for (size_t byte = 0; byte <= UINT8_MAX; ++byte)
        for (size_t bit = 0; bit < 8; ++bit)
            signs_of_byte[byte][bit] = byte >> bit & 1 ? 1 : -1;
}

void aj_expand_chips(const uint8_t* chips, aj_complex* signs) {
    for (size_t i = 0; i < AJ_CHIP_BYTES; ++i)
        memcpy(signs + 8 * i, signs_of_byte[chips[i]], sizeof signs_of_byte[0]);
}

/* The control block has one chunk in each of as many equal stretches of the payload. The other
 * places are dealt out in rounds, with one chunk for each block. */
void aj_mcs_map_chunks(const aj_mcs_map* map, uint16_t* places) {
    const aj_mcs_sizes* sizes = &map->sizes;
    const size_t blocks = map->header.blocks;
    uint32_t order[AJ_MAX_CHUNKS];
    bool is_taken[AJ_MAX_CHUNKS];
    memset(is_taken, 0, sizes->chunks);
    aj_keystream stream;
    start_stream(map, CHUNKS, 0, &stream);
    aj_keystream_permutation(&stream, order, sizes->control_chunks);
    for (size_t i = 0; i < sizes->control_chunks; ++i) {
        const size_t first = i * sizes->chunks / sizes->control_chunks;
        const size_t end = (i + 1) * sizes->chunks / sizes->control_chunks;
        const size_t place = first + aj_keystream_below(&stream, (uint32_t)(end - first));
        places[order[i]] = (uint16_t)place;
        is_taken[place] = true;
    }
    if (!blocks)
        return;
    places += sizes->control_chunks;
    aj_keystream_permutation(&stream, order, sizes->block_chunks);
    for (size_t round = 0, place = 0; round < sizes->block_chunks; ++round) {
        size_t block = aj_keystream_below(&stream, (uint32_t)blocks);
        for (size_t dealt = 0; dealt < blocks; ++dealt) {
            while (is_taken[place])
                ++place;
            places[block * sizes->block_chunks + order[round]] = (uint16_t)place++;
            block = block + 1 < blocks ? block + 1 : 0;
        }
    }
}

void aj_mcs_map_scrambling(const aj_mcs_map* map, size_t number, uint8_t* bytes, size_t bits) {
    aj_keystream stream;
    start_stream(map, SCRAMBLING, number, &stream);
    aj_keystream_bytes(&stream, bytes, 4 * aj_divide_up(bits, 32));
}
