#include "mac/packet_queue.h"

#include "base/numeric.h"
#include "crypto/keystream.h"
#include "mac/packet_stream.h"

#include <antijam/mcs.h>

#include <inttypes.h>
#include <string.h>

/* Each packet counts this much extra against max_bytes, so empty packets cannot fill the memory. */
enum { BYTES_PER_PACKET = 32 };

struct aj_packet {
    aj_packet* next;
    size_t length;
    uint16_t check; /* the packet's check, or a transfer frame's tag */
    uint16_t sequence;
    aj_frame_kind kind;
    uint8_t bytes[];
};

static void drop_oldest(aj_packet_queue* queue) {
    aj_packet* packet = queue->oldest;
    queue->oldest = packet->next;
    queue->taken = 0;
    queue->has_begun_packet = false;
    queue->transfer_frames -= packet->kind != AJ_KIND_PACKET;
    --queue->counters.queued_packets;
    free(packet);
}

static void drop_all(void* queue) {
    while (((aj_packet_queue*)queue)->oldest)
        drop_oldest(queue);
}

int aj_first_sequence(int given, const aj_key* key) {
    if (given != AJ_DEFAULT_SEQUENCE)
        return given;
    return key && key->is_set ? (uint16_t)aj_unpredictable_number() : 0;
}

aj_status aj_packet_queue_init(aj_packet_queue* queue, aj_pool* pool,
                               const aj_source_config* config, const aj_key* key) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("source_id", config->source_id));
    const int first_sequence = aj_first_sequence(config->first_sequence, key);
    AJ_TRY(aj_check_setting("first_sequence", first_sequence));
    AJ_TRY(aj_check_setting("max_queue_bytes", (double)config->max_queue_bytes));
    AJ_TRY(aj_check_setting("max_queue_s", config->max_queue_s));
    *queue = (aj_packet_queue){
        .max_bytes = (uint64_t)config->max_queue_bytes,
        .max_wait_s = config->max_queue_s,
        .next = {.source_id = (uint8_t)config->source_id, .sequence = (uint16_t)first_sequence},
    };
    return aj_pool_defer(pool, drop_all, queue);
}

void aj_packet_queue_set_pace(aj_packet_queue* queue, const aj_frame_format* format,
                              double cycle_s) {
    queue->frame_bytes = format->capacity;
    queue->joins_packets = format->joins_packets;
    queue->cycle_s = cycle_s;
}

uint64_t aj_packet_queue_frames(const aj_packet_queue* queue, size_t capacity) {
    if (!queue->joins_packets)
        return queue->frames;
    const uint64_t bytes = queue->counters.queued_bytes + queue->length_bytes;
    return queue->oldest ? aj_max(1, aj_divide_up(bytes, capacity)) : 0;
}

static uint64_t bytes_held(const aj_packet_queue* queue) {
    return queue->counters.queued_bytes + BYTES_PER_PACKET * queue->counters.queued_packets;
}

static double wait_s(const aj_packet_queue* queue) {
    return (double)aj_packet_queue_frames(queue, queue->frame_bytes) * queue->cycle_s;
}

static bool is_wait_too_long(const aj_packet_queue* queue) {
    return queue->max_wait_s > 0 && wait_s(queue) > queue->max_wait_s;
}

bool aj_packet_queue_has_room(const aj_packet_queue* queue, size_t length) {
    return !queue->oldest ||
           (bytes_held(queue) + length <= queue->max_bytes && !is_wait_too_long(queue));
}

static aj_status refuse(aj_packet_queue* queue, size_t length) {
    ++queue->counters.packets_refused;
    if (is_wait_too_long(queue))
        return AJ_FAIL(AJ_ERROR_FULL,
                       "a packet of %zu bytes was refused: it would wait %.3g s and max_queue_s "
                       "is %g",
                       length, wait_s(queue), queue->max_wait_s);
    return AJ_FAIL(AJ_ERROR_FULL,
                   "a packet of %zu bytes was refused: %" PRIu64
                   " bytes wait already and max_queue_bytes is %" PRIu64,
                   length, bytes_held(queue), queue->max_bytes);
}

aj_status aj_packet_queue_add(aj_packet_queue* queue, const uint8_t* bytes, size_t length) {
    if (length)
        AJ_REQUIRE(bytes);
    if (!aj_packet_queue_has_room(queue, length))
        return refuse(queue, length);
    aj_source_counters* counters = &queue->counters;
    aj_packet* packet = malloc(sizeof *packet + length);
    if (!packet) {
        ++counters->packets_refused;
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory for a packet of %zu bytes", length);
    }
    *packet = (aj_packet){.length = length, .check = aj_packet_check(bytes, length)};
    if (length)
        memcpy(packet->bytes, bytes, length);
    *(queue->oldest ? &queue->newest->next : &queue->oldest) = packet;
    queue->newest = packet;
    ++counters->queued_packets;
    counters->queued_bytes += length;
    queue->length_bytes += aj_length_bytes(length);
    /* An empty packet takes a frame too. */
    queue->frames += length ? (length - 1) / queue->frame_bytes + 1 : 1;
    return AJ_OK;
}

