#include "transfer/segment_decoder.h"

#include "base/numeric.h"
#include "transfer/file_io.h"

#include <string.h>

static void free_records(aj_segment_decoder* self) {
    free(self->held);
    free(self->counts[AJ_ROWS]);
    free(self->counts[AJ_COLUMNS]);
    free(self->ready);
}

void aj_segment_decoder_release(aj_segment_decoder* decoder) {
    free_records(decoder);
    aj_pool_free(&decoder->pool);
    *decoder = (aj_segment_decoder){0};
}

aj_status aj_segment_decoder_begin(aj_segment_decoder* decoder, const aj_plan* plan,
                                   aj_file_region data, aj_file_region repair) {
    aj_segment_decoder* self = decoder;
    if (!self->group_decoder) {
        self->group_decoder = AJ_TAKE(&self->pool, aj_erasure_decoder, 1);
        self->symbols = AJ_TAKE(&self->pool, uint8_t,
                                AJ_GROUP_SYMBOLS * plan->frame_bytes + AJ_ERASURE_MIN_BYTES);
        self->work = AJ_TAKE(&self->pool, uint8_t, aj_erasure_work_bytes(plan->frame_bytes));
    }
    AJ_TRY(aj_pool_status(&self->pool));
    free_records(self);
    self->plan = *plan;
    self->data = data;
    self->repair = repair;
    self->ready_count = self->bytes_held = self->data_held = self->repaired = 0;
    self->still_needed = plan->data_frames;
    /* Pages from calloc cost nothing until frames reach them, whatever length was claimed. */
    const size_t rows = plan->layers[AJ_ROWS].groups;
    const size_t columns = plan->layers[AJ_COLUMNS].groups;
    self->held = calloc(plan->symbols / 64 + 1, sizeof *self->held);
    self->counts[AJ_ROWS] = calloc(rows, sizeof(aj_group_count));
    self->counts[AJ_COLUMNS] = calloc(columns, sizeof(aj_group_count));
    self->ready = calloc(rows + columns, sizeof *self->ready);
    if (!self->held || !self->counts[AJ_ROWS] || !self->counts[AJ_COLUMNS] || !self->ready)
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
    return AJ_OK;
}

/* Where a symbol is kept, and how many of its bytes. */
static aj_file_region place_of(const aj_segment_decoder* self, uint32_t symbol, size_t* length) {
    const bool is_data = symbol < self->plan.data_frames;
    aj_file_region place = is_data ? self->data : self->repair;
    place.offset +=
        (uint64_t)(symbol - (is_data ? 0 : self->plan.data_frames)) * self->plan.frame_bytes;
    *length = is_data ? aj_plan_frame_length(&self->plan, symbol) : self->plan.frame_bytes;
    return place;
}

static aj_status load(const aj_segment_decoder* self, uint32_t symbol, uint8_t* bytes) {
    size_t length = 0;
    const aj_file_region place = place_of(self, symbol, &length);
    memset(bytes + length, 0, self->plan.frame_bytes - length);
    return aj_read_at(place.file, place.offset, bytes, length);
}

static aj_status store(aj_segment_decoder* self, uint32_t symbol, const uint8_t* bytes) {
    size_t length = 0;
    const aj_file_region place = place_of(self, symbol, &length);
    AJ_TRY(aj_write_at(place.file, place.offset, bytes, length));
    self->held[symbol / 64] |= UINT64_C(1) << symbol % 64;
    return AJ_OK;
}

static void count_symbol(aj_segment_decoder* self, const aj_group* group, bool is_data) {
    aj_group_count* count = &self->counts[group->layer][group->number];
    ++*(is_data ? &count->data : &count->repair);
    const uint32_t total = (uint32_t)count->data + count->repair;
    self->still_needed -= group->layer == AJ_ROWS && total <= group->size;
    if (total == group->size && count->data < group->size)
        self->ready[self->ready_count++] = 2 * group->number + group->layer;
}

static aj_status add_data(aj_segment_decoder* self, uint32_t frame, const uint8_t* bytes) {
    AJ_TRY(store(self, frame, bytes));
    ++self->data_held;
    self->bytes_held += aj_plan_frame_length(&self->plan, frame);
    for (aj_layer layer = AJ_ROWS; layer < AJ_LAYERS; ++layer) {
        const aj_group group = aj_plan_group_of_data(&self->plan, layer, frame);
        count_symbol(self, &group, true);
    }
    return AJ_OK;
}

static aj_status add_repair(aj_segment_decoder* self, uint32_t symbol, const uint8_t* bytes) {
    uint32_t index = 0;
    const aj_group group = aj_plan_group_of_repair(&self->plan, symbol, &index);
    if (self->counts[group.layer][group.number].data == group.size)
        return AJ_OK;
    AJ_TRY(store(self, symbol, bytes));
    count_symbol(self, &group, false);
    return AJ_OK;
}

static aj_status decode(aj_segment_decoder* self, const aj_group* group) {
    const size_t frame_bytes = self->plan.frame_bytes;
    if (self->counts[group->layer][group->number].data == group->size)
        return AJ_OK;
    aj_erasures erasures = {0};
    uint32_t index = 0;
    for (uint32_t member = 0; member < group->size; ++member) {
        uint32_t symbol = group->first + member * group->stride;
        if (!aj_segment_decoder_has(self, symbol)) {
            do
                symbol = aj_plan_repair_symbol(&self->plan, group, index++);
            while (!aj_segment_decoder_has(self, symbol));
            erasures.members[erasures.count] = (uint8_t)member;
            erasures.repair_indices[erasures.count++] = (uint8_t)(index - 1);
        }
        AJ_TRY(load(self, symbol, self->symbols + member * frame_bytes));
    }
    aj_erasure_decode(self->group_decoder, &erasures, self->symbols, group->size, frame_bytes,
                      self->work);
    for (size_t i = 0; i < erasures.count; ++i)
        AJ_TRY(add_data(self, group->first + erasures.members[i] * group->stride,
                        self->symbols + erasures.members[i] * frame_bytes));
    self->repaired += (uint32_t)erasures.count;
    return AJ_OK;
}

aj_status aj_segment_decoder_add(aj_segment_decoder* decoder, uint32_t symbol,
                                 const uint8_t* bytes) {
    if (aj_segment_decoder_has(decoder, symbol))
        return AJ_OK;
    AJ_TRY((symbol < decoder->plan.data_frames ? add_data : add_repair)(decoder, symbol, bytes));
    while (decoder->ready_count) {
        const uint32_t entry = decoder->ready[--decoder->ready_count];
        const aj_group group = aj_plan_group(&decoder->plan, (aj_layer)(entry % 2), entry / 2);
        AJ_TRY(decode(decoder, &group));
    }
    return AJ_OK;
}

uint32_t aj_segment_decoder_run_end(const aj_segment_decoder* decoder, uint32_t frame) {
    const bool is_held = aj_segment_decoder_has(decoder, frame);
    const uint64_t whole_word = is_held ? UINT64_MAX : 0;
    while (frame < decoder->plan.data_frames && aj_segment_decoder_has(decoder, frame) == is_held)
        frame += frame % 64 == 0 && decoder->held[frame / 64] == whole_word ? 64 : 1;
    return (uint32_t)aj_min(frame, decoder->plan.data_frames);
}
