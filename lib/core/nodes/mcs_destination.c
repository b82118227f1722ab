/* The destination of a one-way link in burst format 3. A frame has one burst and none is relayed,
 * so each leaves the window as soon as it has entered. */
#include "base/numeric.h"
#include "mac/packet_stream.h"
#include "nodes/destination.h"

enum { MAX_BLOCK_BYTES = AJ_MAX_BLOCK_BITS / 8 };

static aj_status setup(aj_destination* self, const aj_mcs_link* link,
                       const aj_destination_config* config) {
    AJ_REQUIRE(link);
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("guard", link->guard));
    self->link = *link;
    self->latest_mcs = -1;
    self->good_cycle = SIZE_MAX;
    self->recipient.config = *config;
    self->recipient.joins_packets = true;
    self->decodings = AJ_TAKE(&self->pool, aj_block_decoding, AJ_MAX_BLOCKS);
    self->blocks = AJ_TAKE(&self->pool, uint8_t, AJ_MAX_BLOCKS * MAX_BLOCK_BYTES);
    AJ_TRY(aj_frame_window_init(&self->window, &self->pool, &self->recipient,
                                &(aj_slot_times){.cycle = 1},
                                aj_mcs_frame_format(AJ_BLOCK_SIZES - 1, &link->key), 0));
    const aj_mcs_receiver_config phy = {config->receiver, config->decoder, config->threads,
                                        link->sample_rate, link->key};
    return aj_mcs_receiver_make(&self->pool, &phy, &self->mcs_phy);
}

aj_status aj_mcs_destination_create(const aj_mcs_link* link, const aj_destination_config* config,
                                    aj_destination** destination) {
    AJ_CREATE(aj_destination, destination, setup(self, link, config));
}

int aj_destination_mcs(const aj_destination* destination) {
    return destination->mcs_phy ? destination->latest_mcs : -1;
}

size_t aj_destination_mcs_burst_length(const aj_destination* destination) {
    return (size_t)(destination->burst.end - destination->burst.start);
}

static aj_header frame_header(const aj_destination* self, const aj_mcs_header* burst,
                              size_t index) {
    const uint32_t counter = burst->number + (uint32_t)index;
    return (aj_header){burst->source, AJ_SLOT_DIRECT, (uint16_t)counter,
                       .salt = self->link.key.is_set ? (uint8_t)(counter >> 16) : 0};
}

/* The window judges gaps by the time that a frame takes, which here depends on the scheme.
 * Frames since the last good one may have had either that one's or this burst's. */
static void follow_scheme(aj_destination* self, const aj_mcs_event* burst) {
    aj_frame_window* window = &self->window;
    self->link.mcs = self->latest_mcs = burst->header.mcs;
    const aj_mcs_link_shape full = aj_mcs_link_read_shape(&self->link);
    const size_t guard = (size_t)self->link.guard;
    self->cycle = aj_min((full.burst_length + guard) / full.frames,
                         ((size_t)(burst->end - burst->start) + guard) / burst->header.blocks);
    window->tracks.cycle = (int64_t)aj_min(self->cycle, self->good_cycle);
    window->lifetime = (int64_t)(full.burst_length + guard) * self->recipient.config.window;
    window->format = aj_mcs_frame_format(burst->header.block_size, &self->link.key);
}

static void take_frame(aj_destination* self, const aj_mcs_event* burst,
                       const aj_block_decoding* block) {
    aj_frame_window* window = &self->window;
    const aj_header header = frame_header(self, &burst->header, (size_t)block->index);
    aj_pending_frame* frame =
        aj_frame_window_admit(window, &header, burst->start + block->index * window->tracks.cycle);
    aj_soft_buffer* soft = frame->soft;
    frame->start = burst->start;
    soft->bits = NULL;
    soft->heard = soft->used = 1;
    soft->iterations = block->iterations;
    soft->bursts[0] = (aj_burst_record){burst->start, burst->quality, .slot = header.slot};
    soft->is_direct = soft->is_good = aj_frame_read_bytes(
        &window->format, block->bytes, &frame->header, &frame->label, frame->bytes);
    if (soft->is_good && frame->label.kind != AJ_KIND_PACKET)
        frame->header.length = (uint16_t)aj_filling_length(window->format.capacity);
    if (soft->is_good) {
        aj_frame_window_accept(window, frame);
        self->good_cycle = self->cycle;
    }
    aj_frame_window_expire(window, INT64_MAX / 2);
}

