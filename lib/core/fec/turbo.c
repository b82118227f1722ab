#include <antijam/turbo.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "fec/trellis.h"

#include <antijam/interleaver.h>

#include <string.h>

struct aj_turbo {
    aj_pool pool;
    size_t k;
    size_t relays;
    aj_rate rate;
    aj_rsc_tables encoders[2];
    uint32_t* permutations[AJ_MAX_PARTS];
};

aj_status aj_rate_parse(const char* text, aj_rate* rate) {
    return aj_parse_setting("rate", text, (int*)rate);
}

aj_turbo_config aj_turbo_defaults(void) {
    return (aj_turbo_config){AJ_DEFAULT(k),
                             .code = aj_find_setting("turbo_code.code").value.text,
                             .interleaver = aj_find_setting("interleaver").value.text,
                             AJ_DEFAULT(rate),
                             AJ_DEFAULT(seed),
                             AJ_DEFAULT(relays)};
}

static aj_status adopt(aj_turbo* self, const uint32_t* given) {
    bool* is_seen = AJ_TAKE(&self->pool, bool, self->k);
    AJ_TRY(aj_pool_status(&self->pool));
    for (size_t i = 0; i < self->k; ++i) {
        if (given[i] >= self->k || is_seen[given[i]])
            return AJ_FAIL(AJ_ERROR_ARGUMENT, "interleaver must hold each index from 0 to %zu once",
                           self->k - 1);
        is_seen[given[i]] = true;
        self->permutations[1][i] = given[i];
    }
    return AJ_OK;
}

static aj_status setup(aj_turbo* self, const aj_turbo_config* config, const uint32_t* given) {
    AJ_REQUIRE(config);
    if (!given)
        AJ_REQUIRE(config->interleaver);
    AJ_TRY(aj_check_setting("k", config->k));
    AJ_TRY(aj_check_range("rate", config->rate, AJ_RATE_THIRD, AJ_RATE_HALF));
    AJ_TRY(aj_check_setting("relays", config->relays));
    aj_rsc codes[2];
    AJ_TRY(aj_rsc_parse_pair(config->code, codes));
    aj_rsc_tabulate(&codes[0], &self->encoders[0]);
    aj_rsc_tabulate(&codes[1], &self->encoders[1]);
    self->k = (size_t)config->k;
    self->relays = (size_t)config->relays;
    self->rate = config->rate;

    const bool is_seeded = !given && !strchr(config->interleaver, ':');
    for (size_t part = 0; part < aj_turbo_parts(self); ++part) {
        self->permutations[part] = AJ_TAKE(&self->pool, uint32_t, self->k);
        AJ_TRY(aj_pool_status(&self->pool));
        if (part == 1 && given) {
            AJ_TRY(adopt(self, given));
            continue;
        }
        const char* kind = part == 1 || is_seeded ? config->interleaver : "srandom";
        AJ_TRY(aj_interleaver_make(part ? kind : "qpp:1,0", config->k, config->seed + part - 1,
                                   codes, self->permutations[part]));
    }
    return AJ_OK;
}

aj_status aj_turbo_create(const aj_turbo_config* config, aj_turbo** code) {
    AJ_CREATE(aj_turbo, code, setup(self, config, NULL));
}

aj_status aj_turbo_create_from_permutation(const aj_turbo_config* config,
                                           const uint32_t* permutation, aj_turbo** code) {
    AJ_REQUIRE(permutation);
    AJ_CREATE(aj_turbo, code, setup(self, config, permutation));
}

aj_turbo* aj_turbo_retain(aj_turbo* code) {
    return aj_retain(code);
}

void aj_turbo_destroy(aj_turbo* code) {
    aj_destroy(code);
}

size_t aj_turbo_k(const aj_turbo* code) {
    return code->k;
}

size_t aj_turbo_relays(const aj_turbo* code) {
    return code->relays;
}

aj_rate aj_turbo_rate(const aj_turbo* code) {
    return code->rate;
}

size_t aj_turbo_parts(const aj_turbo* code) {
    return 1 + aj_max(code->relays, 1);
}

const aj_rsc* aj_turbo_constituent(const aj_turbo* code, size_t part) {
    return &code->encoders[part > 0].code;
}

const uint32_t* aj_turbo_permutation(const aj_turbo* code, size_t part) {
    return code->permutations[part];
}

size_t aj_turbo_part_length(const aj_turbo* code, size_t part) {
    const size_t tail = 2 * (size_t)aj_turbo_constituent(code, part)->memory;
    return (part ? 0 : code->k) +
           aj_kept_parity(aj_part_puncturing(code->rate == AJ_RATE_HALF, part), code->k) + tail;
}

size_t aj_turbo_length(const aj_turbo* code) {
    size_t length = 0;
    for (size_t part = 0; part < aj_turbo_parts(code); ++part)
        length += aj_turbo_part_length(code, part);
    return length;
}

void aj_turbo_encode_part(const aj_turbo* code, size_t part, const uint8_t* bits, uint8_t* coded) {
    const size_t systematic = part ? 0 : code->k;
    for (size_t i = 0; i < systematic; ++i)
        coded[i] = bits[i] & 1;
    aj_rsc_parity(&code->encoders[part > 0], bits, part ? code->permutations[part] : NULL, code->k,
                  aj_part_puncturing(code->rate == AJ_RATE_HALF, part), coded + systematic);
}

void aj_turbo_encode(const aj_turbo* code, const uint8_t* bits, uint8_t* codeword) {
    for (size_t part = 0; part < aj_turbo_parts(code); ++part) {
        aj_turbo_encode_part(code, part, bits, codeword);
        codeword += aj_turbo_part_length(code, part);
    }
}
