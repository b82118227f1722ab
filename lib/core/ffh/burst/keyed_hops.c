#include "ffh/burst/keyed_hops.h"

#include "crypto/keystream.h"

#include <string.h>

/* Keystream contexts of the fixed sequences. The header's hops use HEADER_CONTEXT and upwards. */
enum { VARIANTS_CONTEXT, PLACES_CONTEXT, HEADER_CONTEXT };

static size_t header_start(const aj_keyed_hops* self, size_t part) {
    return AJ_HOP_PARTS * self->part_hops +
           part * self->header_symbols / AJ_HOP_PARTS * self->symbol_hops;
}

static void send_next(aj_keyed_hops* self, size_t* time, size_t first, size_t end) {
    for (size_t hop = first; hop < end; ++hop) {
        self->times[hop] = (uint32_t)*time;
        self->hops[(*time)++] = (uint32_t)hop;
    }
}

/* The parts are not quite evenly spaced, so that a wrong start matches few of them. */
static void place_parts(aj_keyed_hops* self) {
    const size_t runs = AJ_HOP_PARTS - 1;
    const size_t jitter = self->payload_symbols / runs / 4;
    const size_t payload = header_start(self, AJ_HOP_PARTS);
    aj_keystream stream;
    aj_keystream_start(&stream, &self->sync_key, PLACES_CONTEXT);
    size_t time = 0;
    for (size_t part = 0, sent = 0; part < AJ_HOP_PARTS; ++part) {
        size_t before = part * self->payload_symbols / runs;
        if (part > 0 && part < runs)
            before += aj_keystream_below(&stream, (uint32_t)(2 * jitter + 1)) - jitter;
        send_next(self, &time, payload + sent * self->symbol_hops,
                  payload + before * self->symbol_hops);
        sent = before;
        const bool header_leads = part >= AJ_HOP_PARTS / 2;
        if (header_leads)
            send_next(self, &time, header_start(self, part), header_start(self, part + 1));
        send_next(self, &time, part * self->part_hops, (part + 1) * self->part_hops);
        if (!header_leads)
            send_next(self, &time, header_start(self, part), header_start(self, part + 1));
    }
}

static void draw_tones(const aj_keyed_hops* self, aj_keystream* stream, uint16_t* tones,
                       size_t count) {
    for (size_t i = 0; i < count; ++i)
        tones[i] = (uint16_t)aj_keystream_below(stream, self->tone_count);
}

aj_status aj_keyed_hops_init(aj_keyed_hops* keyed, aj_pool* pool, const aj_ffh_format* format,
                             size_t preamble_hops, size_t header_symbols) {
    const aj_ffh_waveform* waveform = &format->waveform;
    *keyed = (aj_keyed_hops){.sync_key = aj_derive_key(&waveform->key, AJ_FOR_FFH_SYNC),
                             .payload_key = aj_derive_key(&waveform->key, AJ_FOR_FFH_PAYLOAD),
                             .tone_count = (uint32_t)(waveform->bands * waveform->m),
                             .symbol_hops = (size_t)waveform->hops,
                             .part_hops = preamble_hops / AJ_HOP_PARTS,
                             .header_symbols = header_symbols,
                             .payload_symbols = format->most_tones};
    keyed->hop_count = preamble_hops + (header_symbols + format->most_tones) * keyed->symbol_hops;
    const size_t length = keyed->hop_count * aj_ffh_hop_length(waveform);
    if (length > AJ_LONGEST_KEYED_BURST)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "a frame must give a keyed burst of up to %d samples, not %zu",
                       AJ_LONGEST_KEYED_BURST, length);
    keyed->variants = AJ_TAKE(pool, uint16_t, AJ_HOP_VARIANTS * keyed->part_hops);
    keyed->times = AJ_TAKE(pool, uint32_t, keyed->hop_count);
    keyed->hops = AJ_TAKE(pool, uint32_t, keyed->hop_count);
    keyed->tones = AJ_TAKE(pool, uint16_t, keyed->hop_count);
    keyed->order = AJ_TAKE(pool, uint32_t, keyed->payload_symbols);
    AJ_TRY(aj_pool_status(pool));
    aj_keystream stream;
    aj_keystream_start(&stream, &keyed->sync_key, VARIANTS_CONTEXT);
    draw_tones(keyed, &stream, keyed->variants, AJ_HOP_VARIANTS * keyed->part_hops);
    place_parts(keyed);
    return AJ_OK;
}

void aj_keyed_hops_choose(aj_keyed_hops* keyed, const uint8_t variants[AJ_HOP_PARTS]) {
    for (size_t part = 0; part < AJ_HOP_PARTS; ++part) {
        memcpy(keyed->tones + part * keyed->part_hops,
               keyed->variants + variants[part] * keyed->part_hops,
               keyed->part_hops * sizeof(uint16_t));
        aj_keystream stream;
        aj_keystream_start(&stream, &keyed->sync_key,
                           HEADER_CONTEXT + part * AJ_HOP_VARIANTS + variants[part]);
        draw_tones(keyed, &stream, keyed->tones + header_start(keyed, part),
                   header_start(keyed, part + 1) - header_start(keyed, part));
    }
}

void aj_keyed_hops_bind(aj_keyed_hops* keyed, const aj_header* header) {
    aj_header as_sent = *header;
    as_sent.slot = 0;
    aj_keystream stream;
    aj_keystream_start(&stream, &keyed->payload_key, aj_burst_context(&as_sent));
    uint8_t variants[AJ_HOP_PARTS];
    for (size_t part = 0; part < AJ_HOP_PARTS; ++part)
        variants[part] = (uint8_t)aj_keystream_below(&stream, AJ_HOP_VARIANTS);
    aj_keyed_hops_choose(keyed, variants);
    const size_t payload = header_start(keyed, AJ_HOP_PARTS);
    draw_tones(keyed, &stream, keyed->tones + payload, keyed->hop_count - payload);
    aj_keystream_permutation(&stream, keyed->order, keyed->payload_symbols);
}