aj_status aj_packet_queue_add_frame(aj_packet_queue* queue, const aj_transfer_frame* frame) {
    AJ_TRY(aj_packet_queue_add(queue, frame->bytes, frame->length));
    queue->newest->check = frame->tag;
    queue->newest->sequence = frame->sequence;
    queue->newest->kind = frame->kind;
    ++queue->transfer_frames;
    return AJ_OK;
}

/* Takes up to `room` of the oldest packet's bytes, and returns how many. */
static size_t take_bytes(aj_packet_queue* queue, size_t room, uint8_t* to) {
    const aj_packet* packet = queue->oldest;
    const size_t count = aj_min(room, packet->length - aj_min(queue->taken, packet->length));
    if (count)
        memcpy(to, packet->bytes + queue->taken, count);
    queue->counters.queued_bytes -= count;
    queue->taken += count;
    return count;
}

static void finish_packet(aj_packet_queue* queue) {
    queue->counters.packets_sent += queue->oldest->kind <= AJ_KIND_SHORT_DATA;
    drop_oldest(queue);
}

/* Fills a frame with one piece of the oldest packet, or with a transfer's frame. */
static void take_piece(aj_packet_queue* queue, size_t capacity, aj_header* header, uint8_t* bytes) {
    const aj_packet* packet = queue->oldest;
    const bool is_packet = packet->kind == AJ_KIND_PACKET;
    header->first = is_packet ? queue->taken == 0 : aj_first_flag_of(packet->kind);
    queue->length_bytes -= queue->taken ? 0 : aj_length_bytes(packet->length);
    header->length = (uint16_t)take_bytes(queue, capacity, bytes);
    const bool is_through = queue->taken == packet->length;
    header->last = is_packet && is_through;
    header->packet_check = header->last ? 0 : packet->check;
    --queue->frames;
    if (is_through)
        finish_packet(queue);
}

/* Fills a frame as packet_stream.h describes. */
static void take_packets(aj_packet_queue* queue, size_t capacity, aj_header* header,
                         uint8_t* bytes) {
    size_t used = 0;
    header->packet_check = AJ_NO_PACKET_BEGINS;
    while (used < capacity && queue->oldest && queue->oldest->kind == AJ_KIND_PACKET) {
        const aj_packet* packet = queue->oldest;
        const bool runs_on = queue->has_begun_packet;
        if (!runs_on) {
            const size_t length_bytes = aj_length_bytes(packet->length);
            if (length_bytes > capacity - used)
                break;
            header->packet_check = (uint16_t)aj_min(header->packet_check, used);
            aj_write_length(packet->length, bytes + used);
            used += length_bytes;
            queue->length_bytes -= length_bytes;
            queue->has_begun_packet = true;
        }
        used += take_bytes(queue, capacity - used, bytes + used);
        const size_t end = packet->length + (runs_on ? AJ_PACKET_CHECK_BYTES : 0);
        for (; used < capacity && queue->taken < end; ++queue->taken)
            bytes[used++] = (uint8_t)(packet->check >> 8 * (end - 1 - queue->taken));
        if (queue->taken == end)
            finish_packet(queue);
    }
    header->length = (uint16_t)used;
}

/* Numbers and fills the next frame. A packet must be waiting. */
static aj_frame_label take_frame(aj_packet_queue* queue, const aj_frame_format* format,
                                 aj_header* header, uint8_t* bytes) {
    const aj_frame_kind kind = queue->oldest->kind;
    if (kind != AJ_KIND_PACKET)
        queue->next.sequence = queue->oldest->sequence;
    *header = queue->next;
    ++queue->next.sequence;
    ++queue->counters.frames_sent;
    if (format->joins_packets && kind == AJ_KIND_PACKET)
        take_packets(queue, format->capacity, header, bytes);
    else
        take_piece(queue, format->capacity, header, bytes);
    return (aj_frame_label){kind, format->key.is_set ? aj_next_nonce(&queue->nonces, header) : 0};
}

bool aj_packet_queue_next_frame(aj_packet_queue* queue, const aj_frame_format* format,
                                aj_header* header, uint8_t* bits) {
    if (!queue->oldest)
        return false;
    uint8_t bytes[AJ_MAX_FRAME_BYTES];
    const aj_frame_label label = take_frame(queue, format, header, bytes);
    aj_frame_write(format, header, label, bytes, bits);
    return true;
}

bool aj_packet_queue_next_block(aj_packet_queue* queue, const aj_frame_format* format,
                                bool continues, aj_header* header, uint64_t* session,
                                uint8_t* frame) {
    const aj_packet* packet = queue->oldest;
    if (!packet ||
        (continues && packet->kind != AJ_KIND_PACKET && packet->sequence != queue->next.sequence))
        return false;
    uint8_t bytes[AJ_MAX_BLOCK_BITS / 8];
    const aj_frame_label label = take_frame(queue, format, header, bytes);
    aj_frame_write_bytes(format, header, label, bytes, frame);
    *session = label.session;
    return true;
}
