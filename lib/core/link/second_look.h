/* What a destination does for a frame that has failed, once the time of all its bursts has passed:
 *
 *   1. It reads the bursts that the search missed, since it now knows their times and headers.
 *   2. It estimates channel and noise again, with the decoder's guesses of the payload as more
 *      pilots (Valenti and Woerner 2001), and decodes again.
 *
 * The same goes for a frame of which nothing was found, if its source has been sending in every
 * cycle. Such a frame counts only if it decodes. Frames that decode at once pay nothing. */
#ifndef AJ_LINK_SECOND_LOOK_H
#define AJ_LINK_SECOND_LOOK_H

#include "fec/soft_codeword.h"
#include "link/frame_decoder.h"
#include "link/timetable.h"

typedef struct {
    aj_frame_decoder* decoder;
    aj_ofdm_demodulator* demodulator; /* for the owner to set */
    aj_timetable timetable;
    aj_soft_codeword soft;
    aj_complex* guesses; /* NULL for a spatial link */
    size_t guess_count;
    int iterations;
    int64_t shortest_burst;
    int64_t reach; /* how far back it reads; the demodulator must keep at least that */
    struct aj_appointment* agenda; /* a ring, soonest first */
    size_t capacity;
    size_t first;
    size_t count;
} aj_second_look;

/* After the decoder's window has been made. */
aj_status aj_second_look_init(aj_second_look* look, aj_pool* pool, const aj_link* link,
                              aj_frame_decoder* decoder);
void aj_second_look_clear(aj_second_look* look);

/* Call when a burst has been added to its frame, and before the window is told of a good one. */
void aj_second_look_plan(aj_second_look* look, aj_pending_frame* frame, const aj_heard_burst* burst,
                         bool is_good);

/* Keeps the appointments that are due by `now`. All bursts that began before then must have been
 * taken. Samples from `end` on are only the silence that flushes a stream. */
void aj_second_look_run(aj_second_look* look, int64_t now, int64_t end);

#endif