static void finish_burst(aj_destination* self) {
    aj_mcs_receiver_finish_decoding(self->mcs_phy);
    for (size_t i = 0; i < self->burst.header.blocks; ++i)
        take_frame(self, &self->burst, &self->decodings[i]);
    self->burst.header.blocks = 0;
}

/* Other threads decode it while this one reads on. */
static void take_burst(aj_destination* self, const aj_mcs_event* burst) {
    const aj_mcs_header* header = &burst->header;
    if (header->kind != AJ_BURST_ONE_WAY || header->destination != AJ_ANY_ADDRESS ||
        !header->blocks) {
        ++self->other_kinds;
        return;
    }
    finish_burst(self);
    ++self->recipient.counters.source_bursts;
    follow_scheme(self, burst);
    const aj_destination_config* config = &self->recipient.config;
    if (config->on_burst)
        config->on_burst(config->context,
                         &(aj_ofdm_burst){frame_header(self, header, 0), burst->start,
                                          burst->quality, burst->symbols, burst->sinr,
                                          .symbol_count = burst->symbol_count});
    self->burst = *burst;
    for (int i = 0; i < header->blocks; ++i)
        self->decodings[i] =
            (aj_block_decoding){i, .bytes = self->blocks + (size_t)i * MAX_BLOCK_BYTES};
    aj_mcs_receiver_start_decoding(self->mcs_phy, self->decodings, header->blocks);
}

void aj_destination_receive_mcs(aj_destination* destination, const aj_complex* const* in,
                                size_t count) {
    for (size_t done = 0; done < count;) {
        done += aj_mcs_receiver_take(destination->mcs_phy, in, done, count - done);
        for (const aj_mcs_event* event; (event = aj_mcs_receiver_next(destination->mcs_phy));)
            if (event->type == AJ_HEARD_BURST)
                take_burst(destination, event);
            else if (event->end > destination->busy_until)
                destination->busy_until = event->end;
    }
    finish_burst(destination);
    destination->time += (int64_t)count;
}

static void add_silence(aj_destination* self, size_t count) {
    self->padding += count;
    aj_destination_receive_mcs(self, NULL, count);
}

void aj_destination_drain_mcs(aj_destination* destination) {
    add_silence(destination, aj_mcs_header_latency(AJ_MCS_DEPTHS - 1));
    if (destination->busy_until + (int64_t)aj_mcs_header_latency(1) > destination->time)
        add_silence(destination, (size_t)(destination->busy_until - destination->time) +
                                     aj_mcs_header_latency(1));
}

/* A spread burst survives a gap, so a gap is filled with silence unless no burst could span it. */
void aj_destination_skip_mcs(aj_destination* destination, uint64_t count) {
    if (count <= 2 * (uint64_t)AJ_MAX_MCS_BURST) {
        add_silence(destination, (size_t)count);
        return;
    }
    const int64_t end = destination->time + (int64_t)count;
    aj_destination_drain_mcs(destination);
    aj_mcs_receiver_reset(destination->mcs_phy, end, true);
    destination->time = end;
}

aj_demodulator_counters aj_destination_mcs_counters(const aj_destination* destination) {
    aj_demodulator_counters counters = aj_mcs_receiver_counters(destination->mcs_phy);
    counters.samples -= destination->padding;
    counters.bursts -= destination->other_kinds;
    counters.foreign += destination->other_kinds;
    return counters;
}
