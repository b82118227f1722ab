#include "link/frame_decoder.h"

#include "ofdm/burst/layout.h"

#include <string.h>

aj_status aj_frame_decoder_init(aj_frame_decoder* decoder, aj_pool* pool, const aj_link* link,
                                const aj_jisiso_config* config, aj_frame_window* window) {
    decoder->code = link->code;
    decoder->window = window;
    AJ_TRY(aj_jisiso_create(link->code, config, &decoder->decoder));
    decoder->algorithm = config->algorithm;
    for (size_t slot = 0; slot < AJ_SLOT_COUNT; ++slot)
        if (slot < aj_turbo_parts(link->code) || slot == AJ_SLOT_DIRECT)
            AJ_TRY(aj_burst_coder_init(&decoder->coders[slot], pool, link, slot));
    decoder->spare_bits = AJ_TAKE(pool, uint8_t, aj_turbo_k(link->code));
    return aj_pool_status(pool);
}

void aj_frame_decoder_release(aj_frame_decoder* decoder) {
    aj_jisiso_destroy(decoder->decoder);
}

/* Decodes from the bursts in `bursts`, and says whether the CRC holds. */
static bool attempt(aj_frame_decoder* self, aj_pending_frame* frame, unsigned bursts,
                    uint8_t* bits) {
    aj_jisiso_frame job = {.bits = bits};
    const bool is_direct = frame->header.slot == AJ_SLOT_DIRECT;
    bool was_foreseen = self->current != NULL;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        job.llrs[part] = is_direct || bursts >> part & 1 ? frame->parts[part] : NULL;
        was_foreseen = was_foreseen && self->current->decoded_from[part] ==
                                           (job.llrs[part] ? frame->serials[part] : 0);
    }
    const size_t k = aj_turbo_k(self->code);
    if (was_foreseen) {
        memcpy(bits, self->current->decoded.bits, k);
        job.iterations = self->current->decoded.iterations;
    } else {
        aj_jisiso_decode(self->decoder, &job, 1);
    }
    const aj_frame_format* format = &self->window->format;
    const bool is_good = aj_frame_read(format, bits, &frame->header, &frame->label, frame->bytes);
    if (is_good || bits == frame->bits) {
        frame->report.used = bursts;
        frame->report.iterations = job.iterations;
    }
    /* The decisions may be in the spare, and an unkeyed frame's padding is not checked. */
    if (is_good && format->key.is_set)
        memmove(frame->bits, bits, k);
    else if (is_good)
        aj_frame_write(format, &frame->header, frame->label, frame->bytes, frame->bits);
    return is_good;
}

static bool decode(aj_frame_decoder* self, aj_pending_frame* frame, unsigned newest) {
    aj_frame_report* report = &frame->report;
    if (newest == 1 && attempt(self, frame, 1, frame->bits))
        return report->direct = true;
    if (report->heard != 1 && attempt(self, frame, report->heard, frame->bits))
        return true;
    /* One confident but wrong burst, from a collision or a relay's mistake, can spoil the rest. */
    const unsigned with_source = newest | (report->heard & 1);
    if (newest != 1 && with_source != report->heard && with_source != newest &&
        attempt(self, frame, with_source, self->spare_bits))
        return true;
    return newest != 1 && newest != report->heard && attempt(self, frame, newest, self->spare_bits);
}

static void note(aj_pending_frame* frame, size_t slot, int64_t start, aj_burst_quality quality,
                 bool reused_remedy) {
    const size_t part = aj_first_part(slot);
    frame->report.heard |= 1U << part;
    frame->report.quality[part] = quality;
    frame->bursts[part].start = start;
    frame->bursts[part].slot = (uint8_t)slot;
    frame->bursts[part].reused_remedy = reused_remedy;
}

bool aj_add_batched_burst(aj_frame_decoder* decoder, aj_pending_frame* frame,
                          const aj_heard_burst* burst) {
    note(frame, burst->header.slot, burst->start, burst->quality, burst->reused_remedy);
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        if (!burst->parts[part])
            continue;
        frame->parts[part] =
            memcpy(frame->codeword + (burst->parts[part] - burst->codeword), burst->parts[part],
                   aj_turbo_part_length(decoder->code, part) * sizeof(float));
        frame->serials[part] = burst->serial;
    }
    decoder->current = burst;
    const bool is_good = decode(decoder, frame, aj_burst_bit(&burst->header));
    decoder->current = NULL;
    return is_good;
}

void aj_replace_burst(aj_frame_decoder* decoder, aj_pending_frame* frame,
                      const aj_ofdm_burst* burst) {
    const size_t slot = burst->header.slot;
    aj_burst_receive(aj_coder_of(decoder, slot), decoder->algorithm, burst, frame->codeword,
                     frame->parts);
    /* What a batch has decoded from the earlier LLRs no longer holds. */
    for (size_t part = aj_first_part(slot); part < aj_end_part(slot); ++part)
        frame->serials[part] = UINT64_MAX - ++decoder->replacements;
}

bool aj_add_burst(aj_frame_decoder* decoder, aj_pending_frame* frame, const aj_ofdm_burst* burst) {
    note(frame, burst->header.slot, burst->start, burst->quality, false);
    aj_replace_burst(decoder, frame, burst);
    return decode(decoder, frame, aj_burst_bit(&burst->header));
}

bool aj_decode_all_bursts(aj_frame_decoder* decoder, aj_pending_frame* frame) {
    const bool is_good = attempt(decoder, frame, frame->report.heard, frame->bits);
    frame->report.direct = is_good && frame->report.heard == 1;
    return is_good;
}
