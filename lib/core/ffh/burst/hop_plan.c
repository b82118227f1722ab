#include "ffh/burst/hop_plan.h"

#include "base/numeric.h"
#include "fec/permutation.h"
#include "ffh/mfsk.h"

#include <antijam/interleaver.h>

#include <string.h>

enum { VERSION, SOURCE, SEQUENCE, LENGTH, FIRST, LAST, TONES, SIDE, HEADER_ORDER_SEED = 0x4648 };

aj_ffh_waveform aj_ffh_waveform_defaults(void) {
    return (aj_ffh_waveform){AJ_DEFAULT(m), AJ_DEFAULT(hops), AJ_DEFAULT(bands),
                             AJ_DEFAULT(sample_rate), AJ_DEFAULT(seed)};
}

static double samples_per_hop(const aj_ffh_waveform* waveform) {
    return waveform->hop_rate_hz ? waveform->sample_rate / waveform->hop_rate_hz
                                 : 8 * ceil(fmax(waveform->bands * waveform->m, 16) * 5 / 32);
}

aj_status aj_ffh_waveform_check(const aj_ffh_waveform* waveform) {
    AJ_REQUIRE(waveform);
    AJ_TRY(aj_mfsk_check(waveform->m, waveform->hops));
    AJ_TRY(aj_check_range("bands", waveform->bands, 1,
                          fmin(256, floor(0.8 * AJ_MAX_HOP_LENGTH / waveform->m))));
    AJ_TRY(aj_check_setting("sample_rate", waveform->sample_rate));
    AJ_TRY(aj_check_range("hop_rate_hz", waveform->hop_rate_hz, 0, 1e10));
    const double length = samples_per_hop(waveform);
    const int needed = waveform->bands * waveform->m + 2;
    if (length < needed - 1e-6)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "hop_rate_hz must be up to %.10g: at %.10g the hop plan of %d bands of %d "
                       "tones is wider than the sample rate, %.10g",
                       waveform->sample_rate / needed, waveform->hop_rate_hz, waveform->bands,
                       waveform->m, waveform->sample_rate);
    if (length < 16 || length > AJ_MAX_HOP_LENGTH || fabs(length - round(length)) > 1e-6)
        return AJ_FAIL(
            AJ_ERROR_ARGUMENT,
            "hop_rate_hz must divide the sample rate into 16 to %d whole samples, not %.10g",
            AJ_MAX_HOP_LENGTH, length);
    return AJ_OK;
}

size_t aj_ffh_hop_length(const aj_ffh_waveform* waveform) {
    return (size_t)round(samples_per_hop(waveform));
}

static aj_status init_header(aj_hop_plan* plan, aj_pool* pool) {
    const aj_ffh_format* format = &plan->format;
    const size_t bits = aj_tone_bits(format->waveform.m);
    plan->header =
        (aj_protected_header){.field_count = SIDE + format->side_count,
                              .widths = {3, 8, 16, 13, 1, 1, aj_bits_to_hold(format->most_tones)}};
    /* A sealed frame has its length and flags inside, so the salt takes their place. */
    if (aj_hop_plan_is_keyed(plan))
        memcpy(plan->header.widths + LENGTH, (uint8_t[]){8, 0, 0}, 3);
    memset(plan->header.widths + SIDE, aj_bits_to_hold(aj_max(format->most_tones * bits, 255)),
           format->side_count);
    AJ_TRY(aj_protected_header_init(&plan->header, pool));
    plan->header_tones = aj_divide_up(plan->header.length, bits);
    const size_t padded = plan->header_tones * bits;
    plan->header_order = AJ_TAKE(pool, uint32_t, padded);
    for (size_t i = 0; i < 2; ++i) {
        plan->header_bits[i] = AJ_TAKE(pool, uint8_t, padded);
        plan->header_llrs[i] = AJ_TAKE(pool, float, padded);
    }
    AJ_TRY(aj_pool_status(pool));
    aj_random random;
    aj_random_seed(&random, HEADER_ORDER_SEED);
    aj_permute_randomly(&random, padded, plan->header_order);
    return AJ_OK;
}

