/* Finds the light codewords of a turbo code whose inputs have at most four ones.
 *
 * In the first encoder such an input is one error event, or two. Single events are tried at every
 * position. Of two events, one must lie close to the other in the second encoder's order, or else
 * the word is only two lighter words added; so the second event is sought there alone. */
#ifndef AJ_FEC_WORD_SEARCH_H
#define AJ_FEC_WORD_SEARCH_H

#include "base/error.h"

#include <antijam/code_matched.h>

typedef struct {
    uint32_t ones[AJ_SPECTRUM_MAX_INPUT]; /* steps of the second encoder, ascending */
    uint32_t input_weight;
    uint32_t weight;
} aj_word;

typedef struct {
    const aj_word* words; /* each once, in a fixed order */
    size_t count;
    bool complete;
    uint64_t work; /* candidates weighed */
} aj_word_list;

typedef struct aj_word_search aj_word_search;

/* limits[w] is the heaviest word wanted from inputs of weight w; limits[4] must be the largest. */
aj_status aj_word_search_create(const aj_rsc codes[2], size_t k,
                                const int limits[AJ_SPECTRUM_MAX_INPUT + 1],
                                aj_word_search** search);
void aj_word_search_destroy(aj_word_search* search);

/* The list lasts until the next call. */
aj_word_list aj_word_search_run(aj_word_search* search, const uint32_t* permutation);

#endif
