#include "transfer/delivery.h"

#include "base/numeric.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

/* Gaps are written to a pipe as zeros. So that a few frames cannot flood it, the zeros are limited
 * to FREE_ZEROS bytes plus ZEROS_PER_BYTE for each byte received. */
enum { FREE_ZEROS = 1 << 24, ZEROS_PER_BYTE = 16 };

aj_status aj_delivery_init(aj_delivery* delivery, const aj_transfer_receiver_config* config) {
    delivery->config = *config;
    delivery->file = config->file >= 0 ? fcntl(config->file, F_DUPFD_CLOEXEC, 0) : -1;
    if (config->file >= 0 && config->path)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "file must be -1 if a path is given");
    if (config->file >= 0 && delivery->file < 0)
        return aj_write_failure();
    return aj_output_file_init(&delivery->output, config->path);
}

void aj_delivery_release(aj_delivery* delivery) {
    aj_close_file(&delivery->file);
}

void aj_notify(const aj_delivery* delivery, const char* format, ...) {
    char text[3 * AJ_PATH_BYTES];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    if (delivery->config.on_notice)
        delivery->config.on_notice(delivery->config.context, text);
}

static aj_status set_aside(aj_delivery* self) {
    const uint64_t size = aj_output_file_size(&self->output);
    if (!size)
        return AJ_OK;
    aj_path aside;
    int number = 0;
    do
        aj_output_file_sibling(&self->output, "old", ++number, &aside);
    while (aj_path_exists(&aside));
    AJ_TRY(aj_output_file_move_aside(&self->output, &aside));
    if (self->file >= 0) {
        aj_notify(self, "what had been written to the output is now in %s", aside.text);
    } else {
        self->older = aside;
        self->older_size = size;
    }
    return AJ_OK;
}

aj_status aj_delivery_start_over(aj_delivery* delivery) {
    if (!aj_output_file_has_name(&delivery->output))
        return delivery->file >= 0 ? aj_resize_file(delivery->file, 0) : AJ_OK;
    AJ_TRY(set_aside(delivery));
    aj_close_file(&delivery->file);
    return aj_output_file_open(&delivery->output, &delivery->file);
}

void aj_delivery_drop_older(aj_delivery* delivery) {
    if (delivery->older.text[0])
        unlink(delivery->older.text);
    delivery->older.text[0] = '\0';
}

static aj_status give(const aj_delivery* self, uint64_t offset, const uint8_t* bytes,
                      size_t count) {
    /* Each stream is within max_bytes, but several in a row may exceed it. */
    if (self->file >= 0 && self->is_begun && offset + count > (uint64_t)self->config.max_bytes)
        return AJ_FAIL(AJ_ERROR_FILE, "the output would be too large, and max_bytes is %" PRId64,
                       self->config.max_bytes);
    if (self->file >= 0)
        return aj_write_at(self->file, offset, bytes, count);
    if (self->config.on_bytes && !self->config.on_bytes(self->config.context, bytes, count))
        return aj_write_failure();
    return AJ_OK;
}

static void note_number(aj_packet_numbers* self, const aj_transfer_frame* packet) {
    const size_t frames = (uint16_t)(packet->sequence - self->sequence);
    const size_t length = packet->length ? packet->length : 1;
    if (!frames || packet->source_id != self->source_id)
        self->most_frame_bytes = 0;
    else
        self->least_frame_bytes = aj_max(self->least_frame_bytes, aj_divide_up(length, frames));
    if (frames > 1)
        self->most_frame_bytes = aj_min(self->most_frame_bytes, (length - 1) / (frames - 1));
    self->sequence = packet->sequence;
}

aj_status aj_deliver_packet(aj_delivery* delivery, const aj_transfer_frame* packet) {
    if (delivery->has_packets) {
        note_number(&delivery->numbers, packet);
    } else {
        AJ_TRY(aj_delivery_start_over(delivery));
        delivery->numbers = (aj_packet_numbers){packet->source_id, packet->sequence, 1, SIZE_MAX};
    }
    delivery->has_packets = true;
    AJ_TRY(give(delivery, delivery->position, packet->bytes, packet->length));
    delivery->position += packet->length;
    delivery->bytes_given += packet->length;
    return AJ_OK;
}

