/* Runs the stages in order, and holds every retry. A stream needs three things done, and each has
 * its file in retries/:
 *
 *   search:   cancel > detect
 *   header:   cancel > synchronise > estimate channel and noise > read the header
 *   payload:  cancel > synchronise > estimate channel and noise > equalise
 *
 * Each of the three starts from its cached filter, which worked last time. If the result is not
 * good enough, it tries again with a stronger method, for as long as the stages' allowance lasts.
 */
#ifndef AJ_OFDM_RECEIVE_RETRIES_H
#define AJ_OFDM_RECEIVE_RETRIES_H

#include "interference/iq_balance.h"
#include "ofdm/receive/stages/detector.h"
#include "ofdm/receive/stages/stages.h"

#include <antijam/ofdm_demodulator.h>

/* What reading the header has found, for reading the payload. */
typedef struct {
    aj_alignment alignment;
    bool cancels;
    bool needed_canceller;
    bool needed_switching;
    bool is_busy;          /* stations have been taking turns */
    bool expects_stations; /* so the payload tries switching first */
    bool was_clear;        /* no jamming was seen */
    size_t loop_period;    /* as in the canceller */
    aj_iq_state iq;
    aj_allowance allowance; /* for the payload; `used` starts at the header's work */
    /* For the iterative receiver. The soft symbols may be NULL. */
    bool is_weak;
    aj_soft_symbols soft_symbols;
} aj_header_lock;

/* What the last burst showed of jamming. If a clear burst is likely, the search first tries the
 * samples without cancelling, which saves time. */
typedef enum { AJ_MAY_BE_JAMMED, AJ_WAS_CLEAR, AJ_JUST_CLEAR } aj_outlook;

/* Cancels a block for a search. Switching and the comb filter cost much work, so a search tries
 * them only if `extra_methods` has their bits of aj_remedy. */
void aj_cancel_for_search(aj_stages* stages, aj_cached_filter* cached, unsigned extra_methods);

/* `cached` is NULL with the canceller off, here and for the header. */
aj_detection aj_receive_preamble(aj_stages* stages, aj_detector* detector,
                                 const aj_complex* const* samples, aj_cached_filter* cached,
                                 aj_outlook outlook, unsigned extra_methods);

typedef struct {
    const aj_complex* const* samples;
    size_t symbol_count; /* of the burst that a keyed header is spread over; 0 for format 1 */
    double cfo;
    aj_cached_filter* cached;
    bool is_exact;   /* start and offset are predicted, so they are first tried without a search */
    bool is_hurried; /* only the likeliest method is tried */
    bool skips_switching;
    bool is_busy;      /* stations have been taking turns, so switching is tried first */
    bool is_predicted; /* the offset is that of the sender's last burst */
} aj_header_request;

aj_header_verdict aj_receive_header(aj_stages* stages, aj_header_request request, aj_header* header,
                                    aj_header_lock* lock);

/* For format 3 at a depth above 0, after aj_stages_adopt(). Such a signal is too weak to disturb a
 * filter's training, so it is read once, from the samples that were cancelled for the search. The
 * payload's symbols are left in the stages' `best`. */
aj_header_verdict aj_receive_spread_header(aj_stages* stages, const aj_spread_burst* front,
                                           double cfo, aj_header_lock* lock);
void aj_receive_spread_payload(aj_stages* stages, const aj_spread_burst* burst,
                               const aj_header_lock* lock);

/* Call right after a good header. True if a jammer was stronger than the signal, and the header
 * cannot be read without the canceller. */
bool aj_was_header_jammed(aj_stages* stages, aj_header_request request);

typedef struct {
    aj_cached_filter filter;
    double capacity;            /* what the filter gave when it was chosen */
    bool by_preamble;           /* the filter was learnt from the preamble alone */
    bool by_two_sides;          /* its moving null gained by being two-sided */
    bool by_switching;          /* the latest burst gained by it */
    bool is_one_jammer;         /* a moving null served it better than switching could */
    bool beat_jammer;           /* the latest burst was usable, under a stronger jammer */
    aj_allowance spent;         /* on the latest burst, for the caller to settle */
    aj_known_stations stations; /* the caller sets them if the lock expects them */
} aj_payload_filter;

/* Reads a payload after a good header. `burst` comes with its header and symbol count, and its
 * start is corrected. Its arrays last until the stages' next use. For a weak burst it returns the
 * delay profile's contrast. */
double aj_receive_payload(aj_stages* stages, const aj_complex* const* samples,
                          const aj_header_lock* lock, aj_payload_filter* cached,
                          aj_ofdm_burst* burst);

#endif
