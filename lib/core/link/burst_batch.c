#include "link/burst_batch.h"

#include "base/numeric.h"

#include <string.h>

enum { MIN_FRAMES = 32, MAX_LLRS = 1 << 22 };

aj_status aj_burst_batch_init(aj_burst_batch* batch, aj_pool* pool, const aj_turbo* code,
                              size_t lanes) {
    const size_t length = aj_turbo_length(code);
    const size_t k = aj_turbo_k(code);
    batch->capacity =
        aj_min(aj_max(lanes, MIN_FRAMES) * (1 + aj_turbo_relays(code)), MAX_LLRS / length);
    batch->bursts = AJ_TAKE(pool, aj_heard_burst, batch->capacity);
    batch->jobs = AJ_TAKE(pool, aj_jisiso_frame, batch->capacity);
    batch->bytes = AJ_TAKE(pool, uint8_t, aj_frame_capacity(k));
    for (size_t i = 0; i < batch->capacity && !pool->failed; ++i) {
        batch->bursts[i].codeword = AJ_TAKE(pool, float, length);
        batch->bursts[i].decoded.bits = AJ_TAKE(pool, uint8_t, k);
    }
    return aj_pool_status(pool);
}

aj_heard_burst* aj_burst_batch_add(aj_burst_batch* batch, const aj_ofdm_burst* burst) {
    aj_heard_burst* heard = &batch->bursts[batch->count++];
    *heard = (aj_heard_burst){.header = burst->header,
                              .start = burst->start,
                              .quality = burst->quality,
                              .reused_remedy = burst->reused_remedy,
                              .serial = ++batch->last_serial,
                              .codeword = heard->codeword,
                              .decoded = {.bits = heard->decoded.bits}};
    for (const aj_heard_burst* other = batch->bursts; other < heard; ++other)
        if (aj_same_number(&other->header, &heard->header))
            heard->earlier = other;
    return heard;
}

static void add_parts(aj_heard_burst* burst, const float* const* parts, const uint64_t* serials) {
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part)
        if (parts[part]) {
            burst->decoded.llrs[part] = parts[part];
            burst->decoded_from[part] = serials ? serials[part] : burst->serial;
        }
}

/* A source's burst is tried alone, and a relay's with all that came before it. */
static void plan(aj_heard_burst* burst, const aj_frame_window* window) {
    const aj_heard_burst* earlier = burst->earlier;
    if (aj_burst_bit(&burst->header) != 1) {
        if (earlier && earlier->state < AJ_BURST_FAILED)
            return;
        const aj_pending_frame* known =
            earlier ? NULL : aj_frame_window_find(window, &burst->header);
        if (earlier ? earlier->state == AJ_BURST_GOOD : known && !aj_frame_wants_bursts(known)) {
            burst->state = AJ_BURST_GOOD;
            return;
        }
        if (earlier)
            add_parts(burst, earlier->decoded.llrs, earlier->decoded_from);
        else if (known)
            add_parts(burst, known->parts, known->serials);
    }
    add_parts(burst, burst->parts, NULL);
    burst->state = AJ_BURST_DECODING;
}

void aj_burst_batch_decode(aj_burst_batch* batch, aj_jisiso* decoder,
                           const aj_frame_window* window) {
    aj_heard_burst* const end = batch->bursts + batch->count;
    for (size_t count = 1; count;) {
        count = 0;
        for (aj_heard_burst* burst = batch->bursts; burst < end; ++burst) {
            if (burst->state == AJ_BURST_WAITING)
                plan(burst, window);
            if (burst->state == AJ_BURST_DECODING)
                batch->jobs[count++] = burst->decoded;
        }
        aj_jisiso_decode(decoder, batch->jobs, count);
        const aj_jisiso_frame* job = batch->jobs;
        for (aj_heard_burst* burst = batch->bursts; burst < end; ++burst) {
            if (burst->state != AJ_BURST_DECODING)
                continue;
            burst->decoded = *job++;
            aj_header header = burst->header;
            aj_frame_label label;
            const bool is_good =
                aj_frame_read(&window->format, burst->decoded.bits, &header, &label, batch->bytes);
            burst->state = is_good ? AJ_BURST_GOOD : AJ_BURST_FAILED;
        }
    }
}
