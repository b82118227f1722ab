#include "ffh/codec.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "fec/permutation.h"
#include "fec/serial_stage.h"
#include "ffh/mfsk.h"
#include "vlc/decoder.h"
#include "vlc/length_fields.h"

#include <antijam/interleaver.h>

#include <string.h>

/* The seed is part of the burst format. */
enum { INTERLEAVER_SEED = 0x4646, SYMBOL_BITS = 4, MAX_BITS = 1 << 23 };

/* A thread's task has SHARE items. Frames of fewer than MIN_SHARED_BITS use one thread. */
enum { SHARE = 8192, MIN_SHARED_BITS = 4096 };

static const aj_rsc OUTER_RSC = {05, 07, 2};
static const float SURE_LLR = 14;

aj_status aj_outer_parse(const char* text, aj_outer* outer) {
    AJ_REQUIRE(outer);
    int index = 0;
    AJ_TRY(aj_parse_setting("outer", text, &index));
    *outer = index ? (aj_outer)(index - 1) : AJ_OUTER_VLC;
    return AJ_OK;
}

static size_t max_bits_of(const aj_ffh_code* code) {
    if (code->outer != AJ_OUTER_VLC)
        return (size_t)code->symbols * SYMBOL_BITS * (code->outer == AJ_OUTER_RSC ? 2 : 1);
    return code->fixed_bits ? code->fixed_bits : aj_vlc_bits(code->vlc, (size_t)code->symbols, 10);
}

aj_status aj_ffh_code_check(const aj_ffh_code* code) {
    AJ_REQUIRE(code);
    AJ_TRY(aj_check_range("outer", code->outer, AJ_OUTER_VLC, AJ_OUTER_NONE));
    if (code->outer == AJ_OUTER_VLC)
        AJ_TRY(aj_vlc_check(code->vlc));
    AJ_TRY(aj_check_setting("symbols", code->symbols));
    AJ_TRY(aj_check_setting("stages", code->stages));
    AJ_TRY(aj_check_setting("precoder_memory", code->precoder_memory));
    if (max_bits_of(code) > MAX_BITS)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "symbols must give a frame of up to %d coded bits, not %zu", MAX_BITS,
                       max_bits_of(code));
    return AJ_OK;
}

double aj_ffh_code_rate(const aj_ffh_code* code) {
    if (code->outer == AJ_OUTER_VLC)
        return aj_vlc_rate(code->vlc);
    return code->outer == AJ_OUTER_RSC ? 0.5 : 1;
}

static void stop_threads(void* codec) {
    aj_destroy(((aj_ffh_codec*)codec)->workers);
}

static aj_status setup(aj_ffh_codec* self, const aj_ffh_code* code, int m) {
    AJ_TRY(aj_ffh_code_check(code));
    AJ_TRY(aj_mfsk_check(m, 1));
    self->code = *code;
    self->m = m;
    self->max_bits = max_bits_of(code);
    const size_t room = aj_ffh_codec_most_tones(self) * aj_tone_bits(m);
    if (code->outer == AJ_OUTER_VLC) {
        self->vlc = *code->vlc;
        self->code.vlc = &self->vlc;
        AJ_TRY(aj_vlc_decoder_create(code->vlc, room, &self->vlc_decoder));
        AJ_TRY(aj_pool_adopt(&self->pool, self->vlc_decoder));
    }
    if (code->outer == AJ_OUTER_RSC)
        self->rsc_scratch = AJ_TAKE(&self->pool, float, room << OUTER_RSC.memory);
    if (!code->precoder_memory)
        self->code.precoder_memory = code->stages == 2 ? 3 : 1;
    if (code->stages > 1) {
        AJ_TRY(aj_precoder_decoder_create(self->code.precoder_memory, room, &self->precoder));
        AJ_TRY(aj_pool_adopt(&self->pool, self->precoder));
    }
    for (size_t i = 0; i < 2; ++i)
        self->orders[i] = AJ_TAKE(&self->pool, uint32_t, room);
    self->bits = AJ_TAKE(&self->pool, uint8_t, room);
    self->inner_bits = AJ_TAKE(&self->pool, uint8_t, room);
    self->tone_bits = AJ_TAKE(&self->pool, uint8_t, room);
    float** const llrs[] = {&self->from_inner, &self->from_outer, &self->inputs, &self->outputs,
                            &self->tone_llrs};
    for (size_t i = 0; i < AJ_COUNT(llrs); ++i)
        *llrs[i] = AJ_TAKE(&self->pool, float, room);
    return aj_pool_defer(&self->pool, stop_threads, self);
}

