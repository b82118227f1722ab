/* The transfers that are being received at the same time, and where each is stored on disk. */
#include "transfer/receiver_state.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

aj_incoming* aj_incoming_find(aj_transfer_receiver* receiver, const aj_description* description) {
    for (aj_incoming* each = NULL; (each = aj_incoming_next(receiver, each));) {
        const aj_description* own = &each->description;
        if (own->is_stream == description->is_stream &&
            (own->is_stream ? own->stream_id == description->stream_id
                            : own->length == description->length &&
                                  memcmp(own->digest, description->digest, AJ_DIGEST_BYTES) == 0))
            return each;
    }
    return NULL;
}

static aj_incoming* unused_place(aj_transfer_receiver* self) {
    for (aj_incoming* place = self->incoming; place < self->incoming + AJ_MAX_INCOMING; ++place)
        if (!place->is_used) {
            memset(place, 0, sizeof *place);
            place->segment.store.data = place->segment.store.record = -1;
            place->is_used = true;
            return place;
        }
    return NULL;
}

static void release(aj_incoming* incoming) {
    aj_segment_release(&incoming->segment);
    incoming->is_used = false;
}

void aj_incoming_drop(aj_transfer_receiver* receiver, aj_incoming* incoming) {
    aj_store* store = &incoming->segment.store;
    /* The bytes are in the output, so the .part name may by now belong to another file. */
    if (incoming->is_in_output)
        store->data_path.text[0] = '\0';
    aj_store_delete(store);
    release(incoming);
    if (receiver->shown == incoming)
        receiver->shown = NULL;
}

/* A transfer that is still arriving is dropped last, or two new ones would keep evicting each
 * other. */
static bool is_arriving(const aj_transfer_receiver* self, const aj_incoming* incoming) {
    return incoming->frames && self->now - incoming->last_heard < AJ_FRAMES_TO_SETTLE;
}

static uint64_t bytes_at_stake(const aj_incoming* incoming) {
    return incoming->stage == AJ_CLOSED ? 0 : incoming->segment.bytes_held;
}

static bool is_worth_less(const aj_transfer_receiver* self, const aj_incoming* one,
                          const aj_incoming* other) {
    if (is_arriving(self, one) != is_arriving(self, other))
        return is_arriving(self, other);
    if (bytes_at_stake(one) != bytes_at_stake(other))
        return bytes_at_stake(one) < bytes_at_stake(other);
    return one->last_heard < other->last_heard;
}

aj_incoming* aj_incoming_next_to_go(aj_transfer_receiver* receiver) {
    aj_incoming* least = NULL;
    for (size_t i = 0; i < AJ_MAX_INCOMING; ++i) {
        aj_incoming* each = &receiver->incoming[i];
        if (!each->is_used)
            return NULL;
        if (each != receiver->followed && (!least || is_worth_less(receiver, each, least)))
            least = each;
    }
    return least;
}

aj_incoming* aj_incoming_make_room(aj_transfer_receiver* receiver) {
    aj_incoming* least = aj_incoming_next_to_go(receiver);
    if (least && bytes_at_stake(least))
        aj_notify(&receiver->delivery,
                  "%" PRIu64 " bytes of %s are dropped, since only %d transfers are kept at a time",
                  bytes_at_stake(least), aj_name_transfer(&least->description).text,
                  AJ_MAX_INCOMING);
    if (least)
        aj_incoming_drop(receiver, least);
    return unused_place(receiver);
}

static aj_status open_store(aj_transfer_receiver* self, aj_incoming* incoming) {
    const aj_delivery* delivery = &self->delivery;
    const aj_description* description = &incoming->description;
    aj_store* store = &incoming->segment.store;
    if (!description->is_stream && aj_output_file_has_name(&delivery->output))
        return aj_store_create(store, &delivery->output);
    bool is_scratch_free = true;
    incoming->has_scratch = false;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        is_scratch_free &= !each->has_scratch;
    if (is_scratch_free) {
        incoming->has_scratch = true;
        incoming->is_in_output = !description->is_stream && delivery->file >= 0 &&
                                 !delivery->has_packets && !self->followed;
        return aj_store_borrow(store, incoming->is_in_output ? delivery->file : self->scratch,
                               self->scratch, description->length);
    }
    int file = -1;
    AJ_TRY(aj_open_temporary(delivery->output.folder.text, &file));
    const aj_status status = aj_store_borrow(store, file, file, description->length);
    close(file);
    return status;
}

aj_status aj_incoming_open(aj_transfer_receiver* receiver, aj_incoming* incoming,
                           const aj_description* description) {
    aj_segment* segment = &incoming->segment;
    aj_segment_release(segment);
    memset(incoming->rounds, 0, sizeof incoming->rounds);
    incoming->description = *description;
    incoming->stage = AJ_RECEIVING;
    incoming->frames = 0;
    incoming->segment_heard = receiver->now;
    segment->header.length = description->length;
    memcpy(segment->header.digest, description->digest, AJ_DIGEST_BYTES);
    return open_store(receiver, incoming);
}

