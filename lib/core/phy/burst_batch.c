#include "phy/burst_batch.h"

#include "base/schedule.h"

void aj_burst_batch_clear(aj_burst_batch* batch) {
    if (!batch->last)
        return;
    batch->last->next = batch->spares;
    batch->spares = batch->first;
    batch->first = batch->last = NULL;
}

static aj_phy_burst* take_spare(aj_burst_batch* self) {
    aj_phy_burst* burst = self->spares;
    if (burst) {
        self->spares = burst->next;
        return burst;
    }
    const size_t llr_bytes = self->llr_count * sizeof(float);
    burst = aj_pool_take(self->pool, 1, sizeof *burst + llr_bytes + self->k);
    if (burst) {
        burst->codeword = (float*)(burst + 1);
        burst->decoded.bits = (uint8_t*)(burst + 1) + llr_bytes;
    }
    return burst;
}

aj_phy_burst* aj_burst_batch_add(aj_burst_batch* batch, aj_header header, aj_burst_record record) {
    aj_phy_burst* burst = take_spare(batch);
    if (!burst)
        return NULL;
    *burst = (aj_phy_burst){.header = header,
                            .record = record,
                            .serial = ++batch->last_serial,
                            .codeword = burst->codeword,
                            .decoded = {.bits = burst->decoded.bits}};
    for (const aj_phy_burst* other = batch->first; other; other = other->next)
        if (aj_same_number(&other->header, &header))
            burst->earlier = other;
    *(batch->last ? &batch->last->next : &batch->first) = burst;
    return batch->last = burst;
}

static void add_parts(aj_phy_burst* burst, const float* const* parts, const uint64_t* serials) {
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part)
        if (parts[part]) {
            burst->decoded.llrs[part] = parts[part];
            burst->decoded_from[part] = serials ? serials[part] : burst->serial;
        }
}

/* Chooses the LLRs to decode: a source's burst alone, or a relay's burst together with the frame's
 * earlier bursts. */
static void plan(aj_phy_burst* burst, const aj_soft_pool* buffers) {
    const aj_phy_burst* earlier = burst->earlier;
    if (aj_sender_of(burst->header.slot)) {
        if (earlier && earlier->state < AJ_BURST_FAILED)
            return;
        const aj_soft_buffer* known = earlier ? NULL : aj_soft_pool_find(buffers, &burst->header);
        if (earlier ? earlier->state == AJ_BURST_GOOD : known && known->is_good) {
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

void aj_burst_batch_decode(aj_burst_batch* batch, aj_jisiso* decoder, aj_frame_check check,
                           const aj_soft_pool* buffers) {
    for (size_t count = batch->first != NULL; count;) {
        aj_jisiso_frame jobs[AJ_MAX_BATCH];
        aj_phy_burst* owners[AJ_MAX_BATCH];
        count = 0;
        for (aj_phy_burst* each = batch->first; each && count < AJ_MAX_BATCH; each = each->next) {
            if (each->state == AJ_BURST_WAITING)
                plan(each, buffers);
            if (each->state == AJ_BURST_DECODING) {
                owners[count] = each;
                jobs[count++] = each->decoded;
            }
        }
        aj_jisiso_decode(decoder, jobs, count);
        for (size_t i = 0; i < count; ++i) {
            const bool is_good = check.holds(check.format, &owners[i]->header, jobs[i].bits);
            owners[i]->decoded = jobs[i];
            owners[i]->state = is_good ? AJ_BURST_GOOD : AJ_BURST_FAILED;
        }
    }
}
