#include "transfer/segment.h"

#include <sodium.h>
#include <stdlib.h>

/* Missing bytes are searched this many at a time. Otherwise one plan's long gap would be scanned
 * again for each short gap that another plan has within it. */
enum { SEARCH_WINDOW_BYTES = 1 << 18 };

static uint64_t smaller(uint64_t one, uint64_t other) {
    return one < other ? one : other;
}

void aj_segment_release(aj_segment* segment) {
    for (size_t i = 0; i < AJ_MAX_PLANS; ++i)
        aj_segment_decoder_release(&segment->decoders[i]);
    aj_store_close(&segment->store);
    segment->header = (aj_resume_header){0};
    segment->bytes_held = segment->frames_repaired = 0;
    segment->is_resumed = false;
}

static const aj_segment_decoder* holder_of(const aj_segment* self, uint64_t offset) {
    for (size_t i = 0; i < self->header.plan_count; ++i)
        if (aj_bit_at(self->decoders[i].held, offset / self->decoders[i].plan.frame_bytes))
            return &self->decoders[i];
    return NULL;
}

static uint64_t run_end(const aj_segment* self, uint64_t from, uint64_t limit, bool* is_held) {
    *is_held = holder_of(self, from) != NULL;
    for (const aj_segment_decoder* holder;
         from < limit && ((holder = holder_of(self, from)) != NULL) == *is_held;) {
        uint64_t end = holder ? aj_segment_decoder_run_end(holder, from, limit)
                              : smaller(from + SEARCH_WINDOW_BYTES, limit);
        for (size_t i = 0; !holder && i < self->header.plan_count; ++i)
            end = aj_segment_decoder_run_end(&self->decoders[i], from, end);
        from = end;
    }
    return from;
}

uint64_t aj_segment_run_end(const aj_segment* segment, uint64_t from, bool* is_held) {
    return run_end(segment, from, segment->header.length, is_held);
}

static uint64_t bytes_held_in(const aj_segment* self, uint64_t from, uint64_t to) {
    uint64_t count = 0;
    for (uint64_t end = 0; from < to; from = end) {
        bool is_held = false;
        end = run_end(self, from, to, &is_held);
        count += is_held ? end - from : 0;
    }
    return count;
}

/* Marks as held each of the decoder's data frames in [from, to) whose bytes the segment has. */
static void share(const aj_segment* self, aj_segment_decoder* decoder, uint64_t from, uint64_t to) {
    const size_t size = decoder->plan.frame_bytes;
    to = smaller((to + size - 1) / size * size, self->header.length);
    from -= from % size;
    for (uint64_t end = 0; from < to; from = end) {
        bool is_held = false;
        end = run_end(self, from, to, &is_held);
        const uint64_t last = end == self->header.length ? decoder->plan.data_frames : end / size;
        for (uint64_t frame = (from + size - 1) / size; is_held && frame < last; ++frame)
            aj_segment_decoder_hold(decoder, (uint32_t)frame);
    }
}

static void share_all(aj_segment* self) {
    for (size_t i = 0; self->header.plan_count > 1 && i < self->header.plan_count; ++i)
        share(self, &self->decoders[i], 0, self->header.length);
    self->bytes_held = bytes_held_in(self, 0, self->header.length);
}

/* The record is emptied first, so that it is never read with the marks of another plan. */
static aj_status replace_plans(aj_segment* self, const aj_plan* plan) {
    aj_resume_header header = self->header;
    header.plans[0] = *plan;
    header.plan_count = 1;
    aj_segment_decoder decoder = {0};
    const aj_status status =
        aj_segment_decoder_begin(&decoder, *plan, aj_resume_repair_start(&header, 0));
    if (status != AJ_OK) {
        aj_segment_decoder_release(&decoder);
        return status;
    }
    share(self, &decoder, 0, header.length);
    for (size_t i = 0; i < AJ_MAX_PLANS; ++i)
        aj_segment_decoder_release(&self->decoders[i]);
    self->decoders[0] = decoder;
    self->header = header;
    share_all(self);
    AJ_TRY(aj_store_cut_record(&self->store, 0));
    AJ_TRY(aj_resume_write_header(&self->store, &header));
    return aj_resume_write_marks(&self->store, &self->decoders[0]);
}

aj_status aj_segment_use_plan(aj_segment* segment, const aj_plan* plan, size_t* number) {
    aj_resume_header* header = &segment->header;
    for (*number = 0; *number < header->plan_count; ++*number)
        if (header->plans[*number].frame_bytes == plan->frame_bytes &&
            header->plans[*number].symbols == plan->symbols)
            return AJ_OK;
    if (*number == AJ_MAX_PLANS) {
        *number = 0;
        return replace_plans(segment, plan);
    }
    aj_segment_decoder* decoder = &segment->decoders[*number];
    header->plans[*number] = *plan;
    AJ_TRY(aj_segment_decoder_begin(decoder, *plan, aj_resume_repair_start(header, *number)));
    if (segment->bytes_held)
        share(segment, decoder, 0, header->length);
    ++header->plan_count;
    return aj_resume_write_header(&segment->store, header);
}

