/* Takes a destination's bursts to their frames, and decides when the iterative receiver runs.
 *
 * A frame that fails gets a timer for when its last burst has passed. Then the physical layer is
 * asked for the bursts that the search missed, and after that to refine its estimates. A source
 * that sends in every cycle also gets a timer for its next frame, which counts only if it decodes.
 * Frames that decode at once cost nothing more. */
#ifndef AJ_MAC_RECOVERY_H
#define AJ_MAC_RECOVERY_H

#include "mac/frame_window.h"
#include "phy/phy.h"

typedef struct {
    aj_receiver* phy;
    aj_frame_window* window;
    aj_schedule schedule;
    int64_t min_burst_length;
    int64_t end;             /* the time at which the input ended, or INT64_MAX until it has */
    struct aj_timer* timers; /* a ring, soonest first */
    size_t capacity;
    size_t first;
    size_t count;
} aj_recovery;

/* How many past samples the physical layer must keep for the iterative receiver. */
size_t aj_recovery_reach(const aj_slot_times* slots);

aj_status aj_recovery_init(aj_recovery* recovery, aj_pool* pool, aj_receiver* phy,
                           aj_frame_window* window, const aj_slot_times* slots,
                           size_t min_burst_length);
void aj_recovery_clear(aj_recovery* recovery);

/* Takes a list of bursts, and runs the timers that are due by `now`. All bursts that began before
 * then must have come. */
void aj_recovery_take(aj_recovery* recovery, const aj_phy_burst* bursts, int64_t now);

#endif
