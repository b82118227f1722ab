/* Decides which transfer is written to the output. docs/files.md has the rules. */
#include "transfer/receiver_state.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool is_settled(const aj_incoming* incoming) {
    return incoming->frames >= AJ_FRAMES_TO_SETTLE;
}

static bool is_silent(const aj_transfer_receiver* self, const aj_incoming* incoming) {
    return self->now - incoming->last_heard > AJ_SILENCE_FRAMES;
}

/* Whether the followed stream was still heard while `other` arrived. If so, `other` is a second
 * sender and not a restart. */
static bool goes_on_beside(const aj_transfer_receiver* self, const aj_incoming* other) {
    const aj_incoming* followed = self->followed;
    if (!followed || followed == other)
        return false;
    if (self->status.state == AJ_TRANSFER_VERIFIED)
        return followed->last_heard > other->first_heard;
    return 2 * followed->last_heard > other->segment_heard + other->last_heard &&
           followed->last_heard + AJ_SILENCE_FRAMES > other->last_heard;
}

/* Empties the output before a transfer's first bytes are written to it. */
static aj_status claim_output(aj_transfer_receiver* self, const aj_incoming* incoming) {
    aj_delivery* delivery = &self->delivery;
    if (delivery->is_begun || !(incoming->segment.bytes_held || incoming->stage == AJ_WHOLE))
        return AJ_OK;
    aj_status status = aj_incoming_vacate_output(self);
    if (status == AJ_OK)
        status = aj_delivery_start_over(delivery);
    delivery->is_begun = true;
    delivery->is_broken |= status != AJ_OK;
    return status;
}

/* Hands over the followed transfer's segment. */
static aj_status hand_over(aj_transfer_receiver* self, bool is_placed) {
    aj_delivery* delivery = &self->delivery;
    aj_incoming* incoming = self->followed;
    const aj_description* description = &incoming->description;
    const uint64_t offset = description->offset + self->shift;
    const aj_status claimed = is_placed ? AJ_OK : claim_output(self, incoming);
    self->is_intact &= incoming->stage == AJ_WHOLE && offset == delivery->reported_until;
    self->status.frames_repaired += incoming->segment.frames_repaired;
    incoming->stage = AJ_CLOSED;
    const aj_status delivered =
        aj_deliver_segment(delivery, &incoming->segment, offset, description->is_stream, is_placed);
    AJ_TRY(claimed);
    AJ_TRY(delivered);
    if (self->is_intact && description->is_last && (is_placed || !delivery->is_broken)) {
        self->status.state = AJ_TRANSFER_VERIFIED;
        aj_delivery_drop_older(delivery);
    }
    return AJ_OK;
}

/* Follows a transfer from the output's start. A pipe that has had plain packets is not intact. */
static void follow_first(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_delivery* delivery = &self->delivery;
    self->is_intact =
        aj_delivery_is_to_file(delivery) || !delivery->config.on_bytes || !delivery->bytes_given;
    delivery->position = delivery->reported_until = 0;
    delivery->bytes_received = delivery->bytes_missing = 0;
    self->shift = self->status.restarts = self->status.frames_repaired = 0;
    self->followed = self->shown = incoming;
}

/* Follows another transfer, whose segment is appended to what the output already has. */
static aj_status follow(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_delivery* delivery = &self->delivery;
    if (!self->followed) {
        follow_first(self, incoming);
        return AJ_OK;
    }
    if (self->followed->stage != AJ_CLOSED)
        AJ_TRY(hand_over(self, false));
    aj_notify(delivery,
              "the sender began again, with %s; its byte %" PRIu64 " follows as byte %" PRIu64
              " of the output",
              aj_name_transfer(&incoming->description).text, incoming->description.offset,
              delivery->reported_until);
    ++self->status.restarts;
    self->status.state = AJ_TRANSFER_INCOMPLETE;
    self->is_intact = false;
    delivery->position = delivery->reported_until;
    self->shift = delivery->reported_until - incoming->description.offset;
    self->followed = self->shown = incoming;
    return AJ_OK;
}

/* A stream that has more than stray frames to hand over. */
static bool is_open_stream(const aj_incoming* incoming) {
    return incoming->description.is_stream && incoming->stage != AJ_CLOSED && is_settled(incoming);
}

/* Among the open streams last heard before `until`, the one whose segment began first. */
static aj_incoming* oldest_open_stream(aj_transfer_receiver* self, uint64_t until) {
    aj_incoming* oldest = NULL;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        if (is_open_stream(each) && each->last_heard < until &&
            (!oldest || each->segment_heard < oldest->segment_heard))
            oldest = each;
    return oldest;
}

static void ignore(aj_transfer_receiver* self, aj_incoming* incoming) {
    incoming->stage = AJ_CLOSED;
    if (incoming->segment.bytes_held && aj_is_news(self, AJ_NOTICE_IGNORED, &incoming->description))
        aj_notify(&self->delivery, "bytes of another transfer are ignored: %s",
                  aj_name_transfer(&incoming->description).text);
}

