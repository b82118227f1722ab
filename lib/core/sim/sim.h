/* What the schemes share. Each one's own struct starts with an aj_sim. */
#ifndef AJ_SIM_SIM_H
#define AJ_SIM_SIM_H

#include "channel/jammer_shape.h"
#include "channel/multipath.h"
#include "sim/observation.h"

#include <antijam/simulation.h>

/* Frames drawn together. This is fixed, unlike the decoder's batch, so all machines draw alike. */
enum { AJ_SIM_GROUP = 32, AJ_SIM_WIDE_GROUP = 64 };

typedef struct {
    size_t size;
    aj_status (*setup)(aj_sim* sim);
    void (*run_group)(aj_sim* sim, size_t frames, aj_error_count* count);
    void (*start)(aj_sim* sim); /* resets the receivers' state before a run; may be NULL */
} aj_scheme;

struct aj_sim {
    aj_pool pool;
    const aj_scheme* scheme;
    aj_sim_config config;
    size_t k;
    size_t relays;
    size_t coded_bits;     /* of all nodes together */
    aj_complex* own_paths; /* room for what the paths hook writes */
    aj_random random;
    aj_error_count second_source;
    aj_observation observation;
};

static inline size_t aj_sim_group(const aj_sim* sim) {
    return sim->config.decoder.algorithm == AJ_MAX_LOG_8 ? AJ_SIM_WIDE_GROUP : AJ_SIM_GROUP;
}

static inline size_t aj_sim_sources(const aj_sim* sim) {
    return sim->config.link.waveform.spatial && sim->relays ? 2 : 1;
}

static inline bool aj_sim_is_second_source(const aj_sim* sim, size_t frame) {
    return frame % aj_sim_sources(sim);
}

/* The gain at the destination of a frame's burst from its source (sender 0) or a relay. */
static inline double aj_sim_gain_db(const aj_sim* sim, size_t sender, size_t frame) {
    return (sender > 0) != aj_sim_is_second_source(sim, frame) ? sim->config.relay_gain_db : 0;
}

static inline aj_delay_spread aj_sim_delay_spread(const aj_sim_config* config) {
    return (aj_delay_spread){config->field.profile, config->taps, config->link.waveform.sample_rate,
                             config->field.delay_spread_s, config->field.rician_k};
}

static inline aj_jammer_shape aj_sim_jammer_shape(const aj_sim_config* config) {
    return aj_jammer_shape_of(config->jammer, config->rho, config->pulse_period);
}

/* Samples that a receiver hears before a run's first burst, to estimate its IQ imbalance. */
enum { AJ_SIM_SETTLING = 1 << 16 };

extern const aj_scheme aj_turbo_scheme, aj_ideal_link_scheme, aj_real_link_scheme,
    aj_codeword_scheme, aj_mcs_scheme;

/* Counts frames of `k` bits each, the second source's apart. */
void aj_sim_count_frames(aj_sim* sim, const uint8_t* sent, const uint8_t* decided, size_t frames,
                         size_t k, aj_error_count* errors);

/* The fixed numerology of burst format 3. */
enum { AJ_SIM_MCS_FFT_SIZE = 128, AJ_SIM_MCS_PREFIX = 20, AJ_SIM_MCS_CARRIERS = 104 };

/* The centre of a tone or a jammed band in cycles per sample, drawn so that it hits the signal. */
double aj_sim_draw_jammer_centre(aj_sim* sim);

#endif
