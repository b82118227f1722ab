#include "fec/trellis.h"

#include <stdlib.h>
#include <string.h>

static bool is_valid(const aj_rsc* code) {
    return code->memory >= 1 && code->memory <= AJ_MAX_MEMORY &&
           code->feedback >> code->memory == 1 && code->forward >= 1 &&
           code->forward >> code->memory <= 1;
}

aj_status aj_rsc_check(const aj_rsc* code) {
    AJ_REQUIRE(code);
    if (is_valid(code))
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "code must have memory 1 to 4 and polynomials of that degree, not %o/%o with "
                   "memory %u",
                   code->forward, code->feedback, code->memory);
}

bool aj_read_octal(const char** text, unsigned* value) {
    *text += strspn(*text, " ");
    const size_t digits = strspn(*text, "01234567");
    *value = (unsigned)strtoul(*text, NULL, 8);
    *text += digits;
    *text += strspn(*text, " ");
    return digits >= 1 && digits <= 4;
}

static bool read_code(const char** text, aj_rsc* code) {
    if (!aj_read_octal(text, &code->forward) || *(*text)++ != '/' ||
        !aj_read_octal(text, &code->feedback))
        return false;
    for (code->memory = 0; code->feedback >> code->memory > 1;)
        ++code->memory;
    return is_valid(code);
}

static aj_status refuse(const char* text, const char* examples) {
    return AJ_FAIL(AJ_ERROR_ARGUMENT,
                   "code must be octal forward/feedback such as %s, with feedback from 2 to 37 "
                   "(memory 1 to 4) and forward from 1 and no longer in bits, not '%.60s'",
                   examples, text);
}

aj_status aj_rsc_parse(const char* text, aj_rsc* code) {
    AJ_REQUIRE(text);
    AJ_REQUIRE(code);
    const char* rest = text;
    return read_code(&rest, code) && !*rest ? AJ_OK : refuse(text, "5/7");
}

aj_status aj_rsc_parse_pair(const char* text, aj_rsc codes[2]) {
    AJ_REQUIRE(text);
    AJ_REQUIRE(codes);
    const char* rest = text;
    if (read_code(&rest, &codes[0])) {
        codes[1] = codes[0];
        if (!*rest || (*rest++ == ',' && read_code(&rest, &codes[1]) && !*rest))
            return AJ_OK;
    }
    return refuse(text, "5/7 or 11/13,15/13");
}

static uint16_t eight_steps(aj_rsc code, unsigned state, unsigned inputs) {
    unsigned parity = 0;
    for (unsigned step = 0; step < 8; ++step) {
        parity |= aj_parity_bit(code, state, inputs >> step & 1) << step;
        state = aj_next_state(code, state, inputs >> step & 1);
    }
    return (uint16_t)(state << 8 | parity);
}

void aj_rsc_tabulate(const aj_rsc* code, aj_rsc_tables* tables) {
    tables->code = *code;
    for (unsigned state = 0; state < 1U << code->memory; ++state)
        tables->from_state[state] = eight_steps(*code, state, 0);
    tables->from_input[0] = 0;
    for (unsigned bit = 1; bit < 256; bit *= 2) {
        const uint16_t response = eight_steps(*code, 0, bit);
        for (unsigned lower = 0; lower < bit; ++lower)
            tables->from_input[bit | lower] = response ^ tables->from_input[lower];
    }
}

void aj_rsc_parity(const aj_rsc_tables* tables, const uint8_t* bits, const uint32_t* order,
                   size_t k, aj_puncturing kept, uint8_t* coded) {
    unsigned state = 0;
    size_t i = 0;
    for (; i + 8 <= k; i += 8) {
        unsigned inputs = 0;
        for (unsigned step = 0; step < 8; ++step)
            inputs |= (bits[order ? order[i + step] : i + step] & 1U) << step;
        const unsigned entry = tables->from_state[state] ^ tables->from_input[inputs];
        state = entry >> 8;
        if (kept.stride == 1)
            for (unsigned step = 0; step < 8; ++step)
                *coded++ = entry >> step & 1;
        else
            for (size_t step = kept.first; step < 8; step += 2)
                *coded++ = entry >> step & 1;
    }
    const aj_rsc code = tables->code;
    for (; i < k; ++i) {
        const unsigned input = bits[order ? order[i] : i] & 1;
        if (i % kept.stride == kept.first)
            *coded++ = (uint8_t)aj_parity_bit(code, state, input);
        state = aj_next_state(code, state, input);
    }
    for (unsigned step = 0; step < code.memory; ++step, state >>= 1) {
        const unsigned input = aj_feedback_bit(code, state);
        *coded++ = (uint8_t)input;
        *coded++ = (uint8_t)aj_parity_bit(code, state, input);
    }
}

size_t aj_rsc_codeword_length(const aj_rsc* code, size_t k) {
    return 2 * (k + code->memory);
}

void aj_rsc_encode(const aj_rsc* code, const uint8_t* bits, size_t k, uint8_t* codeword) {
    aj_rsc_tables tables;
    aj_rsc_tabulate(code, &tables);
    for (size_t i = 0; i < k; ++i)
        codeword[i] = bits[i] & 1;
    aj_rsc_parity(&tables, bits, NULL, k, (aj_puncturing){0, 1}, codeword + k);
}
