/* The three headers, with any fields behind a good CRC and any floats among their soft values. */
#include "input.h"

#include "ffh/burst/hop_plan.h"
#include "ofdm/burst/header.h"
#include "vlc/length_fields.h"

#include <antijam/vlc_framer.h>

#include <math.h>

enum { OFDM_SYMBOLS = 416, FRAME_BITS = 4096, MAX_TONES = 100, TONES = 4 };

/* False if the values are as they were. */
static bool damage(fuzz_input* input, float* values, size_t count) {
    const int runs = choose(input, 0, 7);
    for (int run = 0; run < runs; ++run) {
        const float value = any_float(input);
        const size_t step = (size_t)choose(input, 1, 256);
        for (size_t i = (size_t)choose(input, 0, (int)count - 1); i < count; i += step)
            values[i] = value;
    }
    return runs > 0;
}

static aj_header any_header(fuzz_input* input) {
    aj_header header = {.source_id = (uint8_t)choose(input, 0, 255)};
    header.sequence = (uint16_t)choose(input, 0, 0xffff);
    header.first = choose(input, 0, 1);
    header.last = choose(input, 0, 1);
    *(header.last ? &header.length : &header.packet_check) = (uint16_t)choose(input, 0, 8191);
    return header;
}

static bool are_same(const aj_header* a, const aj_header* b) {
    return a->source_id == b->source_id && a->slot == b->slot && a->sequence == b->sequence &&
           a->length == b->length && a->first == b->first && a->last == b->last &&
           a->packet_check == b->packet_check && a->salt == b->salt;
}

static void try_ofdm(fuzz_input* input) {
    aj_header sent = any_header(input);
    const aj_key key = {.is_set = choose(input, 0, 1)};
    if (key.is_set)
        sent = (aj_header){sent.source_id, .sequence = sent.sequence,
                           .salt = (uint8_t)choose(input, 0, 255)};
    sent.slot = (uint8_t)choose(input, 0, 7);
    aj_complex symbols[OFDM_SYMBOLS];
    float snr[OFDM_SYMBOLS];
    aj_header_encode(&key, &sent, symbols, OFDM_SYMBOLS);
    for (size_t i = 0; i < OFDM_SYMBOLS; ++i)
        snr[i] = 1;
    bool is_damaged = damage(input, (float*)symbols, 2 * OFDM_SYMBOLS);
    is_damaged |= damage(input, snr, OFDM_SYMBOLS);
    aj_header read;
    const aj_header_verdict verdict = aj_header_decode(&key, symbols, snr, OFDM_SYMBOLS, &read);
    MUST(is_damaged || (verdict == AJ_HEADER_GOOD && are_same(&sent, &read)));
}

static void try_ffh(fuzz_input* input) {
    static aj_pool pool;
    static aj_hop_plan plan;
    static uint8_t tones[512];
    static float metrics[AJ_COUNT(tones) * TONES];
    const aj_ffh_format format = {{TONES, 1, 1, 0, 1, 1, {0}}, MAX_TONES, 2};
    MUST(plan.m || aj_hop_plan_init(&plan, &pool, &format) == AJ_OK);
    aj_ffh_header sent = {any_header(input), 0, {0}};
    sent.tones = (size_t)choose(input, 0, 127);
    sent.side[1] = (uint32_t)choose(input, 0, 255);
    aj_ffh_header_encode(&plan, &sent, tones);
    for (size_t i = 0; i < plan.header_tones * TONES; ++i)
        metrics[i] = tones[i / TONES] == i % TONES ? 0 : -5;
    const bool is_damaged = damage(input, metrics, plan.header_tones * TONES);
    aj_ffh_header read;
    const aj_ffh_verdict verdict = aj_ffh_header_decode(&plan, metrics, &read);
    MUST(verdict != AJ_FFH_GOOD || (read.tones >= 1 && read.tones <= MAX_TONES));
    MUST(is_damaged || (verdict != AJ_FFH_DAMAGED && are_same(&sent.frame, &read.frame) &&
                        read.side[1] == sent.side[1]));
}

static void try_vlc_frame(fuzz_input* input) {
    static aj_pool pool;
    static aj_vlc code;
    static aj_vlc_framer* framer;
    static aj_protected_header header;
    static uint8_t* symbols;
    if (!framer) {
        MUST(aj_vlc_load("irvlc-3", &code) == AJ_OK);
        MUST(aj_vlc_framer_create(&code, FRAME_BITS, &framer) == AJ_OK);
        header.field_count = 2 + aj_length_field_count(&code);
        memset(header.widths, aj_bits_to_hold(FRAME_BITS), header.field_count);
        header.widths[0] = 3;
        MUST(aj_protected_header_init(&header, &pool) == AJ_OK);
        symbols = AJ_TAKE(&pool, uint8_t, aj_vlc_framer_most_symbols(framer));
    }
    uint32_t fields[AJ_MAX_HEADER_FIELDS] = {(uint32_t)choose(input, 1, 2)};
    for (size_t field = 1; field < header.field_count; ++field) {
        fields[field] = (uint32_t)choose(input, 0, 255);
        fields[field] <<= choose(input, 0, 5);
    }
    uint8_t bits[FRAME_BITS] = {0};
    float llrs[FRAME_BITS];
    aj_protected_header_encode(&header, fields, bits);
    for (size_t i = 0; i < FRAME_BITS; ++i)
        llrs[i] = bits[i] ? 4 : -4;
    damage(input, llrs, FRAME_BITS);
    const size_t count = aj_vlc_framer_unpack(framer, llrs, symbols);
    MUST(count <= aj_vlc_framer_most_symbols(framer));
    for (size_t i = 0; i < count; ++i)
        MUST(symbols[i] < code.alphabet);
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    static void (*const trials[])(fuzz_input*) = {try_ofdm, try_ffh, try_vlc_frame};
    fuzz_input input = {bytes, size};
    trials[choose(&input, 0, 2)](&input);
    return 0;
}
