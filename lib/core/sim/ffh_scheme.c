#include "sim/ffh_scheme.h"

#include "base/numeric.h"
#include "ffh/mfsk.h"
#include "vlc/codebook.h"
#include "vlc/length_fields.h"

#include <string.h>

enum { CLIP_TRIALS = 8192 };

static aj_status check_air(const aj_ffh_sim_config* config) {
    AJ_TRY(aj_field_conditions_check(&config->field, config->jammer, config->jammer_fades,
                                     config->real_receiver, config->waveform.sample_rate));
    if (config->doppler_hz != 0 && !config->slow_fading)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "doppler_hz must be 0 unless the fading is slow");
    const bool is_the_papers = config->rx_antennas <= 1 && !config->jammer_fades &&
                               !config->slow_fading &&
                               (!config->jammer || config->jammer == AJ_JAMMER_PARTIAL_BAND);
    if (config->field.rician_k > 0 && !config->slow_fading)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "rician_k must be 0 for ffh unless the fading is slow");
    if (config->methods_off && !config->real_receiver)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "methods_off needs a real receiver");
    if (!config->real_receiver && !is_the_papers)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "receiver must be real for ffh with several antennas, slow fading, a faded "
                       "jammer, or a jammer other than partial-band");
    return config->jammer == AJ_JAMMER_PULSED
               ? aj_check_setting("pulse_period", config->pulse_period)
               : AJ_OK;
}

static aj_status check(const aj_ffh_sim_config* config) {
    AJ_TRY(aj_ffh_code_check(&config->code));
    AJ_TRY(config->real_receiver ? aj_ffh_waveform_check(&config->waveform)
                                 : aj_mfsk_check(config->waveform.m, config->waveform.hops));
    AJ_TRY(check_air(config));
    AJ_TRY(aj_check_range("metric", config->metric, AJ_METRIC_MIXTURE, AJ_METRIC_CLIPPED));
    AJ_TRY(aj_check_setting("ffh_sweep.iterations", config->iterations));
    AJ_TRY(aj_check_range("rate", config->rate, 0, 1));
    AJ_TRY(aj_check_setting("ffh_sweep.ebn0_db", config->ebn0_db));
    AJ_TRY(aj_check_setting("ebnj_db", config->ebnj_db));
    return config->rho ? aj_check_setting("ffh_sweep.rho", config->rho) : AJ_OK;
}

/* The signal and jammer levels, in units of the noise. */
static aj_mfsk_levels levels_of(const aj_ffh_sim_config* config) {
    const double rate = config->rate ? config->rate : aj_ffh_code_rate(&config->code);
    const double signal = (double)aj_tone_bits(config->waveform.m) * rate *
                          aj_from_db(config->ebn0_db) / config->waveform.hops;
    const double jammer =
        config->rho ? aj_from_db(config->ebn0_db - config->ebnj_db) / config->rho : 0;
    return (aj_mfsk_levels){{1, 1 + jammer}, {signal, signal}, config->rho};
}

static void decode(aj_ffh_sim* self, const aj_vlc_lengths* lengths, const float* metrics) {
    aj_ffh_decode(self->codec, lengths, metrics, self->config.iterations, self->config.early_stop,
                  self->symbols);
    self->was_heard = true;
}

static void on_burst(void* context, const aj_ffh_burst* burst) {
    aj_ffh_sim* self = context;
    aj_vlc_lengths lengths;
    if (aj_ffh_read_lengths(self->codec, burst->header.side, burst->header.tones, &lengths))
        decode(self, &lengths, burst->metrics);
}

void aj_ffh_sim_draw_frame(aj_ffh_sim* sim) {
    const size_t count = (size_t)sim->config.code.symbols;
    do {
        if (sim->codec->vlc_decoder)
            aj_vlc_draw_symbols(&sim->codec->vlc, &sim->sim.random, sim->symbols, count);
        else
            for (size_t i = 0; i < count; ++i)
                sim->symbols[i] = aj_random_next(&sim->sim.random) & 15;
        sim->tone_count = aj_ffh_encode(sim->codec, sim->symbols, &sim->lengths, sim->tones);
    } while (!sim->tone_count);
    memcpy(sim->sent, sim->codec->bits, sim->codec->outer_bits);
}

