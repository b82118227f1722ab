/* Decides which transfer and which segment each frame belongs to. */
#include "transfer/receiver_state.h"

#include "base/pool.h"

#include <antijam/frame_header.h>

#include <fcntl.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

/* More frames than this never lie between two descriptions, unless some were lost. */
enum { UNDESCRIBED_FRAMES = 2048 };

aj_transfer_receiver_config aj_transfer_receiver_defaults(void) {
    return (aj_transfer_receiver_config){.file = -1, .scratch = -1, AJ_DEFAULT(max_bytes)};
}

static void release(void* receiver) {
    aj_transfer_receiver* self = receiver;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        aj_segment_release(&each->segment);
    aj_group_workspace_release(&self->workspace);
    aj_waiting_frames_release(&self->waiting);
    aj_delivery_release(&self->delivery);
    aj_close_file(&self->scratch);
}

static aj_status setup(aj_transfer_receiver* self, const aj_transfer_receiver_config* config) {
    self->scratch = self->delivery.file = -1;
    AJ_TRY(aj_pool_defer(&self->pool, release, self));
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("max_bytes", (double)config->max_bytes));
    if (sodium_init() < 0)
        return AJ_FAIL(AJ_ERROR_MEMORY, "libsodium cannot start");
    AJ_TRY(aj_delivery_init(&self->delivery, config));
    if (config->scratch < 0)
        AJ_TRY(aj_open_temporary(self->delivery.output.folder.text, &self->scratch));
    else if ((self->scratch = fcntl(config->scratch, F_DUPFD_CLOEXEC, 0)) < 0)
        return aj_write_failure();
    return aj_incoming_load(self);
}

aj_status aj_transfer_receiver_create(const aj_transfer_receiver_config* config,
                                      aj_transfer_receiver** receiver) {
    AJ_CREATE(aj_transfer_receiver, receiver, setup(self, config));
}

void aj_transfer_receiver_destroy(aj_transfer_receiver* receiver) {
    aj_destroy(receiver);
}

static bool is_described(const aj_transfer_receiver* self) {
    return self->status.state >= AJ_TRANSFER_INCOMPLETE;
}

static aj_status verify(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_segment* segment = &incoming->segment;
    AJ_TRY(aj_segment_repair(segment, &self->workspace));
    if (!aj_segment_is_complete(segment))
        return AJ_OK;
    uint8_t found[AJ_DIGEST_BYTES];
    AJ_TRY(aj_segment_hash(segment, segment->store.data, true, found));
    if (memcmp(found, segment->header.digest, sizeof found) == 0) {
        incoming->stage = AJ_WHOLE;
        return incoming->description.is_stream ? aj_select_segment(self, incoming) : AJ_OK;
    }
    /* The checksum cannot tell which frame was wrong, so the frames must be received again. */
    ++self->status.checksum_failures;
    if (aj_is_news(self, AJ_NOTICE_CHECKSUM, &incoming->description))
        aj_notify(&self->delivery, "the checksum of %s is wrong, so %s",
                  aj_name_transfer(&incoming->description).text,
                  segment->is_resumed ? "what earlier runs brought is dropped"
                                      : "its frames are gathered again");
    incoming->bytes_resumed = 0;
    return aj_segment_forget(segment);
}

/* Updates a transfer after each of its frames: repairs, verifies and selects the output. */
static aj_status advance(aj_transfer_receiver* self, aj_incoming* incoming, size_t plan) {
    incoming->latest_plan = plan;
    incoming->rounds[plan].last_heard = incoming->last_heard = self->last_placed = self->now;
    /* If the checksum fails, an earlier run's frames are dropped, and this run's are tried
     * alone. */
    for (bool may_retry = true; may_retry && incoming->stage == AJ_RECEIVING;) {
        may_retry = incoming->segment.is_resumed;
        AJ_TRY(verify(self, incoming));
        may_retry &= !incoming->segment.is_resumed;
    }
    return aj_select_after_frame(self, incoming);
}

/* The sequence number says where a frame would stand, and its tag whether it belongs there. */
static bool find_symbol(const aj_round* round, const aj_transfer_frame* frame, uint32_t* symbol) {
    const aj_description* own = &round->description;
    const int64_t middle = (int64_t)own->epoch * AJ_EPOCH_FRAMES + AJ_EPOCH_FRAMES / 2;
    const int64_t place = middle + (int16_t)(frame->sequence - own->first_sequence - middle);
    if (frame->source_id != round->source_id || frame->length != round->plan.frame_bytes ||
        place < 0 || place >= round->plan.places ||
        !aj_plan_symbol_at(&round->plan, (uint32_t)place, symbol))
        return false;
    const bool is_repair = *symbol >= round->plan.data_frames;
    return (is_repair == (frame->kind == AJ_KIND_REPAIR) || !round->plan.length) &&
           aj_symbol_tag(round->key, *symbol) == frame->tag;
}

