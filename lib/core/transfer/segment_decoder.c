#include "transfer/segment_decoder.h"

#include <stdlib.h>
#include <string.h>

void aj_group_workspace_release(aj_group_workspace* workspace) {
    free(workspace->decoder);
    free(workspace->symbols);
    free(workspace->work);
    *workspace = (aj_group_workspace){0};
}

static aj_status make_room(aj_group_workspace* workspace, size_t frame_bytes) {
    if (frame_bytes <= workspace->frame_bytes)
        return AJ_OK;
    aj_group_workspace_release(workspace);
    workspace->decoder = calloc(1, sizeof *workspace->decoder);
    workspace->symbols = calloc(AJ_GROUP_SYMBOLS * frame_bytes + AJ_ERASURE_MIN_BYTES, 1);
    workspace->work = calloc(aj_erasure_work_bytes(frame_bytes), 1);
    if (!workspace->decoder || !workspace->symbols || !workspace->work)
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
    workspace->frame_bytes = frame_bytes;
    return AJ_OK;
}

void aj_segment_decoder_release(aj_segment_decoder* decoder) {
    free(decoder->held);
    free(decoder->heard);
    free(decoder->counts[AJ_ROWS]);
    free(decoder->counts[AJ_COLUMNS]);
    free(decoder->ready);
    *decoder = (aj_segment_decoder){0};
}

aj_status aj_segment_decoder_begin(aj_segment_decoder* decoder, aj_plan plan,
                                   uint64_t repair_start) {
    aj_segment_decoder* self = decoder;
    aj_segment_decoder_release(self);
    self->plan = plan;
    self->repair_start = repair_start;
    self->still_needed = plan.data_frames;
    /* Pages from calloc cost nothing until frames reach them, whatever length was claimed. */
    const size_t rows = plan.layers[AJ_ROWS].groups;
    const size_t columns = plan.layers[AJ_COLUMNS].groups;
    self->held = calloc(plan.symbols / 64 + 1, sizeof *self->held);
    self->heard = calloc(plan.symbols / 64 + 1, sizeof *self->heard);
    self->counts[AJ_ROWS] = calloc(rows, sizeof(aj_group_count));
    self->counts[AJ_COLUMNS] = calloc(columns, sizeof(aj_group_count));
    self->ready = calloc(rows + columns, sizeof *self->ready);
    if (!self->held || !self->heard || !self->counts[AJ_ROWS] || !self->counts[AJ_COLUMNS] ||
        !self->ready)
        return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
    return AJ_OK;
}

static bool is_complete(const aj_segment_decoder* self, const aj_group* group) {
    return self->counts[group->layer][group->number].data == group->size;
}

bool aj_segment_decoder_can_use(const aj_segment_decoder* decoder, uint32_t symbol) {
    if (symbol < decoder->plan.data_frames)
        return true;
    uint32_t index = 0;
    const aj_group group = aj_plan_group_of_repair(&decoder->plan, symbol, &index);
    return !is_complete(decoder, &group);
}

static void count_symbol(aj_segment_decoder* self, aj_group group, bool is_data) {
    aj_group_count* count = &self->counts[group.layer][group.number];
    ++*(is_data ? &count->data : &count->repair);
    const uint32_t total = (uint32_t)count->data + count->repair;
    self->still_needed -= group.layer == AJ_ROWS && total <= group.size;
    if (total == group.size && count->data < group.size)
        self->ready[self->ready_count++] = 2 * group.number + group.layer;
}

void aj_segment_decoder_hold(aj_segment_decoder* decoder, uint32_t symbol) {
    const aj_plan* plan = &decoder->plan;
    uint32_t index = 0;
    if (aj_bit_at(decoder->held, symbol))
        return;
    aj_set_bit(decoder->held, symbol);
    if (symbol >= plan->data_frames)
        count_symbol(decoder, aj_plan_group_of_repair(plan, symbol, &index), false);
    else
        for (aj_layer layer = AJ_ROWS; layer < AJ_LAYERS; ++layer)
            count_symbol(decoder, aj_plan_group_of_data(plan, layer, symbol), true);
}

static aj_status load(const aj_segment_decoder* self, const aj_store* store, uint64_t symbol,
                      uint8_t* bytes) {
    const aj_plan* plan = &self->plan;
    if (symbol >= plan->data_frames)
        return aj_store_read_record(
            store, self->repair_start + (symbol - plan->data_frames) * plan->frame_bytes, bytes,
            plan->frame_bytes);
    const size_t length = aj_plan_frame_length(plan, (uint32_t)symbol);
    memset(bytes + length, 0, plan->frame_bytes - length);
    return aj_read_at(store->data, symbol * plan->frame_bytes, bytes, length);
}

aj_status aj_segment_decoder_decode(aj_segment_decoder* decoder, const aj_store* store,
                                    aj_group_workspace* workspace) {
    const size_t frame_bytes = decoder->plan.frame_bytes;
    AJ_TRY(make_room(workspace, frame_bytes));
    const uint32_t entry = decoder->ready[--decoder->ready_count];
    const aj_group* group = &workspace->group;
    aj_erasures* erasures = &workspace->erasures;
    workspace->group = aj_plan_group(&decoder->plan, (aj_layer)(entry % 2), entry / 2);
    erasures->count = 0;
    if (is_complete(decoder, group))
        return AJ_OK;
    uint32_t index = 0;
    for (uint32_t member = 0; member < group->size; ++member) {
        uint32_t symbol = group->first + member * group->stride;
        if (!aj_bit_at(decoder->held, symbol)) {
            do
                symbol = aj_plan_repair_symbol(&decoder->plan, group, index++);
            while (!aj_bit_at(decoder->held, symbol));
            erasures->members[erasures->count] = (uint8_t)member;
            erasures->repair_indices[erasures->count++] = (uint8_t)(index - 1);
        }
        AJ_TRY(load(decoder, store, symbol, workspace->symbols + member * frame_bytes));
    }
    aj_erasure_decode(workspace->decoder, erasures, workspace->symbols, group->size, frame_bytes,
                      workspace->work);
    return AJ_OK;
}

uint64_t aj_segment_decoder_run_end(const aj_segment_decoder* decoder, uint64_t from,
                                    uint64_t limit) {
    const size_t frame_bytes = decoder->plan.frame_bytes;
    uint64_t frame = from / frame_bytes;
    const bool is_held = aj_bit_at(decoder->held, frame);
    const uint64_t whole_word = is_held ? UINT64_MAX : 0;
    while (frame * frame_bytes < limit && aj_bit_at(decoder->held, frame) == is_held)
        frame += frame % 64 == 0 && decoder->held[frame / 64] == whole_word ? 64 : 1;
    return frame * frame_bytes < limit ? frame * frame_bytes : limit;
}
