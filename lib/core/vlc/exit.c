#include "vlc/exit.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/pool.h"
#include "vlc/codebook.h"

aj_status aj_exit_check(const aj_exit_curve* curve, int bits) {
    AJ_REQUIRE(curve);
    AJ_TRY(aj_check_range("points", (double)curve->count, 1, AJ_MAX_EXIT_POINTS));
    for (size_t i = 0; i < curve->count; ++i)
        AJ_TRY(aj_check_range("prior", curve->prior[i], 0, 1));
    return aj_check_range("bits", bits, 1000, 4e6);
}

/* The inverse of the J function, as fitted by Brannstrom, Rasmussen and Grant (2005). */
static double deviation_for(double information) {
    const double inner = -log2(1 - pow(fmin(information, 1 - 1e-12), 1 / 1.1064)) / 0.3073;
    return pow(inner, 0.5 / 0.8935);
}

void aj_exit_draw_priors(uint64_t seed, double information, const uint8_t* bits, size_t count,
                         float* llrs) {
    const float deviation = (float)deviation_for(information);
    aj_random random;
    aj_random_seed(&random, seed);
    aj_random_gaussian(&random, deviation, llrs, count);
    for (size_t i = 0; i < count; ++i)
        llrs[i] += deviation * deviation * ((float)bits[i] - 0.5F);
}

static aj_status measure(aj_pool* pool, const aj_vlc* code, size_t count, uint64_t seed,
                         aj_exit_curve* curve) {
    uint8_t* symbols = AJ_TAKE(pool, uint8_t, count);
    AJ_TRY(aj_pool_status(pool));
    aj_random random;
    aj_random_seed(&random, seed);
    aj_vlc_draw_symbols(code, &random, symbols, count);
    const aj_vlc_lengths lengths = aj_vlc_encode(code, symbols, count, NULL);
    const size_t total = aj_vlc_total(&lengths);
    uint8_t* bits = AJ_TAKE(pool, uint8_t, total);
    float* llrs = AJ_TAKE(pool, float, total);
    AJ_TRY(aj_pool_status(pool));
    aj_vlc_encode(code, symbols, count, bits);
    aj_vlc_decoder* decoder = NULL;
    AJ_TRY(aj_vlc_decoder_create(code, total, &decoder));
    AJ_TRY(aj_pool_adopt(pool, decoder));
    for (size_t i = 0; i < curve->count; ++i) {
        aj_exit_draw_priors(~seed, curve->prior[i], bits, total, llrs);
        aj_vlc_decode(decoder, &lengths, llrs, llrs);
        curve->extrinsic[i] = aj_llrs()->information(llrs, bits, total);
    }
    return AJ_OK;
}

aj_status aj_exit_of_codebook(const aj_vlc* code, int codebook, int bits, uint64_t seed,
                              aj_exit_curve* curve) {
    AJ_TRY(aj_vlc_check(code));
    AJ_TRY(aj_check_range("codebook", codebook, 0, code->codebook_count - 1));
    AJ_TRY(aj_exit_check(curve, bits));
    aj_vlc single = *code;
    single.codebook_count = 1;
    single.weights[0] = 1;
    single.codebooks[0] = code->codebooks[codebook];
    aj_pool pool = {0};
    const aj_status status =
        measure(&pool, &single, (size_t)(bits / aj_vlc_mean_length(&single, 0)), seed, curve);
    aj_pool_free(&pool);
    return status;
}
