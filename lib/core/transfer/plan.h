/* How a segment is cut into frames, which of them protect each other, and their order on the air.
 *
 * Data and repair frames are the code's symbols. A Reed-Solomon codeword over GF(256) holds at most
 * 256, so the data frames are dealt out to rows like cards: an outage takes equally from all rows.
 * Among hundreds of rows, chance alone takes too much from a few. So a long segment gives a tenth
 * of its repair to columns, which are runs of neighbouring frames and cross the rows. */
#ifndef AJ_TRANSFER_PLAN_H
#define AJ_TRANSFER_PLAN_H

#include "transfer/description.h"

enum { AJ_GROUP_SYMBOLS = 256 };

typedef enum { AJ_ROWS, AJ_COLUMNS, AJ_LAYERS } aj_layer;

typedef struct {
    size_t frame_bytes;
    uint64_t length;
    uint32_t data_frames;
    uint32_t symbols; /* the data frames, then the rows' repair frames, then the columns' */
    struct {
        uint32_t groups;
        uint32_t repair_frames;
        uint32_t first_symbol; /* the layer's first repair symbol; its groups take these in turn */
    } layers[AJ_LAYERS];
    uint32_t pieces;   /* frames in a description */
    uint32_t interval; /* symbols between two descriptions */
    uint32_t places;   /* frames in a round */
} aj_plan;

/* A row or a column: the data frames first, first + stride, and so on. */
typedef struct {
    aj_layer layer;
    uint32_t number;
    uint32_t first;
    uint32_t stride;
    uint32_t size;
} aj_group;

static inline uint64_t aj_data_frames(uint64_t length, size_t frame_bytes) {
    return length ? (length - 1) / frame_bytes + 1 : 1;
}

/* False if a round would have 2^31 frames or more, or more than AJ_MAX_REPAIR times the data. */
bool aj_plan_make(aj_plan* plan, uint64_t length, size_t frame_bytes, uint64_t repair_frames);

/* The bytes of the segment in a data frame. */
size_t aj_plan_frame_length(const aj_plan* plan, uint32_t frame);

/* True if this place in a round holds a symbol, false if a description's piece. *number is the
 * number of that symbol or piece. */
bool aj_plan_symbol_at(const aj_plan* plan, uint32_t place, uint32_t* number);
uint32_t aj_plan_place_of(const aj_plan* plan, uint32_t symbol);

aj_group aj_plan_group(const aj_plan* plan, aj_layer layer, uint32_t number);
aj_group aj_plan_group_of_data(const aj_plan* plan, aj_layer layer, uint32_t frame);

/* *index is the repair frame's number within its group. */
aj_group aj_plan_group_of_repair(const aj_plan* plan, uint32_t symbol, uint32_t* index);

/* plan->symbols if the group has no repair frame of this index. */
uint32_t aj_plan_repair_symbol(const aj_plan* plan, const aj_group* group, uint32_t index);

#endif
