/* EXIT charts of a turbo code's two SISO decoders. */
#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/pool.h"
#include "fec/trellis.h"
#include "vlc/exit.h"

#include <antijam/interleaver.h>
#include <antijam/siso.h>

/* Each decoder's frames, in its own order. */
typedef struct {
    aj_siso* decoder;
    uint8_t* bits;
    float* channel;
    float* priors;
    float* extrinsic;
} side;

typedef struct {
    aj_pool pool;
    const aj_turbo* code;
    size_t k;
    size_t frames;
    side sides[2];
} study;

static void send(study* self, size_t part, size_t frame, float snr, aj_random* random,
                 uint8_t* codeword) {
    const aj_rsc* code = aj_turbo_constituent(self->code, part);
    const size_t k = self->k;
    const size_t length = aj_rsc_codeword_length(code, k);
    float* llrs = self->sides[part].channel + frame * length;
    aj_rsc_encode(code, self->sides[part].bits + frame * k, k, codeword);
    aj_random_gaussian(random, sqrtf(8 * snr), llrs, length);
    for (size_t i = 0; i < length; ++i)
        llrs[i] += snr * (float)(8 * codeword[i] - 4);
    const aj_puncturing kept = aj_part_puncturing(aj_turbo_rate(self->code) == AJ_RATE_HALF, part);
    for (size_t i = 0; i < k; ++i)
        llrs[k + i] = i % kept.stride == kept.first ? llrs[k + i] : 0;
    if (part)
        aj_interleave(aj_turbo_permutation(self->code, 1), k, sizeof(float),
                      self->sides[0].channel +
                          frame * aj_rsc_codeword_length(aj_turbo_constituent(self->code, 0), k),
                      llrs);
}

static aj_status prepare(study* self, double ebn0_db, int bits, uint64_t seed,
                         const aj_exit_curve* curve) {
    AJ_REQUIRE(self->code);
    AJ_TRY(aj_exit_check(curve, bits));
    AJ_TRY(aj_check_setting("ebn0_db", ebn0_db));
    const size_t k = self->k = aj_turbo_k(self->code);
    self->frames = aj_divide_up((size_t)bits, k);
    const size_t longest = 2 * (k + AJ_MAX_MEMORY);
    for (size_t part = 0; part < 2; ++part) {
        side* one = &self->sides[part];
        AJ_TRY(aj_siso_create(aj_turbo_constituent(self->code, part), (int)k, AJ_LOG_MAP,
                              &one->decoder));
        AJ_TRY(aj_pool_adopt(&self->pool, one->decoder));
        one->bits = AJ_TAKE(&self->pool, uint8_t, self->frames * k);
        one->channel = AJ_TAKE(&self->pool, float, self->frames* longest);
        one->priors = AJ_TAKE(&self->pool, float, self->frames* k);
        one->extrinsic = AJ_TAKE(&self->pool, float, self->frames* k);
    }
    uint8_t* codeword = AJ_TAKE(&self->pool, uint8_t, longest);
    AJ_TRY(aj_pool_status(&self->pool));
    const size_t length = aj_turbo_part_length(self->code, 0) + aj_turbo_part_length(self->code, 1);
    const float snr = (float)(aj_from_db(ebn0_db) * (double)k / (double)length);
    aj_random random;
    aj_random_seed(&random, seed);
    aj_random_bits(&random, self->sides[0].bits, self->frames * k);
    for (size_t frame = 0; frame < self->frames; ++frame) {
        aj_interleave(aj_turbo_permutation(self->code, 1), k, 1, self->sides[0].bits + frame * k,
                      self->sides[1].bits + frame * k);
        send(self, 0, frame, snr, &random, codeword);
        send(self, 1, frame, snr, &random, codeword);
    }
    return AJ_OK;
}

static double decode(const study* self, const side* one) {
    aj_siso_decode(one->decoder, one->channel, one->priors, self->frames, one->extrinsic, NULL);
    return aj_llrs()->information(one->extrinsic, one->bits, self->frames * self->k);
}

static aj_status finish(study* self, aj_status status) {
    aj_pool_free(&self->pool);
    return status;
}

aj_status aj_exit_of_constituent(const aj_turbo* code, int constituent, double ebn0_db, int bits,
                                 uint64_t seed, aj_exit_curve* curve) {
    AJ_TRY(aj_check_range("constituent", constituent, 0, 1));
    study self = {.code = code};
    const aj_status status = prepare(&self, ebn0_db, bits, seed, curve);
    const side* one = &self.sides[constituent];
    for (size_t point = 0; status == AJ_OK && point < curve->count; ++point) {
        aj_exit_draw_priors(~seed, curve->prior[point], one->bits, self.frames * self.k,
                            one->priors);
        curve->extrinsic[point] = decode(&self, one);
    }
    return finish(&self, status);
}

aj_status aj_exit_turbo_trajectory(const aj_turbo* code, double ebn0_db, int bits, uint64_t seed,
                                   aj_exit_curve* curve) {
    study self = {.code = code};
    const aj_status status = prepare(&self, ebn0_db, bits, seed, curve);
    const side* sides = self.sides;
    for (size_t point = 0; status == AJ_OK && point < curve->count; ++point) {
        const uint32_t* order = aj_turbo_permutation(code, 1);
        curve->extrinsic[point] = decode(&self, &sides[0]);
        for (size_t at = 0; at < self.frames * self.k; at += self.k)
            aj_interleave(order, self.k, sizeof(float), sides[0].extrinsic + at,
                          sides[1].priors + at);
        curve->prior[point] = decode(&self, &sides[1]);
        for (size_t at = 0; at < self.frames * self.k; at += self.k)
            aj_deinterleave(order, self.k, sizeof(float), sides[1].extrinsic + at,
                            sides[0].priors + at);
    }
    return finish(&self, status);
}
