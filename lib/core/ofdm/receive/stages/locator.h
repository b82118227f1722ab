/* Stage 1 for a burst that is known to lie near some place. It finds the greatest E + 2 |P| of
 * detector.h over all parts of the preamble, without a threshold. */
#ifndef AJ_OFDM_RECEIVE_STAGES_LOCATOR_H
#define AJ_OFDM_RECEIVE_STAGES_LOCATOR_H

#include "base/history.h"
#include "ofdm/receive/stages/detector.h"
#include "ofdm/receive/stages/stages.h"

typedef struct {
    aj_detector* detector;
    size_t leeway; /* samples to either side */
    size_t places; /* the detector's cells, within the leeway */
    size_t parts;
    aj_match* matches; /* [hypothesis][place] */
    int64_t earliest;  /* start of a burst at place 0 */
    float* scores;     /* by place */
    float* offsets;
} aj_locator;

aj_status aj_locator_init(aj_locator* locator, aj_pool* pool, aj_detector* detector);

/* Scores every start near `start`. The stages' map must be planned. False if it would have to read
 * beyond `horizon`. */
bool aj_locator_search(aj_locator* locator, aj_stages* stages, const aj_history* input,
                       bool cancels, int64_t horizon, int64_t start);

/* Gives the best start and frequency offset that have not been given yet. */
void aj_locator_next(aj_locator* locator, int64_t* start, double* cfo);

#endif
