/* The file NAME.resume, which says what NAME.part holds. docs/files.md has the format. */
#ifndef AJ_TRANSFER_RESUME_RECORD_H
#define AJ_TRANSFER_RESUME_RECORD_H

#include "transfer/segment_decoder.h"

enum { AJ_MAX_PLANS = 4 };

typedef struct {
    uint64_t length;
    uint8_t digest[AJ_DIGEST_BYTES];
    /* The SHA-256 of the bytes held while they are in the output itself, and otherwise zeros. */
    uint8_t moved_digest[AJ_DIGEST_BYTES];
    size_t plan_count;
    aj_plan plans[AJ_MAX_PLANS];
} aj_resume_header;

/* These three do nothing unless aj_store_is_lasting(). */
aj_status aj_resume_write_header(aj_store* store, const aj_resume_header* header);
aj_status aj_resume_write_mark(aj_store* store, const aj_segment_decoder* decoder, uint32_t symbol);
aj_status aj_resume_write_marks(aj_store* store, const aj_segment_decoder* decoder);

/* False if the file is not a resume record, or is of a later version. */
bool aj_resume_read_header(const aj_store* store, aj_resume_header* header);
aj_status aj_resume_read_marks(const aj_store* store, aj_segment_decoder* decoder);

/* Where the repair frames of plan `number` begin. */
uint64_t aj_resume_repair_start(const aj_resume_header* header, size_t number);

#endif
