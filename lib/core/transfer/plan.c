#include "transfer/plan.h"

#include "base/numeric.h"

enum {
    /* Data and repair frames are each rounded up, and must still fit a codeword. */
    MEAN_GROUP_SYMBOLS = AJ_GROUP_SYMBOLS - 2,
    /* With fewer rows than this, a row seldom fails by chance, so the rows get all the repair. */
    MIN_ROWS_FOR_COLUMNS = 32,
    COLUMNS_SHARE = 10,
    /* Descriptions then take 3% of the air, and a short segment still has several. */
    SYMBOLS_PER_PIECE = 32,
    MIN_INTERVALS = 4,
    CLOSING_DESCRIPTIONS = 2,
};

static uint32_t divided_up(uint64_t count, uint64_t size) {
    return (uint32_t)((count + size - 1) / size);
}

bool aj_plan_make(aj_plan* plan, uint64_t length, size_t frame_bytes, uint64_t repair_frames) {
    const uint64_t data = aj_data_frames(length, frame_bytes);
    if (data > INT32_MAX || repair_frames > AJ_MAX_REPAIR * data ||
        data + repair_frames > INT32_MAX)
        return false;
    const uint32_t symbols = (uint32_t)(data + repair_frames);
    const bool has_columns = divided_up(symbols, MEAN_GROUP_SYMBOLS) >= MIN_ROWS_FOR_COLUMNS;
    const uint32_t column_repair = has_columns ? (uint32_t)repair_frames / COLUMNS_SHARE : 0;
    const uint32_t row_repair = (uint32_t)repair_frames - column_repair;
    const uint32_t pieces = (uint32_t)aj_description_pieces(frame_bytes);
    const uint32_t spacing = (uint32_t)aj_min(SYMBOLS_PER_PIECE * pieces, symbols / MIN_INTERVALS);
    const uint32_t interval = spacing ? spacing : 1;
    const uint64_t places =
        symbols + (uint64_t)pieces * (divided_up(symbols, interval) + CLOSING_DESCRIPTIONS);
    *plan = (aj_plan){
        .frame_bytes = frame_bytes,
        .length = length,
        .data_frames = (uint32_t)data,
        .symbols = symbols,
        .layers = {{divided_up(data + row_repair, MEAN_GROUP_SYMBOLS), row_repair, (uint32_t)data},
                   {divided_up(data + column_repair, MEAN_GROUP_SYMBOLS), column_repair,
                    (uint32_t)data + row_repair}},
        .pieces = pieces,
        .interval = interval,
        .places = (uint32_t)places};
    return places <= INT32_MAX;
}

size_t aj_plan_frame_length(const aj_plan* plan, uint32_t frame) {
    const uint64_t left = plan->length - (uint64_t)frame * plan->frame_bytes;
    return left < plan->frame_bytes ? (size_t)left : plan->frame_bytes;
}

uint32_t aj_plan_place_of(const aj_plan* plan, uint32_t symbol) {
    return symbol + (symbol / plan->interval + 1) * plan->pieces;
}

bool aj_plan_symbol_at(const aj_plan* plan, uint32_t place, uint32_t* number) {
    const uint32_t closing = aj_plan_place_of(plan, plan->symbols - 1) + 1;
    const uint32_t period = plan->pieces + plan->interval;
    const uint32_t phase = place >= closing ? (place - closing) % plan->pieces : place % period;
    const bool is_symbol = phase >= plan->pieces;
    *number = is_symbol ? place / period * plan->interval + phase - plan->pieces : phase;
    return is_symbol;
}

aj_group aj_plan_group(const aj_plan* plan, aj_layer layer, uint32_t number) {
    const uint32_t groups = plan->layers[layer].groups;
    const uint64_t data = plan->data_frames;
    if (layer == AJ_ROWS)
        return (aj_group){layer, number, number, groups, divided_up(data - number, groups)};
    const uint32_t first = (uint32_t)(number * data / groups);
    return (aj_group){layer, number, first, 1, (uint32_t)((number + 1) * data / groups) - first};
}

aj_group aj_plan_group_of_data(const aj_plan* plan, aj_layer layer, uint32_t frame) {
    const uint64_t groups = plan->layers[layer].groups;
    const uint64_t number =
        layer == AJ_ROWS ? frame % groups : ((frame + 1) * groups - 1) / plan->data_frames;
    return aj_plan_group(plan, layer, (uint32_t)number);
}

aj_group aj_plan_group_of_repair(const aj_plan* plan, uint32_t symbol, uint32_t* index) {
    const aj_layer layer = symbol < plan->layers[AJ_COLUMNS].first_symbol ? AJ_ROWS : AJ_COLUMNS;
    const uint32_t dealt = symbol - plan->layers[layer].first_symbol;
    *index = dealt / plan->layers[layer].groups;
    return aj_plan_group(plan, layer, dealt % plan->layers[layer].groups);
}

uint32_t aj_plan_repair_symbol(const aj_plan* plan, const aj_group* group, uint32_t index) {
    const uint64_t dealt = (uint64_t)index * plan->layers[group->layer].groups + group->number;
    return dealt < plan->layers[group->layer].repair_frames
               ? plan->layers[group->layer].first_symbol + (uint32_t)dealt
               : plan->symbols;
}