static aj_status add_data(aj_segment* self, aj_segment_decoder* decoder, uint32_t frame,
                          const uint8_t* bytes) {
    const uint64_t from = (uint64_t)frame * decoder->plan.frame_bytes;
    const size_t length = aj_plan_frame_length(&decoder->plan, frame);
    AJ_TRY(aj_store_write_data(&self->store, from, bytes, length));
    self->bytes_held += length - bytes_held_in(self, from, from + length);
    aj_segment_decoder_hold(decoder, frame);
    for (size_t i = 0; i < self->header.plan_count; ++i)
        if (&self->decoders[i] != decoder)
            share(self, &self->decoders[i], from, from + length);
    return aj_resume_write_mark(&self->store, decoder, frame);
}

static aj_status add_repair(aj_segment* self, aj_segment_decoder* decoder, uint32_t symbol,
                            const uint8_t* bytes) {
    const size_t size = decoder->plan.frame_bytes;
    const uint64_t index = symbol - decoder->plan.data_frames;
    AJ_TRY(aj_store_write_record(&self->store, decoder->repair_start + index * size, bytes, size));
    aj_segment_decoder_hold(decoder, symbol);
    return aj_resume_write_mark(&self->store, decoder, symbol);
}

aj_status aj_segment_add(aj_segment* segment, size_t plan, uint32_t symbol, const uint8_t* bytes) {
    aj_segment_decoder* decoder = &segment->decoders[plan];
    /* A symbol from an earlier run is written again, in case the stored copy is damaged. */
    if (aj_bit_at(segment->is_resumed ? decoder->heard : decoder->held, symbol) ||
        !aj_segment_decoder_can_use(decoder, symbol))
        return AJ_OK;
    AJ_TRY((symbol < decoder->plan.data_frames ? add_data : add_repair)(segment, decoder, symbol,
                                                                        bytes));
    if (segment->is_resumed)
        aj_set_bit(decoder->heard, symbol);
    return AJ_OK;
}

static aj_segment_decoder* ready_decoder(aj_segment* self) {
    for (size_t i = 0; i < self->header.plan_count; ++i)
        if (self->decoders[i].ready_count)
            return &self->decoders[i];
    return NULL;
}

aj_status aj_segment_repair(aj_segment* segment, aj_group_workspace* workspace) {
    for (aj_segment_decoder* decoder; (decoder = ready_decoder(segment));) {
        AJ_TRY(aj_segment_decoder_decode(decoder, &segment->store, workspace));
        for (size_t i = 0; i < workspace->erasures.count; ++i) {
            const uint32_t member = workspace->erasures.members[i];
            AJ_TRY(add_data(segment, decoder,
                            workspace->group.first + member * workspace->group.stride,
                            workspace->symbols + member * decoder->plan.frame_bytes));
            ++segment->frames_repaired;
        }
    }
    return AJ_OK;
}

bool aj_segment_is_complete(const aj_segment* segment) {
    /* An empty segment has one frame too, which must come. */
    return segment->bytes_held == segment->header.length && holder_of(segment, 0);
}

aj_status aj_segment_hash(const aj_segment* segment, int file, bool is_all, uint8_t* digest) {
    crypto_hash_sha256_state hash;
    crypto_hash_sha256_init(&hash);
    uint8_t chunk[AJ_CHUNK_BYTES];
    for (uint64_t from = 0, end = 0; from < segment->header.length; from = end) {
        bool is_held = true;
        end = is_all ? segment->header.length : aj_segment_run_end(segment, from, &is_held);
        for (; is_held && from < end; from += AJ_CHUNK_BYTES) {
            AJ_TRY(aj_read_at(file, from, chunk, aj_chunk_of(end - from)));
            crypto_hash_sha256_update(&hash, chunk, aj_chunk_of(end - from));
        }
    }
    crypto_hash_sha256_final(&hash, digest);
    return AJ_OK;
}

aj_status aj_segment_forget(aj_segment* segment) {
    for (size_t i = 0; i < segment->header.plan_count; ++i) {
        aj_segment_decoder* decoder = &segment->decoders[i];
        uint64_t* heard = decoder->heard;
        decoder->heard = NULL;
        const aj_status status =
            aj_segment_decoder_begin(decoder, decoder->plan, decoder->repair_start);
        for (uint32_t symbol = 0; status == AJ_OK && symbol < decoder->plan.symbols; ++symbol)
            if (aj_bit_at(heard, symbol))
                aj_segment_decoder_hold(decoder, symbol);
        free(heard);
        AJ_TRY(status);
    }
    segment->is_resumed = false;
    segment->frames_repaired = 0;
    share_all(segment);
    for (size_t i = 0; i < segment->header.plan_count; ++i)
        AJ_TRY(aj_resume_write_marks(&segment->store, &segment->decoders[i]));
    return AJ_OK;
}

aj_status aj_segment_load(aj_segment* segment) {
    const aj_resume_header* header = &segment->header;
    for (size_t i = 0; i < header->plan_count; ++i) {
        AJ_TRY(aj_segment_decoder_begin(&segment->decoders[i], header->plans[i],
                                        aj_resume_repair_start(header, i)));
        AJ_TRY(aj_resume_read_marks(&segment->store, &segment->decoders[i]));
    }
    segment->is_resumed = true;
    share_all(segment);
    return AJ_OK;
}
