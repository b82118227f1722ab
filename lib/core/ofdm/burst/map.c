#include "ofdm/burst/map.h"

#include "crypto/keystream.h"

/* A known pair moves by up to this many pairs, since even spacing would leave the frequency offset
 * ambiguous. */
enum { MAX_JITTER = 2 };

static void make_preamble(aj_burst_map* self) {
    const aj_layout* layout = &self->layout;
    if (!layout->is_keyed) {
        /* With three pairs, the products of neighbouring symbols follow the Barker code +++-+. */
        static const char signs[] = "+--+++-+----++-++-+-";
        aj_pilot_symbols(layout, self->preamble_symbols);
        for (size_t pair = 0; pair < layout->preamble_pairs; ++pair)
            self->signs[pair] = signs[pair] == '+' ? 1 : -1;
        return;
    }
    aj_keystream stream;
    aj_keystream_start(&stream, &self->sync_key, 0);
    aj_keystream_symbols(&stream, self->preamble_symbols, layout->pair_symbols);
    for (size_t pair = 0; pair < layout->preamble_pairs; ++pair)
        self->signs[pair] = aj_keystream_below(&stream, 2) ? 1 : -1;
}

aj_status aj_burst_map_init(aj_burst_map* map, aj_pool* pool, const aj_waveform* waveform,
                            size_t max_symbols) {
    const aj_layout layout = map->layout = aj_layout_of(waveform);
    const size_t pairs = aj_payload_pairs(&layout, max_symbols);
    map->sync_key = aj_derive_key(&waveform->key, AJ_FOR_OFDM_SYNC);
    map->header_key = aj_derive_key(&waveform->key, AJ_FOR_OFDM_HEADER);
    map->pilot_key = aj_derive_key(&waveform->key, AJ_FOR_OFDM_PILOTS);
    map->preamble_symbols = AJ_TAKE(pool, aj_complex, layout.pair_symbols);
    map->pilot_symbols = AJ_TAKE(pool, aj_complex, layout.pair_symbols);
    map->pilots = AJ_TAKE(pool, uint32_t, aj_pilot_pairs(&layout, pairs));
    map->payload = AJ_TAKE(pool, uint32_t, pairs);
    AJ_TRY(aj_pool_status(pool));
    make_preamble(map);
    aj_pilot_symbols(&layout, map->pilot_symbols);
    map->payload_pairs = SIZE_MAX;
    aj_burst_map_plan(map, 0);
    return AJ_OK;
}

static void plan_format_1(aj_burst_map* self) {
    const aj_layout* layout = &self->layout;
    uint32_t place = 0;
    for (size_t pair = 0; pair < layout->preamble_pairs; ++pair)
        self->preamble[pair] = place++;
    for (size_t pair = 0; pair < layout->header_pairs; ++pair)
        self->header[pair] = place++;
    for (size_t pair = 0; pair < self->payload_pairs; ++pair) {
        self->payload[pair] = place++;
        if ((pair + 1) % layout->group_pairs == 0 || pair + 1 == self->payload_pairs)
            self->pilots[pair / layout->group_pairs] = place++;
    }
}

/* The payload is cut into runs of about equal length. Each cut, and each end, has known pairs. */
static void plan_format_2(aj_burst_map* self) {
    const size_t parts = self->layout.preamble_pairs;
    const size_t runs = parts - 1 + self->pilot_pairs;
    const size_t jitter = aj_min(MAX_JITTER, self->payload_pairs / runs / 2);
    aj_keystream stream;
    aj_keystream_start(&stream, &self->sync_key, 1 + self->payload_pairs);
    uint32_t place = 0;
    for (size_t cut = 0, part = 0, pair = 0; cut <= runs; ++cut) {
        size_t before = cut * self->payload_pairs / runs;
        if (cut > 0 && cut < runs)
            before += aj_keystream_below(&stream, (uint32_t)(2 * jitter + 1)) - jitter;
        while (pair < before)
            self->payload[pair++] = place++;
        if (cut != part * runs / aj_max(parts - 1, 1)) {
            self->pilots[cut - part] = place++;
            continue;
        }
        const uint32_t header_leads = aj_keystream_below(&stream, 2);
        self->preamble[part] = place + header_leads;
        self->header[part++] = place + 1 - header_leads;
        place += 2;
    }
}

void aj_burst_map_plan(aj_burst_map* map, size_t payload_pairs) {
    if (payload_pairs == map->payload_pairs || map->layout.names_scheme)
        return;
    map->payload_pairs = payload_pairs;
    map->pilot_pairs = aj_pilot_pairs(&map->layout, payload_pairs);
    map->pairs = aj_total_pairs(&map->layout, payload_pairs);
    (map->layout.is_keyed ? plan_format_2 : plan_format_1)(map);
}

void aj_burst_map_bind(aj_burst_map* map, const aj_header* header) {
    if (!map->layout.is_keyed)
        return;
    aj_keystream stream;
    aj_keystream_start(&stream, &map->pilot_key, aj_burst_context(header));
    aj_keystream_symbols(&stream, map->pilot_symbols, map->layout.pair_symbols);
}