static aj_status leave_output(aj_transfer_receiver* self, aj_incoming* incoming) {
    const aj_output_file* output = &self->delivery.output;
    aj_segment* segment = &incoming->segment;
    aj_store* store = &segment->store;
    if (aj_output_file_has_name(output)) {
        AJ_TRY(aj_output_file_move_aside(output, &store->data_path));
        aj_close_file(&store->data);
        store->data = open(store->data_path.text, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
        if (store->data < 0)
            return aj_write_failure();
    } else {
        AJ_TRY(aj_store_move_to_temporary(&store->data));
    }
    incoming->is_in_output = false;
    memset(segment->header.moved_digest, 0, AJ_DIGEST_BYTES);
    return aj_resume_write_header(store, &segment->header);
}

/* Whether `file` holds the bytes that were moved to the output, and is no longer than the
 * segment. */
static bool has_moved_bytes(const aj_segment* segment, int file) {
    uint8_t found[AJ_DIGEST_BYTES];
    return file >= 0 && aj_file_size(file) && aj_file_size(file) <= segment->header.length &&
           aj_segment_hash(segment, file, false, found) == AJ_OK &&
           memcmp(found, segment->header.moved_digest, sizeof found) == 0;
}

/* The user may have deleted or replaced the output during the run. */
static bool is_still_in_output(const aj_transfer_receiver* self, const aj_incoming* incoming) {
    struct stat named;
    struct stat opened;
    return !aj_output_file_has_name(&self->delivery.output) ||
           (stat(self->delivery.output.path.text, &named) == 0 &&
            fstat(incoming->segment.store.data, &opened) == 0 && named.st_ino == opened.st_ino);
}

aj_status aj_incoming_vacate_output(aj_transfer_receiver* receiver) {
    for (aj_incoming* each = NULL; (each = aj_incoming_next(receiver, each));) {
        if (!each->is_in_output)
            continue;
        if (is_still_in_output(receiver, each))
            AJ_TRY(leave_output(receiver, each));
        else
            aj_incoming_drop(receiver, each);
    }
    return AJ_OK;
}

aj_status aj_incoming_publish(aj_transfer_receiver* receiver, aj_incoming* incoming) {
    aj_segment* segment = &incoming->segment;
    aj_store* store = &segment->store;
    if (incoming->stage == AJ_WHOLE) {
        AJ_TRY(aj_resize_file(store->data, segment->header.length));
    } else {
        AJ_TRY(aj_segment_hash(segment, store->data, false, segment->header.moved_digest));
        AJ_TRY(aj_resume_write_header(store, &segment->header));
    }
    AJ_TRY(aj_output_file_replace(&receiver->delivery.output, store->data, &store->data_path));
    store->data_path.text[0] = '\0';
    if (incoming->stage == AJ_WHOLE)
        aj_store_delete(store);
    return AJ_OK;
}

/* Finds the bytes that a resume record lists, in NAME.part or in the output. False if they are
 * gone. A file whose digest does not match is not touched. */
static bool find_bytes(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_segment* segment = &incoming->segment;
    aj_store* store = &segment->store;
    if (sodium_is_zero(segment->header.moved_digest, AJ_DIGEST_BYTES))
        return store->data >= 0;
    if (aj_path_exists(&store->data_path)) {
        /* The run ended between noting the move and making it. */
        const bool is_ours = has_moved_bytes(segment, store->data);
        memset(segment->header.moved_digest, 0, AJ_DIGEST_BYTES);
        return is_ours && aj_resume_write_header(store, &segment->header) == AJ_OK;
    }
    store->data = open(self->delivery.output.path.text, O_RDONLY | O_CLOEXEC);
    return incoming->is_in_output = has_moved_bytes(segment, store->data);
}

static aj_status load(aj_transfer_receiver* self, aj_incoming* incoming, int number) {
    aj_segment* segment = &incoming->segment;
    const aj_resume_header* header = &segment->header;
    if (!aj_store_open(&segment->store, &self->delivery.output, number) ||
        !aj_resume_read_header(&segment->store, &segment->header) ||
        header->length > (uint64_t)self->delivery.config.max_bytes) {
        release(incoming);
        return AJ_OK;
    }
    AJ_TRY(aj_segment_load(segment));
    if (!find_bytes(self, incoming)) {
        segment->store.data_path.text[0] = '\0';
        aj_incoming_drop(self, incoming);
        return AJ_OK;
    }
    incoming->description = (aj_description){.is_last = true, .length = header->length};
    memcpy(incoming->description.digest, header->digest, AJ_DIGEST_BYTES);
    incoming->bytes_resumed = segment->bytes_held;
    return AJ_OK;
}

aj_status aj_incoming_load(aj_transfer_receiver* receiver) {
    if (!aj_output_file_has_name(&receiver->delivery.output))
        return AJ_OK;
    aj_incoming* place = NULL;
    for (int number = 1; number <= AJ_STORE_NUMBERS && (place = unused_place(receiver)); ++number)
        AJ_TRY(load(receiver, place, number));
    return AJ_OK;
}
