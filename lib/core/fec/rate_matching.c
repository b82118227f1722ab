#include <antijam/rate_matching.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "base/vector.h"

/* Each of the three streams (systematic bits and two parities) is written into the rows of a matrix
 * and read out by columns. Empty places before a stream's first bit fill the matrix up. */
enum { STREAMS = 3, COLUMN_BITS = 5, COLUMNS = 1 << COLUMN_BITS };

/* LLRs that are recovered at a time. */
enum { RUN = 512 };

static const size_t EMPTY = SIZE_MAX;
static const float MAX_LLR = 1e30F;

struct aj_rate_matcher {
    aj_pool pool;
    size_t length;
    uint32_t* buffer; /* the codeword's indices, without the empty places */
    size_t starts[AJ_REDUNDANCY_VERSIONS];
};

/* The index in the codeword of a stream's bit. The tail bits of both encoders are dealt out to the
 * streams in turn. */
static size_t index_of(const aj_turbo* code, size_t stream, size_t position) {
    const size_t k = aj_turbo_k(code);
    const size_t second_part = aj_turbo_part_length(code, 0);
    if (position < k)
        return (stream < 2 ? stream * k : second_part) + position;
    const size_t after_parity = 2 * k + (position - k) * STREAMS + stream;
    const size_t index = after_parity < second_part ? after_parity : after_parity + k;
    return index < aj_turbo_length(code) ? index : EMPTY;
}

static size_t bit_reversed(size_t column) {
    size_t reversed = 0;
    for (size_t bit = 0; bit < COLUMN_BITS; ++bit)
        reversed = reversed << 1 | (column >> bit & 1);
    return reversed;
}

static aj_status setup(aj_rate_matcher* self, const aj_turbo* code) {
    AJ_REQUIRE(code);
    if (aj_turbo_rate(code) != AJ_RATE_THIRD || aj_turbo_relays(code) > 1)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "code must have rate 1/3, and 0 or 1 relays, for rate matching");
    const size_t stream_length = aj_divide_up(aj_turbo_length(code), STREAMS);
    const size_t rows = aj_divide_up(stream_length, COLUMNS);
    const size_t cells = rows * COLUMNS;
    const size_t padding = cells - stream_length;
    self->buffer = AJ_TAKE(&self->pool, uint32_t, aj_turbo_length(code));
    AJ_TRY(aj_pool_status(&self->pool));
    for (size_t place = 0; place < STREAMS * cells; ++place) {
        /* Version 0 leaves out the first two columns of systematic bits, which helps high rates. */
        for (size_t version = 0; version < AJ_REDUNDANCY_VERSIONS; ++version)
            if (place == rows * (2 + version * STREAMS * COLUMNS / AJ_REDUNDANCY_VERSIONS))
                self->starts[version] = self->length;
        const size_t stream = place < cells ? 0 : 1 + (place - cells) % 2;
        const size_t read = place < cells ? place : (place - cells) / 2;
        /* The second parity is shifted by one, so that the two parities are punctured at different
         * steps. */
        const size_t written =
            (read % rows * COLUMNS + bit_reversed(read / rows) + (stream == 2)) % cells;
        const size_t index = written < padding ? EMPTY : index_of(code, stream, written - padding);
        if (index != EMPTY)
            self->buffer[self->length++] = (uint32_t)index;
    }
    return AJ_OK;
}

aj_status aj_rate_matcher_create(const aj_turbo* code, aj_rate_matcher** matcher) {
    AJ_CREATE(aj_rate_matcher, matcher, setup(self, code));
}

void aj_rate_matcher_destroy(aj_rate_matcher* matcher) {
    aj_destroy(matcher);
}

void aj_rate_match(const aj_rate_matcher* matcher, const uint8_t* codeword,
                   unsigned redundancy_version, size_t count, uint8_t* sent) {
    size_t at = matcher->starts[redundancy_version % AJ_REDUNDANCY_VERSIONS];
    for (size_t done = 0, run = 0; done < count; done += run, at = 0) {
        const uint32_t* places = matcher->buffer + at;
        run = aj_min(count - done, matcher->length - at);
        for (size_t i = 0; i < run; ++i)
            sent[done + i] = codeword[places[i]];
    }
}

void aj_rate_recover(const aj_rate_matcher* matcher, const float* received,
                     unsigned redundancy_version, size_t count, float* codeword) {
    size_t at = matcher->starts[redundancy_version % AJ_REDUNDANCY_VERSIONS];
    for (size_t done = 0, run = 0; done < count; done += run, at = (at + run) % matcher->length) {
        run = aj_min(aj_min(count - done, matcher->length - at), RUN);
        /* Infinite LLRs of opposite signs would add up to NaN. */
        float limited[RUN];
        for (size_t i = 0; i < run; i += LANES)
            v_store(limited + i, v_clamp(v_zero_nan(v_load_up_to(received + done + i, run - i)),
                                         -MAX_LLR, MAX_LLR));
        const uint32_t* places = matcher->buffer + at;
        V_UNROLL_BY_FOUR
        for (size_t i = 0; i < run; ++i)
            codeword[places[i]] += limited[i];
    }
}
