/* Stage 1 for format 3, second step. A candidate's time is known only to within a dwell, and its
 * frequency offset only modulo half a cycle per symbol. This finds both exactly:
 *
 *   1. The start and the frequency at which the preamble's symbols add up best.
 *   2. Which half cycle, from the rotation between the two halves of each symbol.
 *   3. At a depth above 0, the start at which the markers' chips match best. */
#ifndef AJ_OFDM_RECEIVE_STAGES_FRONT_LOCATOR_H
#define AJ_OFDM_RECEIVE_STAGES_FRONT_LOCATOR_H

#include "ofdm/receive/stages/periodic_detector.h"

typedef struct {
    aj_complex* halves[2]; /* the matches of each half symbol: [symbol][antenna][delay] */
    aj_complex* sums;      /* running sums of them: [symbol][transmitter][antenna][delay] */
    float* energies;       /* of the preamble, for each start */
} aj_front_locator;

typedef struct {
    bool found;
    int64_t start; /* of the front, with its channel in the middle of the prefix */
    /* Samples to another start that is nearly as likely, or 0. If the two antennas' paths are
     * equal, every second symbol of the preamble cancels, and so does not show where it ends. */
    int doubt;
    double cfo;  /* cycles per sample */
    double work; /* in the units of base/budget.h */
} aj_front_location;

aj_status aj_front_locator_init(aj_front_locator* locator, aj_pool* pool, size_t antennas);

/* The sample after the last that a candidate's front may take. */
int64_t aj_candidate_end(const aj_candidate* candidate);

/* `map` must be bound to a front of the candidate's depth. A preamble that goes on too long is not
 * found: it is a deeper one, or a jammer's loop. */
aj_front_location aj_locate_front(aj_front_locator* locator, const aj_periodic_detector* detector,
                                  const aj_ring* samples, const aj_mcs_map* map,
                                  const aj_candidate* candidate);

#endif
