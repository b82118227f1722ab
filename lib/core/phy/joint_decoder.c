#include "phy/joint_decoder.h"

#include "base/schedule.h"

#include <antijam/ofdm.h>

#include <string.h>

typedef struct {
    aj_joint_decoder* decoder;
    aj_soft_buffer* buffer;
    const aj_header* header;
    const aj_phy_burst* newest; /* its batch may have decoded these LLRs already; may be NULL */
} decoding;

/* Decodes from the bursts in the mask `senders`. If `bits` is not the buffer's own array, the
 * buffer takes the result only if the frame is good. */
static bool attempt(decoding task, unsigned senders, uint8_t* bits) {
    aj_soft_buffer* buffer = task.buffer;
    const aj_frame_check check = task.decoder->check;
    const size_t k = aj_turbo_k(task.decoder->code);
    aj_jisiso_frame job = {.bits = bits};
    const bool has_all_parts = task.header->slot == AJ_SLOT_DIRECT;
    bool is_done = task.newest != NULL;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        job.llrs[part] = has_all_parts || senders >> part & 1 ? buffer->parts[part] : NULL;
        is_done = is_done &&
                  task.newest->decoded_from[part] == (job.llrs[part] ? buffer->serials[part] : 0);
    }
    if (is_done)
        job = task.newest->decoded;
    else
        aj_jisiso_decode(task.decoder->jisiso, &job, 1);
    buffer->is_good = is_done ? task.newest->state == AJ_BURST_GOOD
                              : check.holds(check.format, task.header, bits);
    if (buffer->is_good || bits == buffer->bits) {
        memmove(buffer->bits, job.bits, k);
        buffer->used = senders;
        buffer->iterations = job.iterations;
    }
    return buffer->is_good;
}

static bool try_choices(decoding task, unsigned newest) {
    const unsigned heard = task.buffer->heard;
    if (newest == 1 && attempt(task, 1, task.buffer->bits))
        return task.buffer->is_direct = true;
    if (heard != 1 && attempt(task, heard, task.buffer->bits))
        return true;
    if (task.decoder->tries_all_only)
        return false;
    /* One confident but wrong burst, from a collision or a relay's mistake, can spoil the rest. */
    const unsigned with_source = newest | (heard & 1);
    if (newest != 1 && with_source != heard && with_source != newest &&
        attempt(task, with_source, task.decoder->spare_bits))
        return true;
    return newest != 1 && newest != heard && attempt(task, newest, task.decoder->spare_bits);
}

bool aj_decode_with_burst(aj_joint_decoder* decoder, aj_soft_buffer* buffer,
                          const aj_header* header, const aj_phy_burst* burst) {
    const size_t sender = aj_sender_of(burst->header.slot);
    buffer->heard |= 1U << sender;
    buffer->bursts[sender] = burst->record;
    for (size_t part = 0; part < AJ_MAX_PARTS; ++part) {
        if (!burst->parts[part])
            continue;
        buffer->parts[part] =
            memcpy(buffer->codeword + (burst->parts[part] - burst->codeword), burst->parts[part],
                   aj_turbo_part_length(decoder->code, part) * sizeof(float));
        buffer->serials[part] = burst->serial;
    }
    return try_choices((decoding){decoder, buffer, header, burst}, 1U << sender);
}

bool aj_decode_all_bursts(aj_joint_decoder* decoder, aj_soft_buffer* buffer,
                          const aj_header* header) {
    attempt((decoding){decoder, buffer, header, NULL}, buffer->heard, buffer->bits);
    buffer->is_direct = buffer->is_good && buffer->heard == 1;
    return buffer->is_good;
}
