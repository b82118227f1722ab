/* Which burst has lately followed which, and after how long. While that holds, the next header can
 * be read at once, and the search is spared. */
#ifndef AJ_OFDM_RECEIVE_RHYTHM_H
#define AJ_OFDM_RECEIVE_RHYTHM_H

#include <antijam/frame_header.h>

typedef struct {
    int64_t start;
    double cfo;
    size_t symbol_count;
} aj_beat;

enum { AJ_RHYTHM_SENDERS = 32 };

/* All zero knows nothing. */
typedef struct {
    struct {
        aj_beat beat; /* its start counts from that of the burst before */
        bool is_steady;
    } after[AJ_RHYTHM_SENDERS];
    size_t last_sender;
    int64_t last_start;
    bool has_next;
    aj_beat next;
} aj_rhythm;

/* Gaps that differ by up to `tolerance` samples are the same. It sets `next`, if it can. */
void aj_rhythm_note(aj_rhythm* rhythm, const aj_header* header, aj_beat heard, size_t tolerance);

#endif
