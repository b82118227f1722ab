/* The search for format 3, block by block: it cancels any jammer, keeps the result for the spread
 * bursts, and lists the candidates until their fronts have come whole. */
#ifndef AJ_OFDM_RECEIVE_STREAM_MCS_SEARCH_H
#define AJ_OFDM_RECEIVE_STREAM_MCS_SEARCH_H

#include "base/history.h"
#include "modem/mcs_event.h"
#include "ofdm/receive/retries.h"
#include "ofdm/receive/stages/front_locator.h"
#include "ofdm/receive/stream/band_activity.h"

enum { AJ_MAX_WAITING_CANDIDATES = 2 * AJ_MAX_PEAKS };

typedef struct {
    aj_ring cancelled;
    aj_periodic_detector detector;
    aj_cached_filter filter;
    size_t loop_period; /* with which the input has repeated since `loop_start`, or 0 */
    int64_t loop_start;
    /* Each output's taps in the latest block, as they were scaled. */
    aj_complex taps[AJ_MAX_STBC_RX_ANTENNAS][AJ_MAX_STBC_RX_ANTENNAS][AJ_MAX_LAGS + 1];
    aj_band_level level;
    aj_burst_quality methods; /* the findings and methods of the latest block */
    aj_candidate waiting[AJ_MAX_WAITING_CANDIDATES];
    size_t waiting_count;
} aj_mcs_search;

aj_status aj_mcs_search_init(aj_mcs_search* search, aj_pool* pool, const aj_mcs_map* map,
                             size_t antennas, double max_cfo);
void aj_mcs_search_reset(aj_mcs_search* search);

/* Searches the block that begins at the end of `cancelled`. Its samples before the index `from`
 * count as silence. */
void aj_mcs_search_block(aj_mcs_search* search, const aj_history* input, int64_t from,
                         aj_stages* stages, bool cancels, aj_band_activity* activity);

/* Takes the shallowest candidate whose front has come whole off the list. False if there is none.
 */
bool aj_mcs_search_next(aj_mcs_search* search, aj_candidate* candidate);

#endif
