#include "transfer/delivery.h"

#include "transfer/file_io.h"

#include <sodium.h>
#include <string.h>

/* Zeros in a pipe take room, unlike a file's holes. So that a few frames cannot flood one, they
 * are limited to so many bytes, and so many more for each real one. */
enum { FREE_ZEROS = 1 << 24, ZEROS_PER_BYTE = 16 };

static size_t chunk_of(uint64_t left) {
    return left < AJ_DELIVERY_CHUNK ? (size_t)left : AJ_DELIVERY_CHUNK;
}

static aj_status give(const aj_delivery* self, const uint8_t* bytes, size_t count) {
    if (self->config.on_bytes && !self->config.on_bytes(self->config.context, bytes, count))
        return aj_write_failure();
    return AJ_OK;
}

aj_status aj_deliver_packet(aj_delivery* delivery, const uint8_t* bytes, size_t length) {
    const int file = delivery->config.file;
    AJ_TRY(file >= 0 ? aj_write_at(file, delivery->position, bytes, length)
                     : give(delivery, bytes, length));
    delivery->position += length;
    delivery->bytes_given += length;
    return AJ_OK;
}

aj_status aj_delivery_start_over(aj_delivery* delivery, bool* is_clean) {
    *is_clean = delivery->config.file >= 0 || !delivery->config.on_bytes || !delivery->bytes_given;
    delivery->position = 0;
    return delivery->config.file >= 0 ? aj_empty_file(delivery->config.file) : AJ_OK;
}

aj_status aj_delivery_regions(const aj_delivery* delivery, const aj_description* description,
                              aj_file_region* data, aj_file_region* repair) {
    const aj_transfer_receiver_config* config = &delivery->config;
    const bool is_in_place = config->file >= 0;
    *data = is_in_place ? (aj_file_region){config->file, description->offset}
                        : (aj_file_region){config->scratch, 0};
    *repair = (aj_file_region){config->scratch, is_in_place ? 0 : description->length};
    return aj_empty_file(config->scratch);
}

aj_status aj_delivery_verify(aj_delivery* delivery, const aj_segment_decoder* decoder,
                             const uint8_t* digest, bool* is_right) {
    crypto_hash_sha256_state hash;
    crypto_hash_sha256_init(&hash);
    for (uint64_t done = 0; done < decoder->plan.length; done += AJ_DELIVERY_CHUNK) {
        const size_t count = chunk_of(decoder->plan.length - done);
        AJ_TRY(aj_read_at(decoder->data.file, decoder->data.offset + done, delivery->chunk, count));
        crypto_hash_sha256_update(&hash, delivery->chunk, count);
    }
    uint8_t found[AJ_DIGEST_BYTES];
    crypto_hash_sha256_final(&hash, found);
    *is_right = memcmp(found, digest, sizeof found) == 0;
    return AJ_OK;
}

static void report_missing(aj_delivery* self, uint64_t from, uint64_t to) {
    self->bytes_missing += to - from;
    if (to > from && self->config.on_missing)
        self->config.on_missing(self->config.context, from, to - from);
}

static aj_status fill_gap(aj_delivery* self, uint64_t end, bool is_stream) {
    uint64_t left = end - self->position;
    /* Whoever joins a stream late does not want its past as zeros. */
    if ((is_stream && !self->bytes_given) ||
        self->zeros_given + left > FREE_ZEROS + ZEROS_PER_BYTE * self->bytes_given)
        return AJ_OK;
    self->zeros_given += left;
    memset(self->chunk, 0, chunk_of(left));
    for (; left; left -= chunk_of(left))
        AJ_TRY(give(self, self->chunk, chunk_of(left)));
    return AJ_OK;
}

static aj_status give_run(aj_delivery* self, const aj_segment_decoder* decoder, uint64_t from,
                          uint64_t to) {
    for (; from < to; from += chunk_of(to - from)) {
        const size_t count = chunk_of(to - from);
        AJ_TRY(aj_read_at(decoder->data.file, decoder->data.offset + from, self->chunk, count));
        AJ_TRY(give(self, self->chunk, count));
        self->bytes_given += count;
    }
    return AJ_OK;
}

aj_status aj_deliver_segment(aj_delivery* delivery, const aj_segment_decoder* decoder,
                             const aj_description* description, uint64_t reported_until) {
    const aj_plan* plan = &decoder->plan;
    const uint64_t base = description->offset;
    report_missing(delivery, reported_until, base);
    for (uint32_t frame = 0, end = 0; frame < plan->data_frames; frame = end) {
        end = aj_segment_decoder_run_end(decoder, frame);
        const uint64_t from = (uint64_t)frame * plan->frame_bytes;
        const uint64_t to =
            end < plan->data_frames ? (uint64_t)end * plan->frame_bytes : plan->length;
        if (!aj_segment_decoder_has(decoder, frame)) {
            report_missing(delivery, base + from, base + to);
        } else if (delivery->config.file < 0 && delivery->config.on_bytes) {
            AJ_TRY(fill_gap(delivery, base + from, description->is_stream));
            AJ_TRY(give_run(delivery, decoder, from, to));
            delivery->position = base + to;
        }
    }
    return AJ_OK;
}
