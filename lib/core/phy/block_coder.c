#include "phy/block_coder.h"

#include <string.h>

/* A block's coded bits are most where it fills a burst alone, or at the lowest rate of a dense
 * constellation, which is far fewer. */
enum { MAX_SENT_BITS = AJ_MAX_SYMBOLS * AJ_QPSK };

/* Chunks that are mapped or demapped at a time; they stay in the cache. */
enum { MAPPED = 256, RUN = 16 };

/* A block's chunks are scattered, so each is asked for this many before its turn. */
enum { AHEAD = 24 };

aj_status aj_block_codes_init(aj_block_codes* codes, aj_pool* pool) {
    /* The interleavers of 3GPP TS 36.212, table 5.1.3-3. */
    static const char* const interleavers[AJ_BLOCK_SIZES] = {
        "qpp:15,32", "qpp:23,48", "qpp:31,64", "qpp:217,48",
        "qpp:31,64", "qpp:31,64", "qpp:31,64", "qpp:263,480"};
    for (int size = 0; size < AJ_BLOCK_SIZES; ++size) {
        const aj_turbo_config config = {(int)aj_block_bits(size), "15/13", interleavers[size],
                                        AJ_RATE_THIRD, .relays = 0};
        AJ_TRY(aj_turbo_create(&config, &codes->turbo[size]));
        AJ_TRY(aj_pool_adopt(pool, codes->turbo[size]));
        AJ_TRY(aj_rate_matcher_create(codes->turbo[size], &codes->matchers[size]));
        AJ_TRY(aj_pool_adopt(pool, codes->matchers[size]));
    }
    return AJ_OK;
}

aj_status aj_block_coder_init(aj_block_coder* coder, aj_pool* pool, const aj_block_codes* codes,
                              const aj_jisiso_config* decoder) {
    coder->codes = codes;
    coder->scrambling = AJ_TAKE(pool, uint8_t, MAX_SENT_BITS / 8 + 4);
    coder->bits = AJ_TAKE(pool, uint8_t, AJ_MAX_BLOCK_BITS);
    if (!decoder) {
        coder->codeword = AJ_TAKE(pool, uint8_t, aj_soft_length(AJ_MAX_BLOCK_BITS));
        coder->sent = AJ_TAKE(pool, uint8_t, MAX_SENT_BITS);
        return aj_pool_status(pool);
    }
    coder->algorithm = decoder->algorithm;
    coder->llrs = AJ_TAKE(pool, float, MAX_SENT_BITS);
    coder->soft = AJ_TAKE(pool, float, aj_soft_length(AJ_MAX_BLOCK_BITS));
    for (size_t size = 0; size < AJ_BLOCK_SIZES; ++size) {
        AJ_TRY(aj_jisiso_create(codes->turbo[size], decoder, &coder->decoders[size]));
        AJ_TRY(aj_pool_adopt(pool, coder->decoders[size]));
    }
    return aj_pool_status(pool);
}

typedef struct {
    int size;
    size_t k;
    aj_modulation modulation;
    const uint16_t* places;
    size_t chunks;
    size_t sent_bits;
    unsigned redundancy_version;
} block_shape;

/* Also draws the block's scrambling. */
static block_shape open_block(aj_block_coder* self, aj_block_layout burst, int index,
                              unsigned redundancy_version) {
    const aj_mcs_header* header = &burst.map->header;
    const aj_mcs_sizes* sizes = &burst.map->sizes;
    block_shape shape = {header->control - 1, .modulation = AJ_QPSK, burst.places,
                         sizes->control_chunks};
    if (index != AJ_CONTROL_BLOCK)
        shape = (block_shape){
            header->block_size, .modulation = sizes->scheme->modulation,
            burst.places + sizes->control_chunks + (size_t)index * sizes->block_chunks,
            sizes->block_chunks,
            .redundancy_version = header->redundancy_version + redundancy_version};
    shape.k = aj_block_bits(shape.size);
    shape.sent_bits = shape.chunks * AJ_CHUNK * shape.modulation;
    aj_mcs_map_scrambling(burst.map, (size_t)index + 1, self->scrambling, shape.sent_bits);
    return shape;
}