static aj_status append_or_ignore(aj_transfer_receiver* self, aj_incoming* incoming) {
    if (goes_on_beside(self, incoming)) {
        ignore(self, incoming);
        return AJ_OK;
    }
    if (incoming != self->followed)
        AJ_TRY(follow(self, incoming));
    return hand_over(self, false);
}

/* Appends a stream's segment, after those of any streams that broke off before it began. */
static aj_status append(aj_transfer_receiver* self, aj_incoming* incoming) {
    if (incoming != self->followed && !goes_on_beside(self, incoming))
        for (aj_incoming* earlier; (earlier = oldest_open_stream(self, incoming->segment_heard));)
            AJ_TRY(append_or_ignore(self, earlier));
    return append_or_ignore(self, incoming);
}

aj_status aj_select_segment(aj_transfer_receiver* receiver, aj_incoming* incoming) {
    const bool has_bytes = incoming->segment.bytes_held > 0;
    /* An empty segment is worth following only if it is the whole stream. */
    const bool is_stray = incoming->stage == AJ_WHOLE
                              ? !has_bytes && incoming->description.offset
                              : !is_settled(incoming) && (receiver->followed || !has_bytes);
    if (incoming == receiver->followed || !is_stray)
        return append(receiver, incoming);
    ignore(receiver, incoming);
    return AJ_OK;
}

aj_status aj_select_before_dropping(aj_transfer_receiver* receiver) {
    for (const aj_incoming* least;
         (least = aj_incoming_next_to_go(receiver)) && is_open_stream(least);)
        AJ_TRY(append_or_ignore(receiver, oldest_open_stream(receiver, least->last_heard + 1)));
    return AJ_OK;
}

/* Only if nothing else was heard, and all of them were written. */
static void end_packets(aj_transfer_receiver* self) {
    if (self->status.state == AJ_TRANSFER_UNVERIFIED && self->failure == AJ_OK)
        aj_delivery_end_packets(&self->delivery);
}

aj_status aj_select_unfinished(aj_transfer_receiver* receiver) {
    end_packets(receiver);
    aj_incoming* stream = receiver->followed ? receiver->followed : receiver->shown;
    if (!aj_delivery_is_to_file(&receiver->delivery) || !stream || !stream->description.is_stream ||
        stream->stage != AJ_RECEIVING || !stream->segment.bytes_held)
        return AJ_OK;
    if (!receiver->followed)
        follow_first(receiver, stream);
    AJ_TRY(claim_output(receiver, stream));
    return aj_delivery_write_ahead(&receiver->delivery, &stream->segment,
                                   stream->description.offset + receiver->shift);
}

static bool output_has_file(const aj_transfer_receiver* self, const aj_segment* segment) {
    const aj_output_file* output = &self->delivery.output;
    if (aj_output_file_size(output) != segment->header.length)
        return false;
    uint8_t found[AJ_DIGEST_BYTES];
    int file = open(output->path.text, O_RDONLY | O_CLOEXEC);
    const bool is_same = file >= 0 && aj_segment_hash(segment, file, true, found) == AJ_OK &&
                         memcmp(found, segment->header.digest, sizeof found) == 0;
    aj_close_file(&file);
    return is_same;
}

/* A whole file takes the output's place. Part of one only fills an output that is empty. */
static aj_status place_file(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_delivery* delivery = &self->delivery;
    const aj_output_file* output = &delivery->output;
    aj_segment* segment = &incoming->segment;
    const bool is_whole = incoming->stage == AJ_WHOLE;
    self->result = segment->store.data_path;
    if (!is_whole && !segment->bytes_held)
        return AJ_OK;
    AJ_TRY(aj_incoming_vacate_output(self));
    if (is_whole && delivery->file >= 0)
        AJ_TRY(aj_delivery_start_over(delivery));
    if (is_whole || !aj_output_file_size(output)) {
        AJ_TRY(aj_incoming_publish(self, incoming));
        self->result = output->path;
    } else if (output_has_file(self, segment)) {
        aj_notify(delivery, "%s already holds this file, verified by SHA-256, and stays as it is",
                  output->path.text);
        aj_store_delete(&segment->store);
        self->result = output->path;
    } else {
        aj_notify(delivery, "%s stays as it is, since only a whole file replaces another",
                  output->path.text);
    }
    return AJ_OK;
}

