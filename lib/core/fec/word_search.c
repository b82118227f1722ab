#include "fec/word_search.h"

#include "base/numeric.h"
#include "base/pool.h"
#include "fec/trellis.h"

#include <string.h>

enum {
    MAX_ONES = AJ_SPECTRUM_MAX_INPUT,
    LONGEST_RUN = 128,
    MAX_EVENTS = 1 << 17,
    MAX_WORDS = 1 << 17,
    TOO_HEAVY = 1000,
};

/* What an encoder does during a run of zeros, from each state. */
typedef struct {
    aj_rsc code;
    uint8_t weight[AJ_MAX_STATES][LONGEST_RUN + 1];
    uint8_t state[AJ_MAX_STATES][LONGEST_RUN + 1];
    uint8_t tail_weight[AJ_MAX_STATES];
    uint8_t one_weight[AJ_MAX_STATES];
    uint8_t one_state[AJ_MAX_STATES];
    /* For each parity weight: the longest run of zeros that can keep the encoder out of state 0. */
    size_t reach[AJ_SPECTRUM_MAX_WEIGHT + 1];
} encoder;

typedef struct {
    uint32_t ones[MAX_ONES];
    uint32_t count;
    int parity;
} pattern;

typedef struct {
    pattern* items;
    size_t count;
} pattern_list;

struct aj_word_search {
    aj_pool pool;
    size_t k;
    int limits[MAX_ONES + 1];
    encoder encoders[2];
    /* The first encoder's events by input weight: offsets of those that end by themselves, lightest
     * first, and positions of those that the tail ends. */
    pattern_list events[MAX_ONES + 1];
    pattern_list cut_events;
    bool events_complete;
    const uint32_t* permutation;
    uint32_t* inverse;
    aj_word* words;
    aj_word_list found;
};

static void describe(encoder* self, aj_rsc code) {
    self->code = code;
    for (unsigned start = 0; start < 1U << code.memory; ++start) {
        unsigned state = start;
        unsigned weight = 0;
        for (size_t run = 0; run <= LONGEST_RUN; ++run) {
            self->weight[start][run] = (uint8_t)weight;
            self->state[start][run] = (uint8_t)state;
            for (unsigned budget = weight; state && budget <= AJ_SPECTRUM_MAX_WEIGHT; ++budget)
                self->reach[budget] = aj_max(self->reach[budget], run);
            weight += aj_parity_bit(code, state, 0);
            state = aj_next_state(code, state, 0);
        }
        for (state = start; state; state >>= 1) {
            const unsigned input = aj_feedback_bit(code, state);
            self->tail_weight[start] += (uint8_t)(input + aj_parity_bit(code, state, input));
        }
        self->one_weight[start] = (uint8_t)aj_parity_bit(code, start, 1);
        self->one_state[start] = (uint8_t)aj_next_state(code, start, 1);
    }
}

/* Parity and tail weight for ones at ascending steps. */
static int weigh(const encoder* self, const uint32_t* ones, size_t count, size_t k) {
    int weight = 0;
    unsigned state = 0;
    for (size_t i = 0; i < count; ++i) {
        weight += self->one_weight[state];
        state = self->one_state[state];
        const size_t zeros = (i + 1 < count ? ones[i + 1] : k) - ones[i] - 1;
        const size_t run = aj_min(zeros, LONGEST_RUN);
        weight += self->weight[state][run];
        state = self->state[state][run];
        if (state && zeros > run)
            return TOO_HEAVY;
    }
    return weight + self->tail_weight[state];
}

/* False if two are equal. */
static bool sort_ones(uint32_t* ones, size_t count) {
    for (size_t i = 1; i < count; ++i)
        for (size_t j = i; j > 0 && ones[j - 1] >= ones[j]; --j) {
            if (ones[j - 1] == ones[j])
                return false;
            const uint32_t moved = ones[j];
            ones[j] = ones[j - 1];
            ones[j - 1] = moved;
        }
    return true;
}

static void add_event(aj_word_search* self, pattern_list* list, pattern event) {
    if (list->count < MAX_EVENTS)
        list->items[list->count++] = event;
    else
        self->events_complete = false;
}

static int parity_budget(const aj_word_search* self, size_t input_weight) {
    return self->limits[input_weight] - (int)input_weight;
}

