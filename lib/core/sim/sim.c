#include "sim/sim.h"

#include "ofdm/burst/layout.h"
#include "sim/block_code.h"
#include "sim/disturbance.h"
#include "sim/hooks.h"

/* The most taps of all paths of a hop together. */
enum { AJ_SIM_MAX_PATHS = AJ_MAX_RX_ANTENNAS * AJ_MAX_TX_ANTENNAS * AJ_MAX_TAPS };

aj_status aj_sim_fading_parse(const char* text, aj_sim_fading* fading) {
    return aj_parse_setting("sweep.fading", text, (int*)fading);
}

aj_status aj_sim_relay_parse(const char* text, aj_sim_relay* relay) {
    return aj_parse_setting("simulator.relay", text, (int*)relay);
}

aj_sim_config aj_sim_defaults(void) {
    return (aj_sim_config){
        .link = {.waveform = aj_waveform_defaults(), .slots = aj_slot_plan_defaults()},
        .decoder = aj_jisiso_defaults(),
        AJ_DEFAULT_OF(fading, "sweep.fading"),
        AJ_DEFAULT(rx_antennas),
        AJ_DEFAULT(taps),
        AJ_DEFAULT(relay_gain_db),
        AJ_DEFAULT(sr_ebn0_db),
        AJ_DEFAULT(rho),
        AJ_DEFAULT(pulse_period),
        .field = {AJ_DEFAULT(sweep_period), AJ_DEFAULT(jammer_delay), AJ_DEFAULT(stations),
                  AJ_DEFAULT(turn_length), AJ_DEFAULT(piece_length), AJ_DEFAULT(delay_spread_s)},
        AJ_DEFAULT(relays),
    };
}

static aj_status check_level(const char* name, double db) {
    return aj_check_range(name, db, -100, 100);
}

static aj_status check_spatial(const aj_sim_config* config) {
    const aj_spatial_kind kind = config->link.waveform.spatial;
    if (config->horizontal && (kind != AJ_SPATIAL_VBLAST || config->real_receiver))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "layering must be vertical, except for V-BLAST with the ideal receiver");
    if (!kind && config->relay == AJ_RELAY_ADAPTIVE)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "relay must be none, ideal, selective, always, amplify or "
                       "repeat; adaptive is for the two partners of sm and vblast");
    if (!kind)
        return AJ_OK;
    if (config->fading == AJ_SIM_AWGN)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "fading must be slow or fast: equal paths cannot tell the antennas apart");
    if (config->real_receiver)
        return AJ_OK;
    const char* needed = config->taps != 1                      ? "taps must be 1"
                         : config->doppler_hz != 0              ? "doppler_hz must be 0"
                         : config->field.profile                ? "profile must be uniform"
                         : config->field.jammer_doppler_hz != 0 ? "jammer_doppler_hz must be 0"
                                                                : NULL;
    return needed ? AJ_FAIL(AJ_ERROR_ARGUMENT,
                            "%s for the ideal spatial receiver; the real one takes others", needed)
                  : AJ_OK;
}

/* The ideal receiver works per subcarrier, which only holds while the prefix covers the channel. */
static aj_status check_multipath(const aj_sim_config* config) {
    const int prefix = config->link.waveform.prefix;
    const bool signal_fades = config->fading != AJ_SIM_AWGN && !config->hooks.paths;
    const bool must_fit = !config->real_receiver && (signal_fades || config->jammer_fades);
    if (must_fit && !config->field.profile)
        AJ_TRY(aj_check_range("taps", config->taps, 1, fmin(prefix + 1, AJ_MAX_TAPS)));
    AJ_TRY(aj_delay_spread_check(aj_sim_delay_spread(config)));
    const double delay = aj_longest_delay(aj_sim_delay_spread(config));
    if (must_fit && delay > prefix)
        return AJ_FAIL(
            AJ_ERROR_ARGUMENT,
            "profile must fit the prefix of %d samples for the ideal receiver, but spans "
            "%.1f at this sample rate; the real one takes any",
            prefix, delay);
    return AJ_OK;
}

