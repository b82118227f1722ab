#include "ofdm/receive/stream/mcs_search.h"

#include "base/samples_kernel.h"

#include <string.h>

/* A burst may be found by its last front, up to three of the longest dwells after its end. */
enum { KEPT_SAMPLES = AJ_MAX_MCS_BURST + 3 * AJ_LONGEST_DWELL * AJ_MCS_SYMBOL };

/* Our own preambles are periodic too, so a loop must outlast the longest of them. */
enum { LONGEST_PREAMBLE = 2 * AJ_LONGEST_DWELL * AJ_MCS_SYMBOL, LOOP_CHECK_INTERVAL = 4 };

aj_status aj_mcs_search_init(aj_mcs_search* search, aj_pool* pool, const aj_mcs_map* map,
                             size_t antennas, double max_cfo) {
    AJ_TRY(aj_ring_init(&search->cancelled, pool, antennas,
                        (aj_divide_up(KEPT_SAMPLES, AJ_SEARCH_BLOCK) + 1) * AJ_SEARCH_BLOCK));
    return aj_periodic_detector_init(&search->detector, pool, map, antennas, max_cfo);
}

void aj_mcs_search_reset(aj_mcs_search* search) {
    search->cancelled.end = 0;
    search->filter = (aj_cached_filter){0};
    search->level = (aj_band_level){0};
    search->methods = (aj_burst_quality){0};
    search->waiting_count = search->loop_period = 0;
    memset(search->taps, 0, sizeof search->taps);
    aj_periodic_detector_reset(&search->detector);
}

static void note_level(aj_mcs_search* self, const aj_window_canceller* canceller) {
    const aj_whitening* filter = &canceller->filter;
    const double excised =
        canceller->method.excises || canceller->method.loop ? aj_from_db(canceller->excised_db) : 1;
    if (!(filter->input_power > 0))
        return;
    self->level = (aj_band_level){filter->input_power * excised,
                                  filter->mixes ? filter->noise_power : filter->input_power,
                                  self->cancelled.end + AJ_SEARCH_BLOCK};
    self->methods = (aj_burst_quality){0};
    aj_report_cancelling(canceller, &self->methods);
}

/* The factor that gives an output's taps unit length, and the phase nearest to the last block's. A
 * spread burst's channel then goes on smoothly from block to block, whatever the jammer's does. */
static double complex steadying_factor(aj_mcs_search* self, const aj_whitening* filter,
                                       size_t out) {
    double length = 1e-300;
    double complex agreement = 0;
    for (size_t in = 0; in < filter->antennas; ++in)
        for (size_t lag = 0; lag <= filter->lags; ++lag) {
            const aj_complex tap = filter->taps[out][in * filter->terms][lag];
            length += aj_power(tap);
            agreement += self->taps[out][in][lag] * conj(tap);
        }
    const double complex factor =
        (cabs(agreement) > 0 ? agreement / cabs(agreement) : 1) / sqrt(length);
    for (size_t in = 0; in < filter->antennas; ++in)
        for (size_t lag = 0; lag <= AJ_MAX_LAGS; ++lag)
            self->taps[out][in][lag] =
                lag <= filter->lags
                    ? (aj_complex)(factor * filter->taps[out][in * filter->terms][lag])
                    : 0;
    return length > 1e-36 ? factor : 0;
}

static void keep_output(aj_mcs_search* self, const aj_window_canceller* canceller) {
    for (size_t antenna = 0; antenna < self->cancelled.streams; ++antenna)
        aj_samples()->rotate(aj_ring_next(&self->cancelled, antenna), canceller->output[antenna],
                             steadying_factor(self, &canceller->filter, antenna), 1,
                             AJ_SEARCH_BLOCK);
}

/* A period is looked for only under a jammer, and in few blocks, since that takes long. */
static void watch_for_loop(aj_mcs_search* self, aj_window_canceller* canceller) {
    const size_t before = canceller->loop_period;
    if (!aj_window_repeats(canceller, self->loop_period)) {
        const bool is_due = self->cancelled.end / AJ_SEARCH_BLOCK % LOOP_CHECK_INTERVAL == 1;
        const bool is_new = is_due && self->methods.cancelled && aj_learn_loop(canceller);
        self->loop_period = is_new ? canceller->loop_period : 0;
        self->loop_start = self->cancelled.end;
    }
    canceller->loop_period =
        self->cancelled.end - self->loop_start > LONGEST_PREAMBLE ? self->loop_period : 0;
    if (canceller->loop_period != before)
        self->filter = (aj_cached_filter){0};
}

void aj_mcs_search_block(aj_mcs_search* search, const aj_history* input, int64_t from,
                         aj_stages* stages, bool cancels, aj_band_activity* activity) {
    aj_window_canceller* canceller = &stages->canceller;
    aj_ring* ring = &search->cancelled;
    const size_t silent =
        from > ring->end ? aj_min((size_t)(from - ring->end), AJ_SEARCH_BLOCK) : 0;
    if (silent < AJ_SEARCH_BLOCK) {
        const aj_complex* samples[AJ_MAX_RX_ANTENNAS];
        aj_history_view(input, ring->end, samples);
        aj_cancel_window(canceller, samples, AJ_SEARCH_BLOCK, 0);
        if (cancels) {
            watch_for_loop(search, canceller);
            aj_cancel_for_search(stages, &search->filter,
                                 aj_search_switches(activity, ring->end) ? AJ_REMEDY_SWITCHING : 0);
        } else {
            aj_cancel_nothing(canceller);
        }
        note_level(search, canceller);
        keep_output(search, canceller);
        if (cancels)
            aj_look_for_turns(activity, stages, ring->end);
    }
    for (size_t antenna = 0; antenna < ring->streams; ++antenna)
        memset(aj_ring_next(ring, antenna), 0, silent * sizeof(aj_complex));
    aj_ring_advance(ring, AJ_SEARCH_BLOCK);
    aj_periodic_detector_search(&search->detector, ring);
    for (size_t i = 0;
         i < search->detector.found_count && search->waiting_count < AJ_MAX_WAITING_CANDIDATES; ++i)
        search->waiting[search->waiting_count++] = search->detector.found[i];
}

bool aj_mcs_search_next(aj_mcs_search* search, aj_candidate* candidate) {
    aj_candidate* const end = search->waiting + search->waiting_count;
    aj_candidate* best = NULL;
    for (aj_candidate* each = search->waiting; each < end; ++each)
        if (aj_candidate_end(each) <= search->cancelled.end && (!best || each->depth < best->depth))
            best = each;
    if (!best)
        return false;
    *candidate = *best;
    memmove(best, best + 1, (size_t)(end - best - 1) * sizeof *best);
    --search->waiting_count;
    return true;
}