/* `event` has just taken a one that left the encoder in `state`. */
// NOLINTNEXTLINE(misc-no-recursion): at most four deep
static void grow_event(aj_word_search* self, pattern event, unsigned state) {
    const encoder* first = &self->encoders[0];
    const int budget = self->limits[MAX_ONES] - (int)event.count;
    const uint32_t last = event.ones[event.count - 1];
    for (uint32_t run = 0; run <= LONGEST_RUN && last + run < self->k; ++run) {
        pattern longer = event;
        longer.parity += first->weight[state][run];
        const unsigned reached = first->state[state][run];
        if (longer.parity > budget)
            return;
        if (!reached) {
            add_event(self, &self->events[event.count], longer);
            return;
        }
        if (longer.parity + first->tail_weight[reached] <= budget) {
            pattern cut = longer;
            cut.parity += first->tail_weight[reached];
            for (size_t i = 0; i < cut.count; ++i)
                cut.ones[i] += (uint32_t)self->k - 1 - last - run;
            add_event(self, &self->cut_events, cut);
        }
        if (event.count < MAX_ONES) {
            longer.ones[longer.count++] = last + run + 1;
            longer.parity += first->one_weight[reached];
            grow_event(self, longer, first->one_state[reached]);
        }
    }
}

static int compare_parity(const void* a, const void* b) {
    return ((const pattern*)a)->parity - ((const pattern*)b)->parity;
}

static aj_status setup(aj_word_search* self, const aj_rsc codes[2], size_t k, const int* limits) {
    self->k = k;
    memcpy(self->limits, limits, sizeof self->limits);
    self->inverse = AJ_TAKE(&self->pool, uint32_t, k);
    self->words = AJ_TAKE(&self->pool, aj_word, MAX_WORDS);
    self->cut_events.items = AJ_TAKE(&self->pool, pattern, MAX_EVENTS);
    for (size_t ones = 1; ones <= MAX_ONES; ++ones)
        self->events[ones].items = AJ_TAKE(&self->pool, pattern, MAX_EVENTS);
    AJ_TRY(aj_pool_status(&self->pool));

    self->events_complete = true;
    for (size_t i = 0; i < 2; ++i) {
        describe(&self->encoders[i], codes[i]);
        if (self->encoders[i].reach[limits[MAX_ONES]] == LONGEST_RUN)
            self->events_complete = false;
    }
    const encoder* first = &self->encoders[0];
    grow_event(self, (pattern){.count = 1, .parity = first->one_weight[0]}, first->one_state[0]);
    /* Without feedback a single one is an event, and words of three or four events are missed. */
    if (self->events[1].count)
        self->events_complete = false;
    for (size_t ones = 1; ones <= MAX_ONES; ++ones)
        qsort(self->events[ones].items, self->events[ones].count, sizeof(pattern), compare_parity);
    return AJ_OK;
}

aj_status aj_word_search_create(const aj_rsc codes[2], size_t k,
                                const int limits[AJ_SPECTRUM_MAX_INPUT + 1],
                                aj_word_search** search) {
    AJ_CREATE(aj_word_search, search, setup(self, codes, k, limits));
}

void aj_word_search_destroy(aj_word_search* search) {
    aj_destroy(search);
}

static void try_input(aj_word_search* self, pattern input) {
    ++self->found.work;
    aj_word word = {.input_weight = input.count};
    for (size_t i = 0; i < input.count; ++i)
        word.ones[i] = self->inverse[input.ones[i]];
    if (!sort_ones(word.ones, input.count))
        return;
    int parity = weigh(&self->encoders[1], word.ones, input.count, self->k);
    if (parity > parity_budget(self, input.count))
        return;
    sort_ones(input.ones, input.count);
    parity += weigh(&self->encoders[0], input.ones, input.count, self->k);
    if (parity > parity_budget(self, input.count))
        return;
    word.weight = input.count + (uint32_t)parity;
    if (self->found.count < MAX_WORDS)
        self->words[self->found.count++] = word;
}

