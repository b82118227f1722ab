/* Stage 1 for a keyed burst, whose preamble is spread over it in parts of one pair each. The
 * detector's E and P of every single pair are kept for a burst's length. A burst shows as
 *
 *   sum of E[n + t_i] + 2 |sum of P[n + t_i]|
 *
 * over the places t_i of its parts, so any two parts can be enough. But two parts also match when
 * the start is off by the gap between them. So a candidate with all its parts is tried at once. The
 * others wait until all overlapping candidates are known, and are then tried best first. */
#ifndef AJ_OFDM_RECEIVE_STAGES_SPREAD_DETECTOR_H
#define AJ_OFDM_RECEIVE_STAGES_SPREAD_DETECTOR_H

#include "ofdm/receive/stages/detector.h"

enum { AJ_MAX_BURST_CANDIDATES = 64 };

/* One for each length of burst that may come. */
typedef struct {
    size_t symbol_count;
    size_t length;                    /* samples */
    size_t parts[AJ_MAX_FRONT_PAIRS]; /* in cells, from the first part */
    size_t lead;                      /* samples before the first part */
    int64_t next_cell;                /* the next cell to try for the first part */
} aj_burst_shape;

typedef struct {
    const aj_burst_shape* shape;
    int64_t start;
    double cfo; /* cycles per sample */
    float score;
    bool is_whole;
} aj_burst_candidate;

typedef struct {
    aj_detector* detector;
    size_t part_count;
    size_t stride;  /* samples in a cell */
    size_t advance; /* samples from one block to the next */
    size_t longest; /* the longest burst, in samples */
    size_t ring;    /* cells kept; a power of two */
    size_t
        /* This many cells from the ring's start are repeated after its end, so that a block never
         * wraps. */
        mirrored;
    /* [group][cell][hypothesis]. E has the noise subtracted and P is doubled, both in standard
     * deviations of the noise. */
    aj_match_arrays matches;
    int64_t first_sample; /* of cell 0 */
    int64_t cells;
    aj_burst_shape shapes[AJ_SLOT_COUNT];
    size_t shape_count;
    aj_burst_candidate candidates[AJ_MAX_BURST_CANDIDATES];
    size_t candidate_count;
    int64_t free_from; /* no burst starts before this */
    size_t failures;   /* in a row */
    int64_t failed_at;
} aj_spread_detector;

/* This overwrites the map's plan. */
aj_status aj_spread_detector_init(aj_spread_detector* spread, aj_pool* pool, aj_detector* detector,
                                  aj_burst_map* map, const size_t slot_symbols[AJ_SLOT_COUNT]);

/* The first block will begin at this index of the stream. */
void aj_spread_detector_reset(aj_spread_detector* spread, int64_t first_sample);

/* Takes the detector's block of samples. Each begins `advance` after the one before. */
void aj_spread_detector_add(aj_spread_detector* spread, const aj_complex* const* samples);

/* A candidate is tried at most this many samples, plus one block, after its start. */
static inline size_t aj_spread_detector_timeout(const aj_spread_detector* spread) {
    return 2 * spread->longest;
}

/* `next` gives the next candidate, or false if none is due. The caller then passes it to `settle`,
 * with whether it was a real burst. */
bool aj_spread_detector_next(aj_spread_detector* spread, aj_burst_candidate* candidate);
void aj_spread_detector_settle(aj_spread_detector* spread, const aj_burst_candidate* candidate,
                               bool is_true);

#endif
