/* Decides which transfer and which segment each frame belongs to. */
#include "transfer/delivery.h"
#include "transfer/waiting_frames.h"

#include <antijam/ofdm.h>

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/statvfs.h>

/* A transfer that has brought fewer frames than this gives way to one that has brought more. */
enum { FRAMES_TO_SETTLE = 16 };

/* A description, with what is needed to recognise its segment's frames. */
typedef struct {
    aj_description description;
    aj_plan plan;
    uint64_t key;
    uint8_t source_id;
} segment;

struct aj_transfer_receiver {
    aj_pool pool;
    aj_transfer_receiver_status status;
    aj_status failure;
    size_t frame_bytes; /* of the first frame of any transfer */
    aj_description_reader reader;
    aj_waiting_frames waiting;
    segment current;
    segment rival;  /* the latest of any other transfer */
    bool is_open;   /* the current segment takes frames */
    bool is_intact; /* all before it was verified, and the output holds nothing else */
    bool is_finished;
    uint64_t frames_taken;
    uint64_t closed_until;
    aj_segment_decoder decoder;
    aj_delivery delivery;
};

aj_transfer_receiver_config aj_transfer_receiver_defaults(void) {
    return (aj_transfer_receiver_config){.file = -1, .scratch = -1, AJ_DEFAULT(max_bytes)};
}

static aj_status setup(aj_transfer_receiver* self, const aj_transfer_receiver_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_range("scratch", config->scratch, 0, INT32_MAX));
    AJ_TRY(aj_check_setting("max_bytes", (double)config->max_bytes));
    if (sodium_init() < 0)
        return AJ_FAIL(AJ_ERROR_MEMORY, "libsodium cannot start");
    self->delivery.config = *config;
    return AJ_OK;
}

aj_status aj_transfer_receiver_create(const aj_transfer_receiver_config* config,
                                      aj_transfer_receiver** receiver) {
    AJ_CREATE(aj_transfer_receiver, receiver, setup(self, config));
}

void aj_transfer_receiver_destroy(aj_transfer_receiver* receiver) {
    if (!receiver)
        return;
    aj_segment_decoder_release(&receiver->decoder);
    aj_pool_free(&receiver->pool);
    free(receiver);
}

static bool is_following(const aj_transfer_receiver* self) {
    return self->status.state >= AJ_TRANSFER_INCOMPLETE;
}

/* The sequence number says where a frame would stand, and its tag whether it belongs there. */
static bool find_symbol(const segment* own, const aj_transfer_frame* frame, uint32_t* symbol) {
    const int64_t middle = (int64_t)own->description.epoch * AJ_EPOCH_FRAMES + AJ_EPOCH_FRAMES / 2;
    const int64_t place =
        middle + (int16_t)(frame->sequence - own->description.first_sequence - middle);
    if (frame->source_id != own->source_id || place < 0 || place >= own->plan.places ||
        !aj_plan_symbol_at(&own->plan, (uint32_t)place, symbol))
        return false;
    const bool is_repair = *symbol >= own->plan.data_frames;
    return (is_repair == (frame->kind == AJ_KIND_REPAIR) || !own->plan.length) &&
           aj_symbol_tag(own->key, *symbol) == frame->tag;
}

static aj_status gather_anew(aj_transfer_receiver* self) {
    aj_file_region data;
    aj_file_region repair;
    AJ_TRY(aj_delivery_regions(&self->delivery, &self->current.description, &data, &repair));
    AJ_TRY(aj_segment_decoder_begin(&self->decoder, &self->current.plan, data, repair));
    self->is_open = true;
    return AJ_OK;
}

static aj_status close_segment(aj_transfer_receiver* self, bool is_verified) {
    const aj_description* description = &self->current.description;
    if (!self->is_open)
        return AJ_OK;
    self->is_open = false;
    self->is_intact &= is_verified && description->offset == self->closed_until;
    self->status.bytes_received += self->decoder.bytes_held;
    self->status.frames_repaired += self->decoder.repaired;
    AJ_TRY(aj_deliver_segment(&self->delivery, &self->decoder, description, self->closed_until));
    self->closed_until = description->offset + description->length;
    if (self->is_intact && description->is_last)
        self->status.state = AJ_TRANSFER_VERIFIED;
    return AJ_OK;
}