static aj_status give_file(aj_transfer_receiver* self, aj_incoming* incoming) {
    aj_delivery* delivery = &self->delivery;
    if (self->followed && !aj_delivery_is_to_file(delivery)) {
        AJ_TRY(follow(self, incoming));
        return hand_over(self, false);
    }
    if (self->followed && self->followed->stage != AJ_CLOSED)
        AJ_TRY(hand_over(self, false));
    const bool is_named = aj_output_file_has_name(&delivery->output);
    const aj_status placed = is_named ? place_file(self, incoming) : AJ_OK;
    /* If the file could not be placed, its bytes stay beside the output for a later run. */
    if (placed != AJ_OK)
        incoming->stage = AJ_RECEIVING;
    follow_first(self, incoming);
    delivery->is_begun = false;
    AJ_TRY(hand_over(self, is_named || incoming->is_in_output));
    return placed;
}

static aj_incoming* whole_file(aj_transfer_receiver* self) {
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        if (each->stage == AJ_WHOLE && !each->description.is_stream)
            return self->status.state == AJ_TRANSFER_VERIFIED ? NULL : each;
    return NULL;
}

/* The status shows the followed transfer, or else the fullest one that is still heard. */
static bool is_to_be_shown(const aj_transfer_receiver* self, const aj_incoming* incoming) {
    const aj_incoming* shown = self->shown;
    if (self->status.state == AJ_TRANSFER_VERIFIED)
        return false;
    if (!shown || incoming == self->followed || (is_settled(incoming) && is_silent(self, shown)))
        return true;
    return shown != self->followed && incoming->segment.bytes_held > shown->segment.bytes_held;
}

aj_status aj_select_after_frame(aj_transfer_receiver* receiver, aj_incoming* incoming) {
    if (is_to_be_shown(receiver, incoming))
        receiver->shown = incoming;
    /* A whole file waits while a stream goes on. */
    aj_incoming* file = whole_file(receiver);
    if (file && (!goes_on_beside(receiver, file) || is_silent(receiver, receiver->followed)))
        return give_file(receiver, file);
    return AJ_OK;
}

static aj_incoming* fullest(aj_transfer_receiver* self) {
    aj_incoming* best = self->shown;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(self, each));)
        if (each->first_heard && (!best || each->segment.bytes_held > best->segment.bytes_held))
            best = each;
    return best;
}

static aj_status give_the_rest(aj_transfer_receiver* self) {
    aj_incoming* file = whole_file(self);
    if (file)
        return give_file(self, file);
    if (self->followed && !self->followed->description.is_stream &&
        self->status.state == AJ_TRANSFER_VERIFIED)
        return AJ_OK;
    aj_incoming* best = self->followed ? NULL : fullest(self);
    if (best)
        AJ_TRY(best->description.is_stream ? append(self, best) : give_file(self, best));
    if (best && !best->description.is_stream)
        return AJ_OK;
    for (aj_incoming* stream; (stream = oldest_open_stream(self, UINT64_MAX));)
        AJ_TRY(append_or_ignore(self, stream));
    return self->followed && self->followed->stage != AJ_CLOSED ? hand_over(self, false) : AJ_OK;
}

/* Stray frames are not kept for a later run, nor is a partial file that is no larger than the
 * verified transfer in the output. */
static bool is_worth_keeping(const aj_transfer_receiver* self, const aj_incoming* incoming) {
    if (!incoming->segment.store.data_path.text[0])
        return incoming == self->followed;
    if (self->status.state == AJ_TRANSFER_VERIFIED)
        return incoming->segment.bytes_held > self->delivery.bytes_received;
    return incoming->segment.is_resumed || is_settled(incoming) ||
           (incoming == self->followed && incoming->frames);
}

static void tidy(aj_transfer_receiver* self, aj_incoming* incoming) {
    const aj_store* store = &incoming->segment.store;
    const bool is_kept = is_worth_keeping(self, incoming);
    if (incoming == self->followed) {
        if (!is_kept) {
            aj_store_delete(&incoming->segment.store);
            self->result.text[0] = '\0';
        }
        return;
    }
    if (incoming->first_heard && incoming->segment.bytes_held && incoming->stage != AJ_CLOSED)
        aj_notify(&self->delivery, "%" PRIu64 " bytes of another transfer, %s, %s%s",
                  incoming->segment.bytes_held, aj_name_transfer(&incoming->description).text,
                  is_kept ? "are kept in " : "are ignored", is_kept ? store->data_path.text : "");
    if (!is_kept)
        aj_incoming_drop(self, incoming);
}

aj_status aj_select_at_end(aj_transfer_receiver* receiver) {
    aj_delivery* delivery = &receiver->delivery;
    end_packets(receiver);
    const aj_status status = give_the_rest(receiver);
    if (receiver->followed)
        receiver->shown = receiver->followed;
    for (aj_incoming* each = NULL; (each = aj_incoming_next(receiver, each));)
        tidy(receiver, each);
    if (delivery->older.text[0])
        aj_notify(delivery, "the older file is kept as %s", delivery->older.text);
    if (status != AJ_OK || !aj_output_file_has_name(&delivery->output) ||
        aj_path_exists(&delivery->output.path))
        return status;
    return aj_output_file_open(&delivery->output, &delivery->file);
}
