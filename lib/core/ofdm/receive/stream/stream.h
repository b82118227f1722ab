/* What lies between a stream of samples and the stages. Each burst format has its own reader,
 * which decides where to look next. */
#ifndef AJ_OFDM_RECEIVE_STREAM_STREAM_H
#define AJ_OFDM_RECEIVE_STREAM_STREAM_H

#include "interference/dc_remover.h"
#include "ofdm/receive/stages/spread_detector.h"
#include "ofdm/receive/stream/band_activity.h"
#include "ofdm/receive/stream/payload_queue.h"
#include "ofdm/receive/stream/rereader.h"

typedef struct {
    enum { AJ_SEARCHING, AJ_PREDICTING, AJ_READING_HEADER, AJ_READING_PAYLOAD } state;
    int64_t resume;
    int64_t block_start; /* of the latest search */
    aj_detection detection;
    aj_outlook outlook;
} aj_plain_reader;

/* A burst counts as recent for this many burst lengths, and the air is taken to be unchanged. */
enum { AJ_RECENT_BURSTS = 8 };

typedef struct {
    aj_spread_detector detector;
    int64_t heard_until; /* the end of the latest burst */
    double clear_power;  /* of that burst if no jammer touched it, or 0 */
    /* Listens for format 1 while no keyed burst comes, only to count it. */
    aj_ofdm_demodulator* probe;
} aj_keyed_reader;

struct aj_ofdm_demodulator {
    aj_pool pool;
    aj_burst_listener listener;
    aj_history input;
    aj_dc_remover dc;
    aj_iq_balancer balancer;
    aj_detector detector;
    aj_stages stages;
    bool cancels;
    aj_payload_queue* queue; /* NULL with one thread */
    aj_demodulator_counters counters;
    aj_budget budget;
    int64_t jammed_until; /* a jammed link is assumed up to this time */
    int64_t clear_until;  /* or a clear one */
    aj_band_activity activity;
    unsigned extra_methods; /* that the search may try */
    double search_work;     /* of the latest block */
    double work;            /* the total work done, without discounts */
    size_t shortest_burst;  /* that the listener wants */
    size_t longest_burst;
    int64_t position; /* of the search block, or of the format 1 burst being read */
    int64_t skipped;  /* lost samples that `input` has no place for */
    aj_header_lock lock;
    aj_ofdm_burst burst;
    aj_schedule schedule;
    aj_cached_filter search_filter;
    aj_cached_filter header_filter;
    /* Payload n starts from the filter of payload n - AJ_MAX_QUEUED_PAYLOADS, so results do not
     * depend on the thread count. */
    aj_payload_filter payload_filters[AJ_MAX_QUEUED_PAYLOADS];
    /* `work` at each recent burst, by burst number. */
    double work_at_payload[AJ_MAX_QUEUED_PAYLOADS];
    size_t payloads;
    int64_t unbroken_from; /* `input` has no skipped samples from here on */
    aj_locator locator;
    aj_plain_reader plain;
    aj_keyed_reader keyed;
};

/* Samples since the latest keyed burst stopped being recent; negative while it is. */
static inline int64_t aj_keyed_idle_time(const aj_ofdm_demodulator* stream) {
    return stream->position - stream->keyed.heard_until -
           (int64_t)(AJ_RECENT_BURSTS * stream->longest_burst);
}

/* Each reads all bursts that the samples so far allow. */
void aj_read_plain_bursts(aj_ofdm_demodulator* stream);
void aj_read_keyed_bursts(aj_ofdm_demodulator* stream);

/* Before and after the search of a block: they set the stages' allowance, and charge what was used.
 */
void aj_stream_begin_search(aj_ofdm_demodulator* stream);
void aj_stream_end_search(aj_ofdm_demodulator* stream);

/* Charges the latest search as a failed try, since it gave a false alarm and must be done again. */
void aj_stream_charge_false_search(aj_ofdm_demodulator* stream);

/* Charges for the payload that last used this filter. It must have been handed over. */
void aj_stream_settle_payload(aj_ofdm_demodulator* stream, aj_payload_filter* cached);

/* Reads the header of the burst at `start`, and sets burst.symbol_count, to 0 if it is not wanted.
 * `symbol_count` is as in aj_header_request. With no budget left, the header counts as damaged. */
aj_header_verdict aj_stream_read_header(aj_ofdm_demodulator* stream, int64_t start,
                                        size_t symbol_count, double cfo);

/* Like aj_stream_read_header(), for the schedule's next burst. The prediction is used only once.
 * False if no burst is at that place. */
bool aj_stream_read_predicted_header(aj_ofdm_demodulator* stream, size_t symbol_count);

/* Whether the schedule's next burst is so near after `end` that no other fits in before it. */
bool aj_stream_expects_burst(const aj_ofdm_demodulator* stream, int64_t end);

/* Payload symbols of a burst with this header, or 0 if it is not wanted. It completes the header.
 */
size_t aj_stream_wanted_symbols(const aj_ofdm_demodulator* stream, aj_header* header);

/* After a good header: reads its payload, and hands it over. */
void aj_stream_read_payload(aj_ofdm_demodulator* stream, int64_t start);

#endif
