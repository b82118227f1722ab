/* A segment that is being received. It may be sent with several plans, which differ in their frame
 * size or their repair. Each has its own decoder, and all share the bytes that any has found. */
#ifndef AJ_TRANSFER_SEGMENT_H
#define AJ_TRANSFER_SEGMENT_H

#include "transfer/resume_record.h"

/* Start it zeroed, and then open its store and fill in its header. */
typedef struct {
    aj_store store;
    aj_resume_header header;
    aj_segment_decoder decoders[AJ_MAX_PLANS];
    uint64_t bytes_held;
    uint64_t frames_repaired;
    bool is_resumed; /* it holds symbols of an earlier run, which may since have been damaged */
} aj_segment;

/* Frees the memory and closes the store. */
void aj_segment_release(aj_segment* segment);

/* Sets *number to the plan's decoder, and adds one if needed. If AJ_MAX_PLANS are in use, the new
 * plan replaces them all. */
aj_status aj_segment_use_plan(aj_segment* segment, const aj_plan* plan, size_t* number);

aj_status aj_segment_add(aj_segment* segment, size_t plan, uint32_t symbol, const uint8_t* bytes);

/* Decodes every row and column that has enough symbols. */
aj_status aj_segment_repair(aj_segment* segment, aj_group_workspace* workspace);

bool aj_segment_is_complete(const aj_segment* segment);

/* The end of the run of bytes, all held or all missing, that starts at `from`. */
uint64_t aj_segment_run_end(const aj_segment* segment, uint64_t from, bool* is_held);

/* The SHA-256 of the bytes of `file` that the segment holds. With `is_all`, of the whole length. */
aj_status aj_segment_hash(const aj_segment* segment, int file, bool is_all, uint8_t* digest);

/* After a wrong checksum: forgets the symbols of earlier runs or, if there are none, all
 * symbols. */
aj_status aj_segment_forget(aj_segment* segment);

/* Loads which symbols are held from the store's resume record. */
aj_status aj_segment_load(aj_segment* segment);

#endif