aj_status aj_ffh_codec_create(const aj_ffh_code* code, int m, aj_ffh_codec** codec) {
    AJ_CREATE(aj_ffh_codec, codec, setup(self, code, m));
}

void aj_ffh_codec_destroy(aj_ffh_codec* codec) {
    aj_destroy(codec);
}

aj_status aj_ffh_codec_set_threads(aj_ffh_codec* codec, int threads) {
    size_t count = 0;
    AJ_TRY(aj_count_threads(threads, &count));
    aj_destroy(codec->workers);
    const aj_status status =
        aj_workers_create(codec->max_bits < MIN_SHARED_BITS ? 1 : count, &codec->workers);
    if (codec->vlc_decoder)
        aj_vlc_decoder_share(codec->vlc_decoder, codec->workers);
    return status;
}

size_t aj_ffh_codec_most_tones(const aj_ffh_codec* codec) {
    return aj_divide_up(codec->max_bits, aj_tone_bits(codec->m));
}

size_t aj_ffh_codec_tones(const aj_ffh_codec* codec, const aj_vlc_lengths* lengths) {
    const size_t total = aj_vlc_total(lengths);
    if (!total || total > codec->max_bits ||
        (codec->code.outer != AJ_OUTER_VLC && total != codec->max_bits))
        return 0;
    return aj_divide_up(codec->code.fixed_bits ? codec->max_bits : total, aj_tone_bits(codec->m));
}

bool aj_ffh_read_lengths(const aj_ffh_codec* codec, const uint32_t* fields, size_t tones,
                         aj_vlc_lengths* lengths) {
    *lengths = codec->vlc_decoder ? aj_lengths_from_fields(&codec->vlc, fields)
                                  : (aj_vlc_lengths){{(uint32_t)codec->max_bits}};
    return aj_ffh_codec_tones(codec, lengths) == tones;
}

size_t aj_ffh_counted_bits(const aj_ffh_codec* codec) {
    return codec->outer_bits / (codec->code.outer == AJ_OUTER_RSC ? 2 : 1);
}

static void set_lengths(aj_ffh_codec* self, const aj_vlc_lengths* lengths) {
    const size_t padded = aj_ffh_codec_tones(self, lengths) * aj_tone_bits(self->m);
    for (size_t i = 0; i < 2 && padded != self->padded_bits; ++i) {
        aj_random random;
        aj_random_seed(&random, INTERLEAVER_SEED + i);
        aj_permute_randomly(&random, padded, self->orders[i]);
    }
    self->lengths = *lengths;
    self->outer_bits = aj_vlc_total(lengths);
    self->padded_bits = padded;
}

static void encode_outer(aj_ffh_codec* self, const uint8_t* symbols) {
    const size_t count = (size_t)self->code.symbols;
    memset(self->bits, 0, self->padded_bits);
    if (self->code.outer == AJ_OUTER_VLC) {
        aj_vlc_encode(&self->vlc, symbols, count, self->bits);
        return;
    }
    uint8_t* next = self->bits;
    for (size_t i = 0; i < count; ++i)
        aj_put_bits(&next, symbols[i], SYMBOL_BITS);
    if (self->code.outer == AJ_OUTER_RSC)
        aj_stage_encode(OUTER_RSC, self->bits, count * SYMBOL_BITS, next);
}

size_t aj_ffh_encode(aj_ffh_codec* codec, const uint8_t* symbols, aj_vlc_lengths* lengths,
                     uint8_t* tones) {
    *lengths = codec->code.outer == AJ_OUTER_VLC
                   ? aj_vlc_encode(&codec->vlc, symbols, (size_t)codec->code.symbols, NULL)
                   : (aj_vlc_lengths){{(uint32_t)codec->max_bits}};
    const size_t count = aj_ffh_codec_tones(codec, lengths);
    if (!count)
        return 0;
    set_lengths(codec, lengths);
    encode_outer(codec, symbols);
    aj_interleave(codec->orders[0], codec->padded_bits, 1, codec->bits, codec->inner_bits);
    if (codec->precoder)
        aj_precode(codec->code.precoder_memory, codec->inner_bits, codec->padded_bits,
                   codec->inner_bits);
    aj_interleave(codec->orders[1], codec->padded_bits, 1, codec->inner_bits, codec->tone_bits);
    aj_mfsk_map(codec->m, codec->tone_bits, count, tones);
    return count;
}

void aj_ffh_begin(aj_ffh_codec* codec, const aj_vlc_lengths* lengths) {
    set_lengths(codec, lengths);
    for (size_t i = 0; i < codec->padded_bits; ++i) {
        codec->from_outer[i] = i < codec->outer_bits ? 0 : -AJ_SERIAL_LLR_LIMIT;
        codec->outputs[i] = 0;
    }
}

