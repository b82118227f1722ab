/* EXIT charts of the FFH-MFSK receiver's own decoders. */
#include "base/llr_kernel.h"
#include "sim/ffh_scheme.h"
#include "vlc/exit.h"

/* Demapper and precoder keep their state between a real decoder's iterations, so they get this many
 * steps to settle at each point. */
enum { SETTLING_STEPS = 4 };

typedef void measurement(aj_ffh_sim* sim, uint64_t seed, aj_exit_curve* curve, size_t point);

static double information_in(const aj_ffh_sim* sim, const float* llrs) {
    return aj_llrs()->information(llrs, sim->sent, sim->codec->outer_bits);
}

static void measure_inner(aj_ffh_sim* sim, uint64_t seed, aj_exit_curve* curve, size_t point) {
    aj_ffh_codec* codec = sim->codec;
    aj_ffh_begin(codec, &sim->lengths);
    aj_exit_draw_priors(seed, curve->prior[point], sim->sent, codec->outer_bits, codec->from_outer);
    for (int step = 0; step < (codec->code.stages == 3 ? SETTLING_STEPS : 1); ++step)
        aj_ffh_inner_step(codec, sim->metrics, step == 0);
    curve->extrinsic[point] = information_in(sim, codec->from_inner);
}

static void measure_outer(aj_ffh_sim* sim, uint64_t seed, aj_exit_curve* curve, size_t point) {
    aj_ffh_codec* codec = sim->codec;
    aj_exit_draw_priors(seed, curve->prior[point], sim->sent, codec->outer_bits, codec->from_inner);
    aj_ffh_outer_step(codec);
    curve->extrinsic[point] = information_in(sim, codec->from_outer);
}

static void iterate(aj_ffh_sim* sim, uint64_t seed, aj_exit_curve* curve, size_t point) {
    (void)seed;
    aj_ffh_inner_step(sim->codec, sim->metrics, point == 0);
    aj_ffh_outer_step(sim->codec);
    curve->extrinsic[point] = information_in(sim, sim->codec->from_inner);
    curve->prior[point] = information_in(sim, sim->codec->from_outer);
}

static aj_status measure(measurement* each, const aj_ffh_sim_config* config, uint64_t seed,
                         aj_exit_curve* curve) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_exit_check(curve, 1000));
    aj_ffh_sim_config ideal = *config;
    ideal.real_receiver = false;
    aj_sim* made = NULL;
    AJ_TRY(aj_sim_create_ffh(&ideal, &made));
    aj_ffh_sim* sim = (aj_ffh_sim*)made;
    aj_random_seed(&made->random, seed);
    aj_ffh_sim_draw_frame(sim);
    aj_ffh_sim_draw_metrics(sim);
    aj_ffh_begin(sim->codec, &sim->lengths);
    for (size_t point = 0; point < curve->count; ++point)
        each(sim, ~seed, curve, point);
    aj_sim_destroy(made);
    return AJ_OK;
}

aj_status aj_exit_of_ffh_inner(const aj_ffh_sim_config* config, uint64_t seed,
                               aj_exit_curve* curve) {
    return measure(measure_inner, config, seed, curve);
}

aj_status aj_exit_of_ffh_outer(const aj_ffh_sim_config* config, uint64_t seed,
                               aj_exit_curve* curve) {
    return measure(measure_outer, config, seed, curve);
}

aj_status aj_exit_ffh_trajectory(const aj_ffh_sim_config* config, uint64_t seed,
                                 aj_exit_curve* curve) {
    return measure(iterate, config, seed, curve);
}