/* Adds `event` to `input` in each way that gives it a one at `position`. */
static void try_joined(aj_word_search* self, const pattern* input, const pattern* event,
                       uint32_t position) {
    for (size_t anchor = 0; anchor < event->count; ++anchor) {
        const uint32_t start = position - event->ones[anchor];
        if (position < event->ones[anchor] || start + event->ones[event->count - 1] >= self->k)
            continue;
        pattern joined = *input;
        for (size_t i = 0; i < event->count; ++i)
            joined.ones[joined.count++] = start + event->ones[i];
        try_input(self, joined);
    }
}

static void try_second_events(aj_word_search* self, const pattern* input, size_t added_ones) {
    const pattern_list* events = &self->events[added_ones];
    for (const pattern* event = events->items; event < events->items + events->count; ++event) {
        const int left =
            parity_budget(self, input->count + added_ones) - input->parity - event->parity;
        if (left < 0)
            return;
        const size_t reach = self->encoders[1].reach[left] + 1;
        for (size_t i = 0; i < input->count; ++i) {
            const size_t step = self->inverse[input->ones[i]];
            const size_t end = aj_min(self->k, step + reach + 1);
            for (size_t near = step - aj_min(step, reach); near < end; ++near)
                try_joined(self, input, event, self->permutation[near]);
        }
    }
}

static void try_first_event(aj_word_search* self, const pattern* input) {
    if (input->parity <= parity_budget(self, input->count))
        try_input(self, *input);
    for (size_t added = 2; input->count + added <= MAX_ONES; ++added)
        try_second_events(self, input, added);
}

/* A quick test that rules out most placements: in the second encoder's order, the first one is
 * followed by over `reach` zeros. */
static bool is_hopeless(const aj_word_search* self, const pattern* event, size_t start,
                        size_t reach) {
    size_t first = self->k;
    size_t second = self->k;
    for (size_t i = 0; i < event->count; ++i) {
        const size_t step = self->inverse[start + event->ones[i]];
        second = aj_min(second, aj_max(first, step));
        first = aj_min(first, step);
    }
    return second - first - 1 > reach;
}

static void try_everywhere(aj_word_search* self, const pattern* event) {
    const int left = parity_budget(self, event->count) - event->parity;
    const encoder* second = &self->encoders[1];
    const bool stays_single = event->count > 2;
    if (stays_single && left < 0)
        return;
    const bool can_skip = stays_single && second->state[second->one_state[0]][LONGEST_RUN];
    for (size_t start = 0; start + event->ones[event->count - 1] < self->k; ++start) {
        if (can_skip && is_hopeless(self, event, start, second->reach[left]))
            continue;
        pattern input = *event;
        for (size_t i = 0; i < input.count; ++i)
            input.ones[i] += (uint32_t)start;
        try_first_event(self, &input);
        if (self->found.count == MAX_WORDS)
            return;
    }
    self->found.work += self->k / 4;
}

static int compare_words(const void* left, const void* right) {
    const aj_word* a = left;
    const aj_word* b = right;
    if (a->input_weight != b->input_weight)
        return a->input_weight < b->input_weight ? -1 : 1;
    for (size_t i = 0; i < MAX_ONES; ++i)
        if (a->ones[i] != b->ones[i])
            return a->ones[i] < b->ones[i] ? -1 : 1;
    return 0;
}

aj_word_list aj_word_search_run(aj_word_search* search, const uint32_t* permutation) {
    search->permutation = permutation;
    for (size_t i = 0; i < search->k; ++i)
        search->inverse[permutation[i]] = (uint32_t)i;
    search->found = (aj_word_list){.words = search->words};
    for (size_t i = 0; i < search->cut_events.count && search->found.count < MAX_WORDS; ++i)
        try_first_event(search, &search->cut_events.items[i]);
    for (size_t ones = 1; ones <= MAX_ONES; ++ones)
        for (size_t i = 0; i < search->events[ones].count && search->found.count < MAX_WORDS; ++i)
            try_everywhere(search, &search->events[ones].items[i]);

    aj_word_list list = search->found;
    list.complete = search->events_complete && list.count < MAX_WORDS;
    list.work += 8 * list.count;
    qsort(search->words, list.count, sizeof(aj_word), compare_words);
    size_t distinct = 0;
    for (size_t i = 0; i < list.count; ++i)
        if (!distinct || compare_words(&search->words[distinct - 1], &search->words[i]) != 0)
            search->words[distinct++] = search->words[i];
    list.count = distinct;
    return list;
}
