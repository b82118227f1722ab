/* What lies between a stream of samples and the stages. Each burst format has its own reader,
 * which decides where to look next. */
#ifndef AJ_OFDM_RECEIVE_STREAM_H
#define AJ_OFDM_RECEIVE_STREAM_H

#include "ofdm/receive/payload_queue.h"
#include "ofdm/receive/rereader.h"
#include "ofdm/receive/rhythm.h"
#include "ofdm/receive/spread_detector.h"

typedef struct {
    enum { AJ_SEARCHING, AJ_GUESSING, AJ_READING_HEADER, AJ_READING_PAYLOAD } state;
    int64_t resume;
    double cfo;
    aj_outlook outlook;
} aj_plain_reader;

/* For so many bursts' length, the latest one tells what the air is like. */
enum { AJ_RECENT_BURSTS = 8 };

typedef struct {
    aj_spread_detector detector;
    int64_t heard_until; /* the end of the latest burst */
    double clear_power;  /* of that burst if no jammer touched it, or 0 */
    /* Listens for format 1 while no keyed burst comes, only to count it. */
    aj_ofdm_demodulator* lookout;
} aj_keyed_reader;

struct aj_ofdm_demodulator {
    aj_pool pool;
    aj_burst_listener listener;
    aj_history input;
    aj_iq_balancer balancer;
    aj_detector detector;
    aj_stages stages;
    bool cancels;
    aj_payload_queue* queue; /* NULL with one thread */
    aj_demodulator_counters counters;
    size_t shortest_burst; /* that the listener wants */
    size_t longest_burst;
    int64_t position; /* of the search block, or of the format 1 burst being read */
    int64_t skipped;  /* lost samples that `input` has no place for */
    aj_header_lock lock;
    aj_ofdm_burst burst;
    aj_rhythm rhythm;
    aj_cached_filter search_filter;
    aj_cached_filter header_filter;
    /* A payload has the cached of the one so many before it, which any number of threads has read.
     */
    aj_payload_filter payload_filters[AJ_MAX_QUEUED_PAYLOADS];
    size_t payloads;
    int64_t unbroken_from; /* `input` has no skipped samples from here on */
    aj_locator locator;
    aj_plain_reader plain;
    aj_keyed_reader keyed;
};

/* Each does all that the samples so far allow. */
void aj_read_plain_bursts(aj_ofdm_demodulator* stream);
void aj_read_keyed_bursts(aj_ofdm_demodulator* stream);

/* Reads the header of the burst at `start`, and sets burst.symbol_count, to 0 if it is not wanted.
 * `symbol_count` is as for aj_receive_header. */
aj_header_verdict aj_stream_read_header(aj_ofdm_demodulator* stream, int64_t start,
                                        size_t symbol_count, double cfo);

/* The same for the rhythm's next burst, which is then used up. False if no burst is right there. */
bool aj_stream_guess_header(aj_ofdm_demodulator* stream, size_t symbol_count);

/* Whether the rhythm's next burst is so near after `end` that no other fits in before it. */
bool aj_stream_expects_burst(const aj_ofdm_demodulator* stream, int64_t end);

/* Payload symbols of a burst with this header, or 0 if it is not wanted. It completes the header.
 */
size_t aj_stream_wanted_symbols(const aj_ofdm_demodulator* stream, aj_header* header);

/* After a good header: reads its payload, and hands it over. */
void aj_stream_read_payload(aj_ofdm_demodulator* stream, int64_t start);

#endif
