#include <antijam/siso.h>

#include "base/numeric.h"
#include "fec/lanes.h"

struct aj_siso {
    aj_pool pool;
    aj_lanes lanes;
    aj_constituent constituent;
    float* known;
    float* work;
    uint16_t* decisions;
};

aj_status aj_algorithm_parse(const char* text, aj_algorithm* algorithm) {
    return aj_parse_setting("decoder", text, (int*)algorithm);
}

static aj_status setup(aj_siso* self, const aj_rsc* code, int k, aj_algorithm algorithm) {
    AJ_TRY(aj_rsc_check(code));
    AJ_TRY(aj_check_setting("k", k));
    AJ_TRY(aj_lanes_init(&self->lanes, algorithm));
    const size_t steps = (size_t)k;
    uint32_t* identity = AJ_TAKE(&self->pool, uint32_t, steps);
    self->known = aj_lanes_take(&self->lanes, &self->pool, steps);
    self->work = aj_lanes_take(&self->lanes, &self->pool, steps);
    self->decisions = AJ_TAKE(&self->pool, uint16_t, steps);
    const aj_bcjr_pass pass = {
        .code = *code,
        .k = steps,
        .order = identity,
        .prior = self->known,
        .scratch =
            aj_lanes_take(&self->lanes, &self->pool, aj_bcjr_scratch_steps(code->memory, steps)),
    };
    AJ_TRY(aj_constituent_init(&self->constituent, &self->lanes, &self->pool, pass,
                               (aj_puncturing){0, 1}));
    for (size_t i = 0; i < steps; ++i)
        identity[i] = (uint32_t)i;
    return AJ_OK;
}

aj_status aj_siso_create(const aj_rsc* code, int k, aj_algorithm algorithm, aj_siso** decoder) {
    AJ_CREATE(aj_siso, decoder, setup(self, code, k, algorithm));
}

void aj_siso_destroy(aj_siso* decoder) {
    aj_destroy(decoder);
}

static void write_llrs(aj_siso* self, const float* metrics, size_t frames, float* out) {
    const size_t k = self->constituent.pass.k;
    self->lanes.bcjr->to_llrs(self->work, metrics, k);
    for (size_t lane = 0; lane < frames; ++lane)
        aj_lanes_extract(&self->lanes, self->work, lane, k, out + lane * k);
}

void aj_siso_decode(aj_siso* decoder, const float* llrs, const float* prior, size_t frames,
                    float* extrinsic, float* posterior) {
    const aj_lanes* lanes = &decoder->lanes;
    const aj_bcjr_pass* pass = &decoder->constituent.pass;
    const size_t k = pass->k;
    for (size_t first = 0; first < frames; first += lanes->count) {
        const size_t batch = aj_min(lanes->count, frames - first);
        aj_rows channel = {{NULL}};
        aj_rows given = {{NULL}};
        for (size_t lane = 0; lane < batch; ++lane) {
            channel.of_lane[lane] = llrs + (first + lane) * aj_rsc_codeword_length(&pass->code, k);
            given.of_lane[lane] = prior ? prior + (first + lane) * k : NULL;
        }
        aj_lanes_load(lanes, &channel, k, 1, decoder->known);
        aj_constituent_load(&decoder->constituent, lanes, channel);
        aj_lanes_load(lanes, &given, k, 1, decoder->work);
        lanes->bcjr->combine(decoder->known, decoder->known, (const float*[]){decoder->work}, 1, k);
        lanes->bcjr->run(pass);
        if (extrinsic)
            write_llrs(decoder, pass->extrinsic, batch, extrinsic + first * k);
        if (posterior) {
            lanes->bcjr->decide(decoder->work, decoder->decisions, decoder->known, pass->extrinsic,
                                k, 0);
            write_llrs(decoder, decoder->work, batch, posterior + first * k);
        }
    }
}