typedef struct {
    const aj_ffh_codec* codec;
    const uint32_t* order;
    bool is_inverse;
    const float* in;
    float* out;
} step_job;

static void permute_share(void* context, size_t share) {
    const step_job* job = context;
    const size_t first = share * SHARE;
    const size_t count = aj_min(SHARE, job->codec->padded_bits - first);
    if (job->is_inverse)
        aj_deinterleave(job->order + first, count, sizeof(float), job->in + first, job->out);
    else
        aj_interleave(job->order + first, count, sizeof(float), job->in, job->out + first);
}

static void permute(step_job job) {
    aj_workers_run(job.codec->workers, aj_divide_up(job.codec->padded_bits, SHARE), permute_share,
                   &job);
}

static void demap_share(void* context, size_t share) {
    const step_job* job = context;
    const int m = job->codec->m;
    const size_t first = share * SHARE;
    float* llrs = job->out + first * aj_tone_bits(m);
    aj_mfsk_demap(m, job->in + first * (size_t)m, llrs,
                  aj_min(SHARE, job->codec->padded_bits / aj_tone_bits(m) - first), llrs);
}

/* Replaces a-priori LLRs, in the precoder's order, by the demapper's extrinsic LLRs. */
static void demap(aj_ffh_codec* self, const float* metrics, float* llrs) {
    permute((step_job){self, self->orders[1], false, llrs, self->tone_llrs});
    aj_workers_run(self->workers, aj_divide_up(self->padded_bits / aj_tone_bits(self->m), SHARE),
                   demap_share, &(step_job){.codec = self, .in = metrics, .out = self->tone_llrs});
    permute((step_job){self, self->orders[1], true, self->tone_llrs, llrs});
}

void aj_ffh_inner_step(aj_ffh_codec* codec, const float* metrics, bool is_first) {
    permute((step_job){codec, codec->orders[0], false, codec->from_outer, codec->inputs});
    if (!codec->precoder) {
        demap(codec, metrics, codec->inputs);
    } else {
        if (is_first || codec->code.stages == 3)
            demap(codec, metrics, codec->outputs);
        else
            permute((step_job){codec, codec->orders[1], true, codec->tone_llrs, codec->outputs});
        aj_precoder_decode(codec->precoder, codec->inputs, codec->outputs, codec->padded_bits);
    }
    permute((step_job){codec, codec->orders[0], true, codec->inputs, codec->from_inner});
}

void aj_ffh_outer_step(aj_ffh_codec* codec) {
    if (codec->code.outer == AJ_OUTER_VLC)
        aj_vlc_decode(codec->vlc_decoder, &codec->lengths, codec->from_inner, codec->from_outer);
    if (codec->code.outer != AJ_OUTER_RSC)
        return;
    const size_t half = codec->outer_bits / 2;
    memcpy(codec->from_outer, codec->from_inner, codec->outer_bits * sizeof(float));
    aj_stage_decode(OUTER_RSC, codec->from_outer, codec->from_outer + half, half,
                    codec->rsc_scratch);
}

static bool is_sure(const aj_ffh_codec* self) {
    for (size_t i = 0; i < self->outer_bits; ++i)
        if (fabsf(self->from_inner[i] + self->from_outer[i]) < SURE_LLR)
            return false;
    return true;
}

static void decide(aj_ffh_codec* self, uint8_t* symbols) {
    const size_t count = (size_t)self->code.symbols;
    if (self->code.outer == AJ_OUTER_VLC) {
        aj_vlc_estimate(self->vlc_decoder, &self->lengths, self->from_inner, self->bits, symbols,
                        count);
        return;
    }
    for (size_t i = 0; i < count * SYMBOL_BITS; ++i)
        self->bits[i] = self->from_inner[i] + self->from_outer[i] > 0;
    aj_mfsk_map(1 << SYMBOL_BITS, self->bits, count, symbols);
}

int aj_ffh_decode(aj_ffh_codec* codec, const aj_vlc_lengths* lengths, const float* metrics,
                  int iterations, bool early_stop, uint8_t* symbols) {
    aj_ffh_begin(codec, lengths);
    if (codec->code.outer == AJ_OUTER_NONE && codec->code.stages < 3)
        iterations = 1;
    int done = 0;
    do {
        aj_ffh_inner_step(codec, metrics, done == 0);
        aj_ffh_outer_step(codec);
    } while (++done < iterations && !(early_stop && is_sure(codec)));
    decide(codec, symbols);
    return done;
}
