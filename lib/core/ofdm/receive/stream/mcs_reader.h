/* Moves the stages along a stream of samples for format 3:
 *
 *   remove DC > IQ balance > cancel > detect > locate > read the header > wait > read the payload
 *
 * A burst of depth 0 may be far stronger than the noise, so it is cancelled afresh as a whole, with
 * all the retries of the other formats, and the search rests while it lasts. A deeper one is read
 * from the samples that the search has cancelled, and the search goes on meanwhile. */
#ifndef AJ_OFDM_RECEIVE_STREAM_MCS_READER_H
#define AJ_OFDM_RECEIVE_STREAM_MCS_READER_H

#include "interference/dc_remover.h"
#include "ofdm/receive/retries.h"
#include "ofdm/receive/stream/band_activity.h"
#include "ofdm/receive/stream/mcs_search.h"

/* The bursts that are waited for or remembered at a time. */
enum { AJ_KNOWN_BURSTS = 8 };

typedef struct {
    enum { AJ_NO_BURST, AJ_BURST_AWAITED, AJ_BURST_READ } state;
    aj_mcs_header header;
    int depth;
    int64_t start;
    int64_t end;
    aj_header_lock lock;
    aj_band_level level; /* these two are the search's, when the header was read */
    aj_burst_quality methods;
} aj_known_burst;

typedef struct {
    aj_history input;
    aj_dc_remover dc;
    aj_iq_balancer balancer;
    int64_t ready;       /* the input is corrected up to here */
    int64_t heard_until; /* the input is silence from here on */
    int64_t rest_until;  /* the end of the latest burst of depth 0 */
    aj_mcs_search search;
    aj_front_locator locator;
    aj_drift_search drift_search;
    aj_stages stages;
    aj_mcs_map front_map;
    aj_mcs_map burst_map; /* of the latest burst that was reported */
    aj_known_burst bursts[AJ_KNOWN_BURSTS];
    bool cancels;
    int64_t clear_until; /* no jammer is expected before this */
    double clear_power;  /* of the burst that showed that */
    aj_band_activity activity;
    aj_cached_filter header_filter;
    aj_payload_filter payload_filter;
    double drift; /* of the latest burst, and the first guess for the next from its source */
    uint8_t drift_source;
    aj_budget budget;
    aj_demodulator_counters counters;
} aj_mcs_reader;

aj_status aj_mcs_reader_init(aj_mcs_reader* reader, aj_pool* pool, const aj_receiver_config* config,
                             double sample_rate, const aj_key* key);

/* The next sample has the index 0. */
void aj_mcs_reader_reset(aj_mcs_reader* reader, bool is_same_radio);

/* Takes up to `count` samples, as many as it can before there is work to do, and returns that
 * number. `in` is NULL for silence. */
size_t aj_mcs_reader_append(aj_mcs_reader* reader, const aj_complex* const* in, size_t first,
                            size_t count);

/* Works until there is an event. False if it needs more samples first. */
bool aj_mcs_reader_advance(aj_mcs_reader* reader, aj_mcs_event* event);

#endif
