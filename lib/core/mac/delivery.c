#include "mac/delivery.h"

#include "base/numeric.h"
#include "mac/frame.h"

/* An outage of more than MAX_SINGLE_REPORTS frames is reported in OUTAGE_REPORTS equal parts, since
 * a report for each frame would hold the receiver up. */
enum { MAX_SINGLE_REPORTS = (1 << 15) - 1, OUTAGE_REPORTS = 1024 };

static void settle(aj_recipient* self, aj_track* track, aj_frame_report* frame, uint32_t crc) {
    const size_t at = frame->sequence % AJ_REMEMBERED_FRAMES;
    track->recent[at].crc = crc;
    track->recent[at].sequence = frame->sequence;
    track->recent[at].fate = frame->delivered ? AJ_FATE_DELIVERED : AJ_FATE_LOST;
    track->settled += frame->frames;
    frame->follows_uncounted_gap = track->follows_uncounted_gap;
    track->follows_uncounted_gap = false;
    self->counters.frames_delivered += frame->delivered;
    self->counters.frames_direct += frame->direct;
    self->counters.frames_lost += frame->delivered ? 0 : frame->frames;
    if (self->config.on_frame)
        self->config.on_frame(self->config.context, frame);
}

void aj_note_uncounted_gap(aj_recipient* recipient, aj_track* track) {
    ++recipient->counters.uncounted_gaps;
    track->follows_uncounted_gap = true;
}

void aj_report_gap(aj_recipient* recipient, const aj_tracks* tracks, aj_track* track,
                   const aj_header* header, int64_t time) {
    const aj_gap gap = aj_measure_gap(tracks, track, header, time);
    const uint64_t step =
        gap.frames > MAX_SINGLE_REPORTS ? aj_divide_up(gap.frames, OUTAGE_REPORTS) : 1;
    for (uint64_t done = 0; done < gap.frames; done += step) {
        aj_assembler_miss(&track->assembler, NULL, &recipient->counters.packets_lost);
        const int64_t due = track->time + (int64_t)(done + 1) * tracks->cycle;
        aj_frame_report lost = {header->source_id, (uint16_t)(track->next_counter + done),
                                .start = due < time ? due : time, aj_min(step, gap.frames - done)};
        settle(recipient, track, &lost, 0);
    }
    if (gap.may_be_more)
        aj_note_uncounted_gap(recipient, track);
    /* A packet must not be joined across the frames that a late track passes over. */
    if (track->kind == AJ_TRACK_LATE && track->next_counter != aj_frame_counter(header))
        aj_assembler_release(&track->assembler);
    track->next_counter = aj_frame_counter(header) + 1;
    track->known_gap = 0;
    track->time = time;
}

/* The length of a frame's or packet's data, without the padding of a transfer's short frame. */
static size_t data_length(const aj_transfer_frame* content) {
    size_t length = content->length;
    if (content->kind == AJ_KIND_SHORT_DATA)
        while (length && !content->bytes[--length]) {
        }
    return length;
}

static void hand_over(aj_recipient* self, const aj_transfer_frame* content) {
    const aj_destination_config* config = &self->config;
    if (content->kind <= AJ_KIND_SHORT_DATA && config->on_packet)
        config->on_packet(config->context, content->source_id, content->bytes,
                          data_length(content));
    if (self->on_transfer)
        self->on_transfer(config->context, content);
}

void aj_deliver_frame(aj_recipient* recipient, aj_track* track, const aj_header* header,
                      aj_frame_report* report, aj_frame_kind kind, const uint8_t* bytes) {
    aj_assembler* assembler = &track->assembler;
    const size_t max_length = (size_t)recipient->config.max_packet_bytes;
    uint64_t* packets_lost = &recipient->counters.packets_lost;
    aj_transfer_frame content = {kind,  header->source_id, header->sequence, header->packet_check,
                                 bytes, header->length};
    const bool has_several =
        report->delivered && kind == AJ_KIND_PACKET && recipient->joins_packets;
    bool is_whole = report->delivered && !has_several;
    if (!report->delivered) {
        aj_assembler_miss(assembler, header, packets_lost);
    } else if (kind != AJ_KIND_PACKET) {
        aj_assembler_end(assembler, packets_lost);
    } else if (!has_several) {
        is_whole = aj_assembler_add(assembler, header, bytes, max_length, packets_lost);
        content.bytes = assembler->bytes;
        content.length = assembler->length;
    }
    recipient->counters.packets_delivered += is_whole && kind <= AJ_KIND_SHORT_DATA;
    settle(recipient, track, report, report->delivered ? aj_frame_crc(header, bytes) : 0);
    if (is_whole)
        hand_over(recipient, &content);
    for (size_t at = 0; has_several && aj_assembler_next(assembler, header, bytes, &at, max_length,
                                                         packets_lost);) {
        content.bytes = assembler->bytes;
        content.length = assembler->length;
        ++recipient->counters.packets_delivered;
        hand_over(recipient, &content);
    }
}