static aj_status add_symbol(aj_transfer_receiver* self, uint32_t symbol, const uint8_t* bytes) {
    if (!self->is_open)
        return AJ_OK;
    ++self->frames_taken;
    AJ_TRY(aj_segment_decoder_add(&self->decoder, symbol, bytes));
    if (self->decoder.data_held < self->current.plan.data_frames)
        return AJ_OK;
    bool is_right = false;
    AJ_TRY(aj_delivery_verify(&self->delivery, &self->decoder, self->current.description.digest,
                              &is_right));
    if (is_right)
        return close_segment(self, true);
    /* Nothing tells which frame was wrong. Another round can still bring them all. */
    ++self->status.checksum_failures;
    return gather_anew(self);
}

static aj_status offer(aj_transfer_receiver* self, const aj_transfer_frame* frame,
                       bool* is_placed) {
    uint32_t symbol = 0;
    uint32_t rivals_symbol = 0;
    *is_placed = find_symbol(&self->current, frame, &symbol);
    /* One that fits both may be either's, and a gap is cheaper than a wrong frame. */
    if (!*is_placed || find_symbol(&self->rival, frame, &rivals_symbol))
        return AJ_OK;
    return add_symbol(self, symbol, frame->bytes);
}

static aj_status offer_waiting(aj_transfer_receiver* self) {
    for (size_t i = 0; i < self->waiting.used; ++i) {
        aj_waiting_frame* waiting = &self->waiting.places[i];
        bool is_placed = false;
        if (!waiting->tries_left)
            continue;
        AJ_TRY(offer(self, &waiting->frame, &is_placed));
        waiting->tries_left = is_placed ? 0 : waiting->tries_left - 1;
    }
    aj_waiting_frames_tidy(&self->waiting);
    return AJ_OK;
}

static uint64_t free_bytes(int file) {
    struct statvfs disk;
    return fstatvfs(file, &disk) == 0 && disk.f_blocks ? (uint64_t)disk.f_bavail * disk.f_frsize
                                                       : UINT64_MAX;
}

#define REFUSE(self, ...)                                                                          \
    (++(self)->status.refused_descriptions,                                                        \
     snprintf((self)->status.refusal, sizeof(self)->status.refusal, __VA_ARGS__), false)

static bool is_acceptable(aj_transfer_receiver* self, segment* heard) {
    const aj_transfer_receiver_config* config = &self->delivery.config;
    const aj_description* claim = &heard->description;
    const bool is_in_place = config->file >= 0;
    const uint64_t kept = claim->length + (is_in_place ? claim->offset : 0);
    if (kept > (uint64_t)config->max_bytes)
        return REFUSE(self, "it claims %" PRIu64 " bytes, and max_bytes is %" PRId64, kept,
                      config->max_bytes);
    const uint64_t room = free_bytes(is_in_place ? config->file : config->scratch);
    if (claim->length > room)
        return REFUSE(self, "it claims %" PRIu64 " bytes, and the disk has room for %" PRIu64,
                      claim->length, room);
    const bool is_sound = claim->is_stream
                              ? claim->length <= AJ_STREAM_SEGMENT_FRAMES * self->frame_bytes
                              : claim->is_last && !claim->offset;
    if (!is_sound ||
        !aj_plan_make(&heard->plan, claim->length, self->frame_bytes, claim->repair_frames))
        return REFUSE(self, "no sender makes a transfer of its shape");
    return true;
}

static aj_status open_segment(aj_transfer_receiver* self, const segment* heard) {
    const aj_description* description = &heard->description;
    self->current = *heard;
    self->status.is_stream = description->is_stream;
    self->status.is_length_known = description->is_last;
    self->status.length = description->offset + description->length;
    self->status.frames_needed = heard->plan.data_frames;
    memcpy(self->status.digest, description->digest, AJ_DIGEST_BYTES);
    AJ_TRY(gather_anew(self));
    return offer_waiting(self);
}

static aj_status follow(aj_transfer_receiver* self, const segment* heard) {
    AJ_TRY(aj_delivery_start_over(&self->delivery, &self->is_intact));
    self->status.state = AJ_TRANSFER_INCOMPLETE;
    self->status.bytes_received = self->frames_taken = 0;
    self->rival = self->current;
    return open_segment(self, heard);
}

