#include "mac/packet_queue.h"

#include "base/numeric.h"
#include "crypto/keystream.h"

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

void aj_packet_queue_set_pace(aj_packet_queue* queue, size_t frame_bytes, double cycle_s) {
    queue->frame_bytes = frame_bytes;
    queue->cycle_s = cycle_s;
}

static uint64_t bytes_held(const aj_packet_queue* queue) {
    return queue->counters.queued_bytes + BYTES_PER_PACKET * queue->counters.queued_packets;
}

static double wait_s(const aj_packet_queue* queue) {
    return (double)queue->frames * queue->cycle_s;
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
    /* An empty packet takes a frame too. */
    queue->frames += length ? (length - 1) / queue->frame_bytes + 1 : 1;
    return AJ_OK;
}

aj_status aj_packet_queue_add_frame(aj_packet_queue* queue, const aj_transfer_frame* frame) {
    AJ_TRY(aj_packet_queue_add(queue, frame->bytes, frame->length));
    queue->newest->check = frame->tag;
    queue->newest->sequence = frame->sequence;
    queue->newest->kind = frame->kind;
    return AJ_OK;
}

bool aj_packet_queue_next_frame(aj_packet_queue* queue, const aj_frame_format* format,
                                aj_header* header, uint8_t* bits) {
    const aj_packet* packet = queue->oldest;
    if (!packet)
        return false;
    const bool is_packet = packet->kind == AJ_KIND_PACKET;
    if (!is_packet)
        queue->next.sequence = packet->sequence;
    *header = queue->next;
    header->length = (uint16_t)aj_min(format->capacity, packet->length - queue->taken);
    const bool is_through = queue->taken + header->length == packet->length;
    header->first = is_packet ? queue->taken == 0 : aj_first_flag_of(packet->kind);
    header->last = is_packet && is_through;
    header->packet_check = header->last ? 0 : packet->check;
    const uint64_t session = format->key.is_set ? aj_next_nonce(&queue->nonces, header) : 0;
    aj_frame_write(format, header, (aj_frame_label){packet->kind, session},
                   packet->bytes + queue->taken, bits);

    ++queue->next.sequence;
    ++queue->counters.frames_sent;
    --queue->frames;
    queue->counters.queued_bytes -= header->length;
    queue->taken += header->length;
    if (is_through) {
        queue->counters.packets_sent += packet->kind <= AJ_KIND_SHORT_DATA;
        drop_oldest(queue);
    }
    return true;
}
