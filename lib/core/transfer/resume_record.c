#include "transfer/resume_record.h"

#include <antijam/frame_header.h>

#include <string.h>

static const uint8_t SIGNATURE[16] = "antijam-resume-1";

enum { HEADER_BYTES = sizeof SIGNATURE + 8 + 2 * AJ_DIGEST_BYTES + 6 * AJ_MAX_PLANS };

static uint64_t mark_bytes(const aj_plan* plan) {
    return ((uint64_t)plan->symbols + 7) / 8;
}

uint64_t aj_resume_repair_start(const aj_resume_header* header, size_t number) {
    uint64_t start = HEADER_BYTES + mark_bytes(&header->plans[number]);
    for (const aj_plan* plan = header->plans; plan < header->plans + number; ++plan)
        start +=
            mark_bytes(plan) + (uint64_t)(plan->symbols - plan->data_frames) * plan->frame_bytes;
    return start;
}

aj_status aj_resume_write_header(aj_store* store, const aj_resume_header* header) {
    if (!aj_store_is_lasting(store))
        return AJ_OK;
    uint8_t bytes[HEADER_BYTES] = {0};
    uint8_t* at = bytes + sizeof SIGNATURE;
    memcpy(bytes, SIGNATURE, sizeof SIGNATURE);
    aj_put_number(&at, header->length, 8);
    memcpy(at, header->digest, AJ_DIGEST_BYTES);
    memcpy(at + AJ_DIGEST_BYTES, header->moved_digest, AJ_DIGEST_BYTES);
    at += 2 * AJ_DIGEST_BYTES;
    for (const aj_plan* plan = header->plans; plan < header->plans + header->plan_count; ++plan) {
        aj_put_number(&at, plan->frame_bytes, 2);
        aj_put_number(&at, plan->symbols - plan->data_frames, 4);
    }
    return aj_store_write_record(store, 0, bytes, sizeof bytes);
}

bool aj_resume_read_header(const aj_store* store, aj_resume_header* header) {
    uint8_t bytes[HEADER_BYTES];
    if (aj_store_read_record(store, 0, bytes, sizeof bytes) != AJ_OK ||
        memcmp(bytes, SIGNATURE, sizeof SIGNATURE) != 0)
        return false;
    const uint8_t* at = bytes + sizeof SIGNATURE;
    header->length = aj_get_number(&at, 8);
    memcpy(header->digest, at, AJ_DIGEST_BYTES);
    memcpy(header->moved_digest, at + AJ_DIGEST_BYTES, AJ_DIGEST_BYTES);
    at += 2 * AJ_DIGEST_BYTES;
    for (header->plan_count = 0; header->plan_count < AJ_MAX_PLANS; ++header->plan_count) {
        const size_t frame_bytes = aj_get_number(&at, 2);
        const uint64_t repair_frames = aj_get_number(&at, 4);
        if (!frame_bytes || frame_bytes > AJ_MAX_FRAME_BYTES ||
            !aj_plan_make(&header->plans[header->plan_count], header->length, frame_bytes,
                          repair_frames))
            break;
    }
    return true;
}

static uint64_t marks_start(const aj_segment_decoder* decoder) {
    return decoder->repair_start - mark_bytes(&decoder->plan);
}

static uint8_t mark_byte(const aj_segment_decoder* decoder, uint64_t index) {
    return (uint8_t)(decoder->held[index / 8] >> index % 8 * 8);
}

aj_status aj_resume_write_mark(aj_store* store, const aj_segment_decoder* decoder,
                               uint32_t symbol) {
    if (!aj_store_is_lasting(store))
        return AJ_OK;
    const uint8_t byte = mark_byte(decoder, symbol / 8);
    return aj_store_write_record(store, marks_start(decoder) + symbol / 8, &byte, 1);
}

aj_status aj_resume_write_marks(aj_store* store, const aj_segment_decoder* decoder) {
    const uint64_t size = aj_store_is_lasting(store) ? mark_bytes(&decoder->plan) : 0;
    uint8_t old[AJ_CHUNK_BYTES];
    uint8_t now[AJ_CHUNK_BYTES];
    for (uint64_t done = 0; done < size; done += AJ_CHUNK_BYTES) {
        const size_t count = aj_chunk_of(size - done);
        AJ_TRY(aj_store_read_record(store, marks_start(decoder) + done, old, count));
        for (size_t i = 0; i < count; ++i)
            now[i] = mark_byte(decoder, done + i);
        /* Unchanged chunks are not written, so the record stays sparse whatever length is
         * claimed. */
        if (memcmp(old, now, count) != 0)
            AJ_TRY(aj_store_write_record(store, marks_start(decoder) + done, now, count));
    }
    return AJ_OK;
}

aj_status aj_resume_read_marks(const aj_store* store, aj_segment_decoder* decoder) {
    const uint64_t size = mark_bytes(&decoder->plan);
    uint8_t chunk[AJ_CHUNK_BYTES];
    for (uint64_t index = 0; index < size; ++index) {
        if (index % AJ_CHUNK_BYTES == 0)
            AJ_TRY(aj_store_read_record(store, marks_start(decoder) + index, chunk,
                                        aj_chunk_of(size - index)));
        uint32_t symbol = (uint32_t)(8 * index);
        for (unsigned bits = chunk[index % AJ_CHUNK_BYTES]; bits; bits >>= 1, ++symbol)
            if (bits & 1 && symbol < decoder->plan.symbols)
                aj_segment_decoder_hold(decoder, symbol);
    }
    return AJ_OK;
}