void aj_delivery_end_packets(aj_delivery* delivery) {
    const aj_packet_numbers* numbers = &delivery->numbers;
    if (delivery->position >= delivery->older_size &&
        numbers->least_frame_bytes <= numbers->most_frame_bytes)
        aj_delivery_drop_older(delivery);
}

static void report_missing_until(aj_delivery* self, uint64_t end) {
    const uint64_t from = self->reported_until;
    if (end <= from)
        return;
    self->bytes_missing += end - from;
    self->reported_until = end;
    if (self->config.on_missing)
        self->config.on_missing(self->config.context, from, end - from);
}

static aj_status fill_gap(aj_delivery* self, uint64_t end, bool is_stream) {
    static const uint8_t zeros[AJ_CHUNK_BYTES];
    uint64_t left = end - self->position;
    /* No zeros for a file, which has holes, for a stream's start that was missed, or past the
     * limit. */
    if (self->file >= 0 || (is_stream && !self->bytes_given) ||
        self->zeros_given + left > FREE_ZEROS + ZEROS_PER_BYTE * self->bytes_given)
        return AJ_OK;
    self->zeros_given += left;
    for (; left; left -= aj_chunk_of(left))
        AJ_TRY(give(self, end - left, zeros, aj_chunk_of(left)));
    return AJ_OK;
}

static void count_received(aj_delivery* self, uint64_t count) {
    self->bytes_received += count;
    self->position = self->reported_until += count;
}

/* Writes output bytes from `reported_until` up to `end`. The segment begins at `offset`. */
static aj_status give_run(aj_delivery* self, const aj_segment* segment, uint64_t offset,
                          uint64_t end, bool is_stream) {
    AJ_TRY(fill_gap(self, self->reported_until, is_stream));
    uint8_t chunk[AJ_CHUNK_BYTES];
    while (self->reported_until < end) {
        const size_t count = aj_chunk_of(end - self->reported_until);
        AJ_TRY(aj_read_at(segment->store.data, self->reported_until - offset, chunk, count));
        AJ_TRY(give(self, self->reported_until, chunk, count));
        self->bytes_given += count;
        count_received(self, count);
    }
    return AJ_OK;
}

aj_status aj_delivery_write_ahead(const aj_delivery* delivery, const aj_segment* segment,
                                  uint64_t offset) {
    uint8_t chunk[AJ_CHUNK_BYTES];
    for (uint64_t from = 0, end = 0; from < segment->header.length; from = end) {
        bool is_held = false;
        end = aj_segment_run_end(segment, from, &is_held);
        for (; is_held && from < end; from += AJ_CHUNK_BYTES) {
            AJ_TRY(aj_read_at(segment->store.data, from, chunk, aj_chunk_of(end - from)));
            AJ_TRY(give(delivery, offset + from, chunk, aj_chunk_of(end - from)));
        }
    }
    return AJ_OK;
}

aj_status aj_deliver_segment(aj_delivery* delivery, const aj_segment* segment, uint64_t offset,
                             bool is_stream, bool is_placed) {
    is_placed |= !aj_delivery_is_to_file(delivery) && !delivery->config.on_bytes;
    aj_status status = AJ_OK;
    for (uint64_t from = 0, end = 0; from < segment->header.length; from = end) {
        bool is_held = false;
        end = aj_segment_run_end(segment, from, &is_held);
        if (!is_held || (delivery->is_broken && !is_placed))
            continue;
        report_missing_until(delivery, offset + from);
        if (is_placed)
            count_received(delivery, end - from);
        else if ((status = give_run(delivery, segment, offset, offset + end, is_stream)) != AJ_OK)
            delivery->is_broken = true;
    }
    report_missing_until(delivery, offset + segment->header.length);
    return status;
}