/* A foreign frame's tag may match a round by accident. To make that rare, a round that has fallen
 * silent takes no frames until its description is heard again. */
static bool is_awake(const aj_transfer_receiver* self, const aj_round* round) {
    return round->last_heard && self->now - round->last_heard <= AJ_SILENCE_FRAMES;
}

typedef struct {
    aj_incoming* incoming;
    size_t plan;
    uint32_t symbol;
} frame_place;

/* How many rounds the frame fits, of those that were heard in the last `frames`. */
static int count_places(aj_transfer_receiver* self, const aj_transfer_frame* frame, uint64_t frames,
                        frame_place* place) {
    int count = 0;
    uint32_t symbol = 0;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        for (size_t plan = 0; plan < each->segment.header.plan_count; ++plan) {
            const aj_round* round = &each->rounds[plan];
            if (round->last_heard && self->now - round->last_heard <= frames &&
                find_symbol(round, frame, &symbol)) {
                *place = (frame_place){each, plan, symbol};
                ++count;
            }
        }
    return count;
}

static aj_status offer(aj_transfer_receiver* self, const aj_transfer_frame* frame,
                       bool* is_placed) {
    frame_place place = {0};
    const int places = count_places(self, frame, AJ_SILENCE_FRAMES, &place);
    *is_placed = places > 0;
    /* A frame that fits two arriving transfers is dropped: a gap costs less than a wrong frame. */
    if (!places || (places > 1 && count_places(self, frame, AJ_FRAMES_TO_SETTLE, &place) != 1))
        return AJ_OK;
    aj_incoming* incoming = place.incoming;
    ++incoming->frames;
    if (incoming->stage == AJ_RECEIVING)
        AJ_TRY(aj_segment_add(&incoming->segment, place.plan, place.symbol, frame->bytes));
    return advance(self, incoming, place.plan);
}

static bool has_whole_file(const aj_transfer_receiver* self) {
    return self->status.state == AJ_TRANSFER_VERIFIED && !self->followed->description.is_stream;
}

/* Offers the waiting frames that fit a round which has just been described. */
static aj_status offer_waiting(aj_transfer_receiver* self, const aj_round* round) {
    for (size_t i = 0; i < self->waiting.used && !has_whole_file(self); ++i) {
        aj_waiting_frame* waiting = &self->waiting.places[i];
        bool is_placed = false;
        uint32_t symbol = 0;
        if (!waiting->tries_left)
            continue;
        if (find_symbol(round, &waiting->frame, &symbol))
            AJ_TRY(offer(self, &waiting->frame, &is_placed));
        waiting->tries_left = is_placed ? 0 : waiting->tries_left - 1;
    }
    aj_waiting_frames_tidy(&self->waiting);
    return AJ_OK;
}

static void note_refusal(aj_transfer_receiver* self, const aj_description* description) {
    ++self->status.refused_descriptions;
    if (aj_is_news(self, AJ_NOTICE_REFUSED, description))
        aj_notify(&self->delivery, "a transfer is refused: %s", self->status.refusal);
}

#define REFUSE(self, description, ...)                                                             \
    (snprintf((self)->status.refusal, sizeof(self)->status.refusal, __VA_ARGS__),                  \
     note_refusal(self, description), false)

/* Checks a description against max_bytes and the free disk space, and makes the round's plan. A
 * known transfer needs no further space. */
static bool is_acceptable(aj_transfer_receiver* self, aj_round* heard, size_t frame_bytes,
                          bool is_known) {
    const aj_delivery* delivery = &self->delivery;
    const int64_t max_bytes = delivery->config.max_bytes;
    const aj_description* claim = &heard->description;
    const uint64_t kept = claim->length + (aj_delivery_is_to_file(delivery) ? claim->offset : 0);
    if (kept > (uint64_t)max_bytes)
        return REFUSE(self, claim, "it claims %" PRIu64 " bytes, and max_bytes is %" PRId64, kept,
                      max_bytes);
    const uint64_t room =
        is_known ? UINT64_MAX : aj_free_bytes(delivery->file >= 0 ? delivery->file : self->scratch);
    if (claim->length > room)
        return REFUSE(self, claim,
                      "it claims %" PRIu64 " bytes, and the disk has room for %" PRIu64,
                      claim->length, room);
    const bool is_sound = claim->is_stream ? claim->length <= AJ_STREAM_SEGMENT_FRAMES * frame_bytes
                                           : claim->is_last && !claim->offset;
    if (!is_sound || !aj_plan_make(&heard->plan, claim->length, frame_bytes, claim->repair_frames))
        return REFUSE(self, claim, "no sender makes a transfer of its shape");
    return true;
}