aj_status aj_hop_plan_init(aj_hop_plan* plan, aj_pool* pool, const aj_ffh_format* format) {
    AJ_REQUIRE(format);
    AJ_TRY(aj_ffh_waveform_check(&format->waveform));
    AJ_TRY(aj_check_range("most_tones", (double)format->most_tones, 1, 1 << 23));
    AJ_TRY(aj_check_range("side_count", (double)format->side_count, 0, AJ_MAX_SIDE_VALUES));
    plan->format = *format;
    plan->m = (size_t)format->waveform.m;
    plan->hops = (size_t)format->waveform.hops;
    plan->hop_length = aj_ffh_hop_length(&format->waveform);
    /* The preamble has as much energy as 256 coded bits, whatever the waveform. */
    plan->preamble_hops = aj_max(128, plan->hops * 256 / aj_tone_bits(format->waveform.m));
    /* A keyed preamble is a third longer, to make up for the search trying each part's variants. */
    if (aj_hop_plan_is_keyed(plan))
        plan->preamble_hops =
            AJ_HOP_PARTS * aj_divide_up(4 * plan->preamble_hops, 3 * AJ_HOP_PARTS);
    AJ_TRY(init_header(plan, pool));
    plan->front_hops = plan->preamble_hops + plan->header_tones * plan->hops * AJ_HEADER_REPEATS;
    if (aj_hop_plan_is_keyed(plan))
        AJ_TRY(aj_keyed_hops_init(&plan->keyed, pool, format, plan->preamble_hops,
                                  plan->header_tones * AJ_HEADER_REPEATS));
    plan->phasors = AJ_TAKE(pool, aj_complex, plan->hop_length);
    AJ_TRY(aj_pool_status(pool));
    for (size_t n = 0; n < plan->hop_length; ++n)
        plan->phasors[n] = (aj_complex)aj_phasor((double)n / (double)plan->hop_length);
    return AJ_OK;
}

aj_hop_place aj_hop_place_of(const aj_hop_plan* plan, size_t hop) {
    if (aj_hop_plan_is_keyed(plan))
        return aj_hop_place_at(plan, plan->keyed.tones[hop]);
    const uint64_t drawn = aj_random_derive(plan->format.waveform.seed, hop);
    return (aj_hop_place){(uint32_t)(drawn >> 32) % (uint32_t)plan->format.waveform.bands * plan->m,
                          drawn & (plan->m - 1)};
}

void aj_ffh_header_encode(aj_hop_plan* plan, const aj_ffh_header* header, uint8_t* tones) {
    const aj_header* frame = &header->frame;
    uint32_t fields[AJ_MAX_HEADER_FIELDS] = {
        AJ_FFH_VERSION,         frame->source_id,
        frame->sequence,        frame->last ? frame->length : frame->packet_check,
        frame->first,           frame->last,
        (uint32_t)header->tones};
    if (aj_hop_plan_is_keyed(plan)) {
        fields[VERSION] = AJ_KEYED_VERSION;
        fields[LENGTH] = frame->salt;
    }
    memcpy(fields + SIDE, header->side, sizeof header->side);
    aj_protected_header_encode(&plan->header, fields, plan->header_bits[0]);
    const int m = plan->format.waveform.m;
    aj_interleave(plan->header_order, plan->header_tones * aj_tone_bits(m), 1, plan->header_bits[0],
                  plan->header_bits[1]);
    aj_mfsk_map(m, plan->header_bits[1], plan->header_tones, tones);
}

aj_ffh_verdict aj_ffh_header_decode(aj_hop_plan* plan, const float* metrics,
                                    aj_ffh_header* header) {
    const int m = plan->format.waveform.m;
    aj_mfsk_demap(m, metrics, NULL, plan->header_tones, plan->header_llrs[0]);
    aj_deinterleave(plan->header_order, plan->header_tones * aj_tone_bits(m), sizeof(float),
                    plan->header_llrs[0], plan->header_llrs[1]);
    uint32_t fields[AJ_MAX_HEADER_FIELDS] = {0};
    if (!aj_protected_header_decode(&plan->header, plan->header_llrs[1], fields))
        return AJ_FFH_DAMAGED;
    header->frame = (aj_header){.source_id = (uint8_t)fields[SOURCE],
                                .sequence = (uint16_t)fields[SEQUENCE],
                                .first = fields[FIRST],
                                .last = fields[LAST]};
    const bool is_keyed = aj_hop_plan_is_keyed(plan);
    if (is_keyed)
        header->frame.salt = (uint8_t)fields[LENGTH];
    else
        *(fields[LAST] ? &header->frame.length : &header->frame.packet_check) =
            (uint16_t)fields[LENGTH];
    header->tones = fields[TONES];
    memcpy(header->side, fields + SIDE, sizeof header->side);
    const bool is_ours = fields[VERSION] == (is_keyed ? AJ_KEYED_VERSION : AJ_FFH_VERSION) &&
                         header->tones && header->tones <= plan->format.most_tones;
    return is_ours ? AJ_FFH_GOOD : AJ_FFH_FOREIGN;
}