void aj_ffh_sim_draw_metrics(aj_ffh_sim* sim) {
    enum { GROUP = 8 };
    const size_t m = (size_t)sim->detector.m;
    for (size_t first = 0; first < sim->tone_count; first += GROUP) {
        const size_t count = aj_min(GROUP, sim->tone_count - first);
        float energies[GROUP * AJ_MAX_HOPS * AJ_MAX_TONES];
        for (size_t i = 0; i < count; ++i)
            aj_mfsk_draw(&sim->detector, &sim->sim.random, sim->tones[first + i], sim->config.fades,
                         energies + i * m * (size_t)sim->detector.hops);
        aj_mfsk_weigh(&sim->detector, energies, count, sim->metrics + first * m);
    }
}

static void run_group(aj_sim* sim, size_t frames, aj_error_count* errors) {
    aj_ffh_sim* self = (aj_ffh_sim*)sim;
    for (size_t frame = 0; frame < frames; ++frame) {
        aj_ffh_sim_draw_frame(self);
        const size_t counted = aj_ffh_counted_bits(self->codec);
        self->was_heard = false;
        if (self->config.real_receiver) {
            aj_ffh_header header = {.tones = self->tone_count};
            if (self->config.waveform.key.is_set)
                header.frame.sequence = (uint16_t)aj_random_next(&sim->random);
            aj_lengths_to_fields(&self->codec->vlc, &self->lengths, header.side);
            aj_ffh_air_send(&self->air, &sim->random, &header, self->tones);
        } else {
            aj_ffh_sim_draw_metrics(self);
            decode(self, &self->lengths, self->metrics);
        }
        aj_show_bits(&sim->observation, self->sent, counted);
        aj_count_errors(errors, self->sent, self->was_heard ? self->codec->bits : NULL, counted);
    }
}

static void start(aj_sim* sim) {
    aj_ffh_sim* self = (aj_ffh_sim*)sim;
    if (self->config.real_receiver)
        aj_ffh_air_start(&self->air, &sim->random);
}

static const aj_scheme SCHEME = {sizeof(aj_ffh_sim), NULL, run_group, start};

static aj_status setup(aj_ffh_sim* self, const aj_ffh_sim_config* config) {
    const int m = config->waveform.m;
    self->sim.scheme = &SCHEME;
    self->config = *config;
    AJ_TRY(aj_ffh_codec_create(&config->code, m, &self->codec));
    AJ_TRY(aj_pool_adopt(&self->sim.pool, self->codec));
    AJ_TRY(aj_check_range("helper_threads", config->helper_threads, 0, AJ_MAX_THREADS - 1));
    AJ_TRY(aj_ffh_codec_set_threads(self->codec, 1 + config->helper_threads));
    self->config.code = self->codec->code;
    self->detector =
        (aj_mfsk_detector){m, config->waveform.hops, config->metric, levels_of(config), 0};
    const size_t most = aj_ffh_codec_most_tones(self->codec);
    aj_pool* pool = &self->sim.pool;
    self->symbols = AJ_TAKE(pool, uint8_t, (size_t)config->code.symbols);
    self->tones = AJ_TAKE(pool, uint8_t, most);
    self->sent = AJ_TAKE(pool, uint8_t, self->codec->max_bits);
    if (config->real_receiver) {
        const aj_ffh_format format = {config->waveform, most,
                                      aj_length_field_count(&self->codec->vlc)};
        const aj_ffh_listener listener = {
            config->metric,
            config->excision,
            fmax(fabs(config->cfo_hz), aj_receiver_defaults().max_cfo_hz),
            on_burst,
            self,
            config->rx_antennas,
            config->methods_off};
        self->air.observation = &self->sim.observation;
        return aj_ffh_air_init(&self->air, pool, &self->config, &self->detector.levels, &format,
                               &listener);
    }
    if (config->metric == AJ_METRIC_CLIPPED)
        self->detector.clip = aj_mfsk_best_clip(&self->detector, CLIP_TRIALS);
    self->metrics = AJ_TAKE(pool, float, most*(size_t)m);
    return aj_pool_status(pool);
}

aj_status aj_sim_create_ffh(const aj_ffh_sim_config* config, aj_sim** sim) {
    AJ_REQUIRE(config);
    AJ_TRY(check(config));
    AJ_CREATE_SIZED(aj_sim, SCHEME.size, sim, setup((aj_ffh_sim*)self, config));
}