/* Takes over the frame numbering of a description, which changes with each round and epoch. */
static aj_status keep_in_step(aj_transfer_receiver* self, aj_incoming* incoming,
                              const aj_round* heard) {
    size_t plan = 0;
    AJ_TRY(aj_segment_use_plan(&incoming->segment, &heard->plan, &plan));
    for (size_t i = incoming->segment.header.plan_count; i < AJ_MAX_PLANS; ++i)
        incoming->rounds[i].last_heard = 0;
    aj_round* round = &incoming->rounds[plan];
    const bool is_in_step =
        is_awake(self, round) && round->key == heard->key &&
        round->description.first_sequence == heard->description.first_sequence &&
        round->description.epoch == heard->description.epoch &&
        round->source_id == heard->source_id;
    *round = *heard;
    AJ_TRY(advance(self, incoming, plan));
    return is_in_step ? AJ_OK : offer_waiting(self, heard);
}

static void note_other(aj_transfer_receiver* self, const aj_description* description,
                       bool is_ignored) {
    ++self->status.other_descriptions;
    if (aj_is_news(self, is_ignored ? AJ_NOTICE_IGNORED : AJ_NOTICE_OTHER, description))
        aj_notify(&self->delivery, "another transfer is heard, %s; %s",
                  aj_name_transfer(description).text,
                  is_ignored ? "it is ignored, since the output is whole" : "it is gathered too");
}

/* A stream never returns to an earlier segment, since later bytes may be in the output already. */
static aj_status go_on_with_stream(aj_transfer_receiver* self, aj_incoming* incoming,
                                   const aj_round* heard) {
    const aj_description* own = &incoming->description;
    const aj_description* next = &heard->description;
    if (heard->key == aj_description_key(own))
        return keep_in_step(self, incoming, heard);
    if (own->is_last || next->offset < own->offset + own->length) {
        if (aj_is_news(self, AJ_NOTICE_EARLIER, own))
            aj_notify(&self->delivery, "an earlier part of %s is heard, and ignored",
                      aj_name_transfer(own).text);
        return AJ_OK;
    }
    if (incoming->stage != AJ_CLOSED)
        AJ_TRY(aj_select_segment(self, incoming));
    AJ_TRY(aj_incoming_open(self, incoming, next));
    return keep_in_step(self, incoming, heard);
}

static aj_status begin_transfer(aj_transfer_receiver* self, aj_incoming* resumed,
                                const aj_round* heard) {
    /* Move resumed bytes back beside their record. If this run were killed while it wrote to the
     * output, the next could not tell that file from one of the user's. */
    if (resumed && resumed->is_in_output)
        AJ_TRY(aj_incoming_vacate_output(self));
    if (resumed && !resumed->is_used)
        resumed = NULL;
    if (!resumed)
        AJ_TRY(aj_select_before_dropping(self));
    aj_incoming* incoming = resumed ? resumed : aj_incoming_make_room(self);
    incoming->first_heard = incoming->segment_heard = self->now;
    if (!is_described(self))
        self->status.state = AJ_TRANSFER_INCOMPLETE;
    if (resumed)
        aj_notify(&self->delivery, "%" PRIu64 " bytes of %s are here from an earlier run",
                  resumed->bytes_resumed, aj_name_transfer(&heard->description).text);
    else
        AJ_TRY(aj_incoming_open(self, incoming, &heard->description));
    return keep_in_step(self, incoming, heard);
}

static aj_status take_description(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    aj_round heard = {.source_id = frame->source_id};
    const aj_description* description = &heard.description;
    const int version = aj_description_read(&self->reader, frame, &heard.description);
    if (version > AJ_TRANSFER_VERSION)
        (void)REFUSE(self, NULL, "its format version %d is newer than this release's, %d", version,
                     AJ_TRANSFER_VERSION);
    if (version != AJ_TRANSFER_VERSION)
        return AJ_OK;
    heard.key = aj_description_key(description);
    aj_incoming* known = aj_incoming_find(self, description);
    /* Once the output is verified, only another stream may be appended, and only to a stream. */
    if (has_whole_file(self) ||
        (self->status.state == AJ_TRANSFER_VERIFIED && !description->is_stream)) {
        if (known != self->followed)
            note_other(self, description, true);
        return AJ_OK;
    }
    if (!is_acceptable(self, &heard, frame->length, known))
        return AJ_OK;
    if (self->shown && known != self->shown) {
        if (known && known->first_heard)
            ++self->status.other_descriptions;
        else
            note_other(self, description, false);
    }
    if (!known || !known->first_heard)
        return begin_transfer(self, known, &heard);
    return (description->is_stream ? go_on_with_stream : keep_in_step)(self, known, &heard);
}

