#include "ofdm/receive/retries/steps.h"
#include "ofdm/receive/stages/jammer_canceller.h"
#include "ofdm/receive/stages/quality.h"

/* Where switching gains this many nats, no single filter is tried for a header. */
static const double CLEAR_TURNS = 1.5;

/* The preamble leaves the frequency uncertain enough to rotate the header's end. These offsets are
 * tried, in standard errors. */
static const double CFO_TRIALS[] = {0, 1.5, -1.5, 3, -3};

/* For decoding one header, in the units of base/budget.h. */
static const double HEADER_WORK = 6000;

/* `deviation` is the standard error of the frequency offset. */
static aj_header_verdict try_offsets(aj_stages* self, double deviation, bool cancels,
                                     aj_header* header) {
    aj_estimate_channel_and_noise(self, cancels);
    /* Each pair of a keyed header lies next to one of the preamble, and is not rotated. */
    const size_t trials = self->layout.is_keyed || deviation == 0 ? 1 : AJ_COUNT(CFO_TRIALS);
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    for (size_t trial = 0; trial < trials && verdict == AJ_HEADER_DAMAGED; ++trial) {
        if (trial) {
            if (!aj_allows_more(aj_allowance_of(self)))
                break;
            aj_synchronizer_retune(&self->synchronizer,
                                   deviation * (CFO_TRIALS[trial] - CFO_TRIALS[trial - 1]));
            aj_channel_estimator_fit(self->channel.estimator, &self->synchronizer);
        }
        if (!aj_read_header(self, header, &verdict))
            break;
        aj_allowance_of(self)->used += HEADER_WORK;
    }
    return verdict;
}

static aj_header_verdict try_header(aj_stages* self, aj_header_request request, aj_header* header,
                                    aj_header_lock* lock) {
    const bool cancels = request.cached != NULL;
    const aj_clean_burst clean = aj_clean_output(&self->canceller, &self->layout, cancels);
    *lock = (aj_header_lock){
        .cancels = cancels, .needed_canceller = true, .loop_period = self->canceller.loop_period};
    aj_count_reading(self, self->layout.front_pairs << self->layout.is_keyed);
    double deviation = 0;
    if (request.is_exact)
        lock->alignment = aj_synchronize_as_predicted(&self->synchronizer, clean, request.cfo);
    else
        deviation = aj_synchronize_preamble(&self->synchronizer, clean, request.cfo);
    const aj_header_verdict verdict = try_offsets(self, deviation, cancels, header);
    if (!request.is_exact)
        lock->alignment = self->synchronizer.alignment;
    return verdict;
}

static aj_header_verdict try_header_unfiltered(aj_stages* self, aj_header_request request,
                                               aj_header* header, aj_header_lock* lock) {
    aj_cancel_nothing(&self->canceller);
    const aj_header_verdict verdict = try_header(self, request, header, lock);
    lock->needed_canceller = verdict == AJ_HEADER_DAMAGED;
    lock->was_clear = !lock->needed_canceller && aj_is_clear(self);
    return verdict;
}

static aj_header_verdict try_header_switched(aj_stages* self, aj_header_request request,
                                             aj_header* header, aj_header_lock* lock) {
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    const aj_station_count stations = aj_stations_to_switch(self);
    if (stations == AJ_ONE_STATION) {
        aj_cancel_by_bank(&self->canceller);
        return try_header(self, request, header, lock);
    }
    const aj_alignment expected = {.cfo = request.cfo};
    if (stations == AJ_STATIONS_IN_TURN && request.is_predicted &&
        aj_counted_switching_estimate(self, expected, NULL, true))
        aj_read_header(self, header, &verdict);
    if (stations == AJ_STATIONS_IN_TURN && verdict == AJ_HEADER_DAMAGED &&
        aj_counted_switching_estimate(self, expected, NULL, false))
        aj_read_header(self, header, &verdict);
    *lock = (aj_header_lock){self->synchronizer.alignment, .cancels = true,
                             .needed_canceller = true, .needed_switching = true};
    return verdict;
}

/* Reads the header with only the method that is likeliest to work. */
static aj_header_verdict try_header_once(aj_stages* self, aj_header_request request,
                                         aj_header* header, aj_header_lock* lock) {
    if (!request.cached)
        return try_header_unfiltered(self, request, header, lock);
    aj_cached_filter usual = *request.cached;
    if (!aj_cancel_as_cached(&self->canceller, &usual) && !aj_cancel_more(&self->canceller))
        aj_cancel_nothing(&self->canceller);
    aj_allowance_of(self)->limit = 0;
    const aj_header_verdict verdict = try_header(self, request, header, lock);
    lock->needed_canceller = self->canceller.method.lags > 0;
    return verdict;
}

aj_header_verdict aj_receive_header(aj_stages* stages, aj_header_request request, aj_header* header,
                                    aj_header_lock* lock) {
    aj_window_canceller* canceller = &stages->canceller;
    aj_stages_open(stages, request.samples, request.symbol_count);
    if (request.is_exact && try_header_unfiltered(stages, request, header, lock) == AJ_HEADER_GOOD)
        return AJ_HEADER_GOOD;
    request.is_exact = false;
    if (request.is_hurried || !aj_allows_more(aj_allowance_of(stages)))
        return try_header_once(stages, request, header, lock);
    aj_header_verdict verdict = AJ_HEADER_DAMAGED;
    if (request.cached && request.is_busy) {
        canceller->bank.gain = 0;
        verdict = try_header_switched(stages, request, header, lock);
        if (verdict != AJ_HEADER_DAMAGED || canceller->bank.gain > CLEAR_TURNS)
            return verdict;
    }
    if (request.cached && aj_cancel_as_cached(canceller, request.cached)) {
        if ((verdict = try_header(stages, request, header, lock)) != AJ_HEADER_DAMAGED)
            return verdict;
        aj_stages_open(stages, request.samples, request.symbol_count);
    }
    verdict = try_header_unfiltered(stages, request, header, lock);
    while (verdict == AJ_HEADER_DAMAGED && request.cached && aj_cancel_more(canceller))
        verdict = try_header(stages, request, header, lock);
    if (request.cached && verdict == AJ_HEADER_GOOD)
        *request.cached = aj_cache_filter(canceller);
    /* Only uneven noise shows that stations may be taking turns. */
    if (request.cached && verdict == AJ_HEADER_DAMAGED && stages->has_met_pulses &&
        !request.skips_switching && !request.is_busy)
        verdict = try_header_switched(stages, request, header, lock);
    return verdict;
}

aj_header_verdict aj_receive_spread_header(aj_stages* stages, const aj_spread_burst* front,
                                           double cfo, aj_header_lock* lock) {
    aj_count_reading(stages, 2 * stages->layout.front_pairs * stages->layout.repeats);
    const double deviation =
        aj_synchronize_preamble(&stages->synchronizer, aj_clean_spread(front), cfo);
    const aj_header_verdict verdict = try_offsets(stages, deviation, true, NULL);
    *lock = (aj_header_lock){.alignment = stages->synchronizer.alignment};
    return verdict;
}

bool aj_was_header_jammed(aj_stages* stages, aj_header_request request) {
    aj_header header;
    aj_header_lock lock;
    request.is_exact = false;
    return aj_measure_quality(stages).js_db > AJ_MIN_JAMMER_DB &&
           try_header_unfiltered(stages, request, &header, &lock) == AJ_HEADER_DAMAGED;
}