static aj_status check_link(const aj_sim_config* config) {
    const aj_waveform* waveform = &config->link.waveform;
    AJ_TRY(aj_waveform_check(waveform));
    AJ_TRY(aj_check_range("rx_antennas", config->rx_antennas, 1, aj_max_rx_antennas(waveform)));
    AJ_TRY(check_spatial(config));
    AJ_TRY(check_multipath(config));
    AJ_TRY(aj_check_range("doppler_hz", config->doppler_hz, 0, waveform->sample_rate / 100));
    if (config->doppler_hz > 0 && config->fading != AJ_SIM_SLOW)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "doppler_hz must be 0 unless the fading is slow");
    if (config->real_receiver && config->fading == AJ_SIM_FAST)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "fading must be awgn or slow for the real receiver: no pilots can follow a "
                       "channel drawn anew for each pair of symbols. Give a Doppler shift instead");
    AJ_TRY(aj_check_range("relay", config->relay, AJ_RELAY_IDEAL, AJ_RELAY_REPEAT));
    AJ_TRY(check_level("relay_gain_db", config->relay_gain_db));
    AJ_TRY(check_level("sr_ebn0_db", config->sr_ebn0_db));
    AJ_TRY(aj_field_conditions_check(&config->field, config->jammer, config->jammer_fades,
                                     config->real_receiver, waveform->sample_rate));
    if (config->field.jammer_doppler_hz > 0 && config->fading == AJ_SIM_FAST)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "jammer_doppler_hz must be 0 when the fading is fast");
    AJ_TRY(check_level("ebj0_db", config->ebj0_db));
    AJ_TRY(aj_check_setting("rho", config->rho));
    AJ_TRY(aj_check_setting("pulse_period", config->pulse_period));
    const double max_cfo =
        waveform->sample_rate * fmin(0.1, 16.0 / (waveform->fft_size + waveform->prefix));
    AJ_TRY(aj_check_range("cfo_hz", config->cfo_hz, -max_cfo, max_cfo));
    return aj_check_setting("clock_ppm", config->clock_ppm);
}

static bool has_repeaters(const aj_sim_config* config) {
    return config->relay == AJ_RELAY_AMPLIFY || config->relay == AJ_RELAY_REPEAT;
}

static aj_status setup_code(aj_sim* self) {
    const aj_sim_config* config = &self->config;
    if (config->block_code.encode) {
        AJ_TRY(aj_block_code_check(&config->block_code));
        if (config->relay != AJ_RELAY_IDEAL && !has_repeaters(config))
            return AJ_FAIL(AJ_ERROR_ARGUMENT, "relay must amplify or repeat with a block code");
        self->k = config->block_code.k;
        self->coded_bits = config->block_code.length;
    } else {
        AJ_REQUIRE(config->link.code);
        AJ_TRY(aj_pool_adopt(&self->pool, aj_retain(config->link.code)));
        self->k = aj_turbo_k(config->link.code);
        self->relays = aj_turbo_relays(config->link.code);
        self->coded_bits = aj_turbo_length(config->link.code);
    }
    if (self->scheme != &aj_codeword_scheme || !has_repeaters(config))
        return AJ_OK;
    if (self->relays)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "code must have 0 relays where the relays amplify or repeat, not %zu",
                       self->relays);
    AJ_TRY(aj_check_range("relays", config->relays, 1,
                          config->link.waveform.spatial ? 1 : AJ_MAX_RELAYS));
    self->relays = (size_t)config->relays;
    self->coded_bits *= 1 + self->relays;
    return AJ_OK;
}

static aj_status setup(aj_sim* self, const aj_scheme* scheme, const aj_sim_config* config) {
    AJ_TRY(check_level("ebn0_db", config->ebn0_db));
    AJ_TRY(aj_check_range("fading", config->fading, AJ_SIM_AWGN, AJ_SIM_SLOW));
    AJ_TRY(aj_check_setting("rician_k", config->field.rician_k));
    AJ_TRY(aj_sim_check_hooks(config, scheme == &aj_turbo_scheme));
    self->scheme = scheme;
    self->config = *config;
    if (config->hooks.paths)
        self->own_paths = AJ_TAKE(&self->pool, aj_complex, AJ_SIM_MAX_PATHS);
    AJ_TRY(aj_pool_status(&self->pool));
    if (scheme != &aj_mcs_scheme)
        AJ_TRY(setup_code(self));
    return scheme->setup(self);
}