void aj_block_encode(aj_block_coder* coder, aj_block_layout burst, int index, aj_code_block block,
                     aj_complex* payload) {
    const block_shape shape = open_block(coder, burst, index, block.redundancy_version);
    aj_unpack_bits(block.bytes, shape.k / 8, coder->bits);
    aj_turbo_encode(coder->codes->turbo[shape.size], coder->bits, coder->codeword);
    aj_rate_match(coder->codes->matchers[shape.size], coder->codeword, shape.redundancy_version,
                  shape.sent_bits, coder->sent);
    for (size_t i = 0; i < shape.sent_bits; i += 8)
        for (size_t bit = 0; bit < 8; ++bit)
            coder->sent[i + bit] ^= coder->scrambling[i / 8] >> bit & 1;
    for (size_t first = 0; first < shape.chunks; first += MAPPED) {
        const size_t run = aj_min(MAPPED, shape.chunks - first);
        aj_complex symbols[MAPPED][AJ_CHUNK];
        aj_map(shape.modulation, coder->sent + first * AJ_CHUNK * shape.modulation, run * AJ_CHUNK,
               symbols[0]);
        for (size_t i = 0; i < run; ++i)
            memcpy(payload + (size_t)shape.places[first + i] * AJ_CHUNK, symbols[i],
                   sizeof symbols[i]);
    }
}

static float flips_of_byte[UINT8_MAX + 1][8];

__attribute__((constructor)) static void tabulate_flips(void) {
    for (size_t byte = 0; byte <= UINT8_MAX; ++byte)
        for (size_t bit = 0; bit < 8; ++bit)
            flips_of_byte[byte][bit] = byte >> bit & 1 ? -1 : 1;
}

static void descramble(float* restrict llrs, const uint8_t* restrict scrambling, size_t count) {
    for (size_t i = 0; i < count / 8; ++i)
        for (size_t bit = 0; bit < 8; ++bit)
            llrs[8 * i + bit] *= flips_of_byte[scrambling[i]][bit];
}

static void demap(aj_block_coder* self, const block_shape* shape, const aj_complex* payload,
                  const float* sinr) {
    for (size_t first = 0; first < shape->chunks; first += RUN) {
        const size_t run = aj_min(RUN, shape->chunks - first);
        aj_complex symbols[RUN][AJ_CHUNK];
        float ratios[RUN][AJ_CHUNK];
        for (size_t i = 0; i < run; ++i) {
            const size_t place = (size_t)shape->places[first + i] * AJ_CHUNK;
            const size_t later =
                (size_t)shape->places[aj_min(first + i + AHEAD, shape->chunks - 1)] * AJ_CHUNK;
            __builtin_prefetch(payload + later);
            __builtin_prefetch(sinr + later);
            memcpy(symbols[i], payload + place, sizeof symbols[i]);
            memcpy(ratios[i], sinr + place, sizeof ratios[i]);
        }
        aj_demap(shape->modulation, self->algorithm, symbols[0], ratios[0], run * AJ_CHUNK,
                 self->llrs + first * AJ_CHUNK * shape->modulation);
    }
    descramble(self->llrs, self->scrambling, shape->sent_bits);
}

void aj_block_decode(aj_block_coder* coder, aj_block_layout burst, const aj_complex* payload,
                     const float* sinr, aj_block_decoding* block) {
    const block_shape shape = open_block(coder, burst, block->index, block->redundancy_version);
    demap(coder, &shape, payload, sinr);
    float* soft =
        block->soft ? block->soft : memset(coder->soft, 0, aj_soft_length(shape.k) * sizeof(float));
    aj_rate_recover(coder->codes->matchers[shape.size], coder->llrs, shape.redundancy_version,
                    shape.sent_bits, soft);
    block->iterations = 0;
    if (!block->bytes)
        return;
    aj_jisiso_frame frame = {
        {soft, soft + aj_turbo_part_length(coder->codes->turbo[shape.size], 0)},
        .bits = coder->bits};
    aj_jisiso_decode(coder->decoders[shape.size], &frame, 1);
    aj_pack_bits(coder->bits, shape.k / 8, block->bytes);
    block->iterations = frame.iterations;
}