static bool overtakes(const aj_transfer_receiver* self, const segment* heard) {
    if (!self->is_open || self->closed_until || self->frames_taken >= FRAMES_TO_SETTLE)
        return false;
    uint64_t fitting = 0;
    uint32_t symbol = 0;
    for (size_t i = 0; i < self->waiting.used; ++i)
        fitting += self->waiting.places[i].tries_left &&
                   find_symbol(heard, &self->waiting.places[i].frame, &symbol);
    return fitting > self->frames_taken;
}

/* Each round, and each epoch within one, numbers its frames anew. */
static aj_status keep_in_step(aj_transfer_receiver* self, const segment* heard) {
    segment* current = &self->current;
    if (current->description.first_sequence == heard->description.first_sequence &&
        current->description.epoch == heard->description.epoch &&
        current->source_id == heard->source_id)
        return AJ_OK;
    current->description = heard->description;
    current->source_id = heard->source_id;
    return offer_waiting(self);
}

static aj_status take_description(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    segment heard = {.source_id = frame->source_id};
    const int version = aj_description_read(&self->reader, frame, &heard.description);
    if (version > AJ_TRANSFER_VERSION)
        (void)REFUSE(self, "its format version %d is newer than this release's, %d", version,
                     AJ_TRANSFER_VERSION);
    if (version != AJ_TRANSFER_VERSION)
        return AJ_OK;
    heard.key = aj_description_key(&heard.description);
    if (is_following(self) && heard.key == self->current.key)
        return keep_in_step(self, &heard);
    if (!is_acceptable(self, &heard))
        return AJ_OK;
    if (!is_following(self))
        return follow(self, &heard);

    const aj_description* current = &self->current.description;
    if (current->is_stream && heard.description.is_stream &&
        current->stream_id == heard.description.stream_id) {
        if (current->is_last || heard.description.offset < current->offset + current->length)
            return AJ_OK;
        AJ_TRY(close_segment(self, false));
        return open_segment(self, &heard);
    }
    ++self->status.other_descriptions;
    if (overtakes(self, &heard))
        return follow(self, &heard);
    self->rival = heard;
    return AJ_OK;
}

static aj_status take_packet(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    ++self->status.other_packets;
    if (is_following(self))
        return AJ_OK;
    if (self->status.state == AJ_TRANSFER_NOTHING)
        self->status.state = AJ_TRANSFER_UNVERIFIED;
    self->status.bytes_received += frame->length;
    return aj_deliver_packet(&self->delivery, frame->bytes, frame->length);
}

static aj_status take(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    if (frame->kind == AJ_KIND_PACKET)
        return take_packet(self, frame);
    if (!self->frame_bytes && frame->length && frame->length <= AJ_MAX_FRAME_BYTES) {
        self->frame_bytes = frame->length;
        self->status.state = AJ_TRANSFER_UNDESCRIBED;
        AJ_TRY(aj_waiting_frames_init(&self->waiting, &self->pool, frame->length));
    }
    if (!frame->length || frame->length != self->frame_bytes)
        return AJ_OK;
    if (frame->kind == AJ_KIND_DESCRIPTION)
        return take_description(self, frame);
    bool is_placed = false;
    AJ_TRY(offer(self, frame, &is_placed));
    if (!is_placed)
        aj_waiting_frames_add(&self->waiting, frame);
    return AJ_OK;
}

aj_status aj_transfer_receiver_take(aj_transfer_receiver* receiver,
                                    const aj_transfer_frame* frame) {
    AJ_REQUIRE(frame);
    if (receiver->failure != AJ_OK || receiver->is_finished)
        return AJ_OK;
    return receiver->failure = take(receiver, frame);
}

aj_status aj_transfer_receiver_finish(aj_transfer_receiver* receiver) {
    receiver->is_finished = true;
    /* After a full disk, what is missing can still be told. */
    return receiver->failure == AJ_ERROR_MEMORY ? AJ_OK : close_segment(receiver, false);
}

aj_transfer_receiver_status aj_transfer_receiver_read_status(const aj_transfer_receiver* receiver) {
    aj_transfer_receiver_status status = receiver->status;
    status.bytes_missing = receiver->delivery.bytes_missing;
    status.frames_still_needed = receiver->decoder.still_needed;
    if (receiver->is_open) {
        status.bytes_received += receiver->decoder.bytes_held;
        status.frames_repaired += receiver->decoder.repaired;
    }
    if (!is_following(receiver))
        status.other_packets = 0;
    return status;
}