static aj_status take_packet(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    ++self->status.other_packets;
    if (is_described(self)) {
        if (aj_is_news(self, AJ_NOTICE_PACKETS, NULL))
            aj_notify(&self->delivery, "plain packets are heard beside a transfer, and ignored");
        return AJ_OK;
    }
    if (self->status.state == AJ_TRANSFER_NOTHING)
        self->status.state = AJ_TRANSFER_UNVERIFIED;
    AJ_TRY(aj_incoming_vacate_output(self));
    AJ_TRY(aj_deliver_packet(&self->delivery, frame));
    self->status.bytes_received += frame->length;
    return AJ_OK;
}

static aj_status take(aj_transfer_receiver* self, const aj_transfer_frame* frame) {
    if (frame->kind == AJ_KIND_PACKET)
        return take_packet(self, frame);
    if (!frame->length || frame->length > AJ_MAX_FRAME_BYTES)
        return AJ_OK;
    ++self->now;
    if (!is_described(self))
        self->status.state = AJ_TRANSFER_UNDESCRIBED;
    if (frame->kind == AJ_KIND_DESCRIPTION)
        return take_description(self, frame);
    bool is_placed = has_whole_file(self);
    if (!is_placed)
        AJ_TRY(offer(self, frame, &is_placed));
    if (is_placed)
        return AJ_OK;
    if (self->now - self->last_placed > UNDESCRIBED_FRAMES && !self->status.refused_descriptions &&
        self->status.state != AJ_TRANSFER_VERIFIED && aj_is_news(self, AJ_NOTICE_UNDESCRIBED, NULL))
        aj_notify(&self->delivery, "frames of a transfer are heard, but not its description");
    return aj_waiting_frames_add(&self->waiting, frame);
}

aj_status aj_transfer_receiver_take(aj_transfer_receiver* receiver,
                                    const aj_transfer_frame* frame) {
    AJ_REQUIRE(frame);
    if (receiver->failure != AJ_OK || receiver->is_finished)
        return AJ_OK;
    return receiver->failure = take(receiver, frame);
}

aj_status aj_transfer_receiver_flush(aj_transfer_receiver* receiver) {
    if (receiver->failure != AJ_OK || receiver->is_finished)
        return AJ_OK;
    return receiver->failure = aj_select_unfinished(receiver);
}

aj_status aj_transfer_receiver_finish(aj_transfer_receiver* receiver) {
    /* Even after a write error, such as a full disk, the missing bytes can be reported. */
    const bool can_conclude = !receiver->is_finished && receiver->failure != AJ_ERROR_MEMORY;
    receiver->is_finished = true;
    if (!can_conclude)
        return AJ_OK;
    const aj_status status = aj_select_at_end(receiver);
    const aj_incoming* shown = receiver->shown;
    receiver->status.can_resume = shown && aj_store_is_lasting(&shown->segment.store);
    /* The next receiver for this output must not find the records locked. */
    for (aj_incoming* each = NULL; (each = aj_incoming_next(receiver, each));)
        aj_store_close(&each->segment.store);
    return status;
}

aj_transfer_receiver_status aj_transfer_receiver_read_status(const aj_transfer_receiver* receiver) {
    aj_transfer_receiver_status status = receiver->status;
    const aj_incoming* shown = receiver->shown;
    if (!is_described(receiver))
        status.other_packets = 0;
    if (!shown)
        return status;
    const aj_description* description = &shown->description;
    const aj_segment_decoder* decoder = &shown->segment.decoders[shown->latest_plan];
    const bool is_followed = shown == receiver->followed;
    status.is_stream = description->is_stream;
    status.is_length_known = description->is_last;
    status.length = description->offset + description->length + (is_followed ? receiver->shift : 0);
    memcpy(status.digest, description->digest, AJ_DIGEST_BYTES);
    status.frames_needed = decoder->plan.data_frames;
    status.frames_still_needed = decoder->still_needed;
    status.bytes_resumed = shown->bytes_resumed;
    status.bytes_received = is_followed ? receiver->delivery.bytes_received : 0;
    status.bytes_missing = is_followed ? receiver->delivery.bytes_missing : 0;
    if (shown->stage != AJ_CLOSED) {
        status.bytes_received += shown->segment.bytes_held;
        status.frames_repaired += shown->segment.frames_repaired;
    }
    return status;
}

const char* aj_transfer_receiver_path(const aj_transfer_receiver* receiver) {
    const aj_incoming* followed = receiver->followed;
    if (followed && !followed->description.is_stream)
        return receiver->result.text;
    return receiver->delivery.file >= 0 ? receiver->delivery.output.path.text : "";
}