aj_status aj_sim_create_turbo(const aj_sim_config* config, aj_sim** sim) {
    AJ_REQUIRE(config);
    AJ_CREATE_SIZED(aj_sim, aj_turbo_scheme.size, sim, setup(self, &aj_turbo_scheme, config));
}

aj_status aj_sim_create_ofdm(const aj_sim_config* config, aj_sim** sim) {
    AJ_REQUIRE(config);
    AJ_TRY(check_link(config));
    const aj_scheme* scheme = config->block_code.encode || has_repeaters(config)
                                  ? &aj_codeword_scheme
                              : config->real_receiver ? &aj_real_link_scheme
                                                      : &aj_ideal_link_scheme;
    AJ_CREATE_SIZED(aj_sim, scheme->size, sim, setup(self, scheme, config));
}

aj_status aj_sim_create_mcs(const aj_sim_config* config, aj_sim** sim) {
    AJ_REQUIRE(config);
    if (config->block_code.encode)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "code cannot be given with mcs, which fixes it");
    aj_sim_config own = *config;
    aj_waveform* waveform = &own.link.waveform;
    *waveform = aj_waveform_defaults();
    waveform->fft_size = AJ_SIM_MCS_FFT_SIZE;
    waveform->prefix = AJ_SIM_MCS_PREFIX;
    waveform->carriers = AJ_SIM_MCS_CARRIERS;
    waveform->tx_antennas = config->link.waveform.tx_antennas;
    waveform->sample_rate = config->link.waveform.sample_rate;
    waveform->key = config->link.waveform.key;
    own.real_receiver = true;
    AJ_TRY(check_link(&own));
    AJ_CREATE_SIZED(aj_sim, aj_mcs_scheme.size, sim, setup(self, &aj_mcs_scheme, &own));
}

void aj_sim_destroy(aj_sim* sim) {
    aj_destroy(sim);
}

static aj_error_count run(aj_sim* sim, uint64_t seed, size_t frames,
                          const aj_sim_observer* observer) {
    aj_error_count count = {0};
    sim->second_source = count;
    aj_random_seed(&sim->random, seed);
    if (sim->scheme->start)
        sim->scheme->start(sim);
    sim->observation.observer = observer;
    frames *= aj_sim_sources(sim);
    /* Format 3 groups its frames into bursts by itself. */
    const size_t group = sim->scheme == &aj_mcs_scheme ? frames : aj_sim_group(sim);
    for (size_t done = 0; done < frames; done += group)
        sim->scheme->run_group(sim, aj_min(group, frames - done), &count);
    sim->observation.observer = NULL;
    return count;
}

aj_error_count aj_sim_run(aj_sim* sim, uint64_t seed, size_t frames) {
    return run(sim, seed, frames, NULL);
}

aj_status aj_sim_run_observed(aj_sim* sim, uint64_t seed, size_t frames,
                              const aj_sim_observer* observer, aj_error_count* count) {
    AJ_REQUIRE(sim);
    AJ_REQUIRE(count);
    if (!observer || !observer->samples || !observer->burst || !observer->hop_gain ||
        !observer->bits)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "observer must have all four functions");
    if (!sim->observation.taps)
        sim->observation.taps = AJ_TAKE(&sim->pool, aj_complex, AJ_SIM_MAX_PATHS);
    AJ_TRY(aj_pool_status(&sim->pool));
    *count = run(sim, seed, frames, observer);
    return AJ_OK;
}

aj_error_count aj_sim_second_source(const aj_sim* sim) {
    return sim->second_source;
}

void aj_sim_count_frames(aj_sim* sim, const uint8_t* sent, const uint8_t* decided, size_t frames,
                         size_t k, aj_error_count* errors) {
    aj_show_bits(&sim->observation, sent, frames * k);
    for (size_t i = 0; i < frames; ++i)
        aj_count_errors(aj_sim_is_second_source(sim, i) ? &sim->second_source : errors,
                        sent + i * k, decided + i * k, k);
}

double aj_sim_draw_jammer_centre(aj_sim* sim) {
    const aj_sim_config* config = &sim->config;
    const double occupied = (config->link.waveform.carriers + 1.0) / config->link.waveform.fft_size;
    const double width = aj_sim_jammer_shape(config).band;
    return (aj_random_uniform(&sim->random) - 0.5) * fmax(occupied - width, 0);
}
