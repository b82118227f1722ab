#include "sim/disturbance.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/jammer_shape.h"

#include <string.h>

static bool is_perfect(const aj_front_end_faults* faults) {
    return faults->iq_image_db == 0 && faults->compression_db == 0 &&
           faults->phase_noise_deg == 0 && faults->adc_bits == 0;
}

static bool has_own_antennas(const aj_field_conditions* field, aj_jammer_kind jammer) {
    return jammer == AJ_JAMMER_RECORDED && field->recording &&
           aj_recording_loop_antennas(field->recording) > 1;
}

static aj_status check_turns(const aj_field_conditions* field, bool jammer_fades) {
    if (!jammer_fades)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "jammer_path must be faded for stations that take turns: "
                                          "only their paths tell them apart");
    AJ_TRY(aj_check_setting("stations", field->stations));
    return aj_check_setting("turn_length", field->turn_length);
}

aj_status aj_field_conditions_check(const aj_field_conditions* field, aj_jammer_kind jammer,
                                    bool jammer_fades, bool is_real, double sample_rate) {
    AJ_TRY(aj_check_range("jammer", jammer, AJ_JAMMER_NONE, AJ_JAMMER_RECORDED));
    AJ_TRY(aj_check_range("jammer_doppler_hz", field->jammer_doppler_hz, 0, sample_rate / 100));
    if (field->jammer_doppler_hz > 0 && !jammer_fades)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "jammer_doppler_hz must be 0 unless the jammer's path is faded");
    if (field->jammer_doppler_hz > 0 && has_own_antennas(field, jammer))
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "jammer_doppler_hz must be 0 for a recording of several "
                                          "antennas, which is added as it is");
    if (!is_real && (!aj_jammer_has_shape(jammer) || !is_perfect(&field->front_end)))
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "receiver must be real for %s: the ideal one has no time samples",
                       aj_jammer_has_shape(jammer)     ? "the faults of a front end"
                       : jammer <= AJ_JAMMER_REPEATING ? "a swept, reactive or repeating jammer"
                                                       : "turns, an imitator or a recording");
    if (jammer == AJ_JAMMER_TURNS)
        AJ_TRY(check_turns(field, jammer_fades));
    if (jammer == AJ_JAMMER_SWEPT)
        AJ_TRY(aj_check_setting("sweep_period", field->sweep_period));
    return aj_check_setting("jammer_delay", field->jammer_delay);
}

void aj_set_multipath(aj_channel_config* channel, int taps, const aj_field_conditions* field) {
    channel->taps = taps;
    channel->profile = field->profile;
    channel->delay_spread_s = field->delay_spread_s;
    channel->rician_k = field->rician_k;
}

static aj_status create_jammer(aj_disturbance* self, aj_pool* pool) {
    const aj_disturbance_config* config = &self->config;
    aj_jammer_config jammer = config->jammer;
    const bool has_path = config->jammer_fades && !has_own_antennas(&config->field, jammer.kind);
    jammer.outputs = has_path ? 1 : (int)config->antennas;
    jammer.piece_length = config->field.piece_length;
    jammer.recording = config->field.recording;
    jammer.delay = config->field.jammer_delay;
    if (jammer.kind == AJ_JAMMER_SWEPT)
        jammer.period = config->field.sweep_period;
    if (jammer.kind == AJ_JAMMER_TURNS) {
        jammer.outputs = config->field.stations;
        jammer.period = config->field.turn_length;
    }
    AJ_TRY(aj_jammer_create(&jammer, &self->jammer));
    AJ_TRY(aj_pool_adopt(pool, self->jammer));
    self->outputs = (size_t)jammer.outputs;
    if (!has_path)
        return AJ_OK;
    for (int station = 0; station < jammer.outputs; ++station)
        self->sent[station] = AJ_TAKE(pool, aj_complex, config->max_samples);
    AJ_TRY(aj_pool_status(pool));
    aj_channel_config path = aj_channel_defaults();
    path.tx_antennas = jammer.outputs;
    path.rx_antennas = (int)config->antennas;
    aj_set_multipath(&path, config->taps, &config->field);
    path.doppler_hz = config->field.jammer_doppler_hz;
    path.fading = path.doppler_hz > 0 ? AJ_FADING_DOPPLER : AJ_FADING_STATIC;
    path.sample_rate = jammer.sample_rate;
    AJ_TRY(aj_channel_create(&path, &self->path));
    return aj_pool_adopt(pool, self->path);
}

aj_status aj_disturbance_init(aj_disturbance* disturbance, aj_pool* pool,
                              const aj_disturbance_config* config) {
    disturbance->config = *config;
    for (size_t rx = 0; rx < config->antennas; ++rx)
        disturbance->jamming[rx] = AJ_TAKE(pool, aj_complex, config->max_samples);
    AJ_TRY(aj_pool_status(pool));
    AJ_TRY(create_jammer(disturbance, pool));
    for (int tx = 0; config->hook_samples && tx < config->jammer.inputs; ++tx)
        disturbance->slot[tx] = AJ_TAKE(pool, aj_complex, config->hook_samples);
    for (size_t output = 0; config->hook_samples && output < disturbance->outputs; ++output)
        disturbance->hooked[output] = AJ_TAKE(pool, aj_complex, config->hook_samples);
    AJ_TRY(aj_pool_status(pool));
    if (is_perfect(&config->field.front_end))
        return AJ_OK;
    aj_front_end_config radio = aj_front_end_defaults();
    radio.antennas = (int)config->antennas;
    radio.faults = config->field.front_end;
    radio.sample_rate = config->jammer.sample_rate;
    AJ_TRY(aj_front_end_create(&radio, &disturbance->front_end));
    return aj_pool_adopt(pool, disturbance->front_end);
}

void aj_disturbance_start(aj_disturbance* disturbance, aj_random* random, bool is_jamming,
                          double other_power) {
    const aj_jammer_config* jammer = &disturbance->config.jammer;
    disturbance->is_jamming = is_jamming && jammer->kind != AJ_JAMMER_NONE;
    if (disturbance->is_jamming)
        aj_jammer_reset(disturbance->jammer, aj_random_next(random));
    if (disturbance->is_jamming && disturbance->path)
        aj_channel_reset(disturbance->path, aj_random_next(random), 0);
    if (!disturbance->front_end)
        return;
    const double pulse_power = aj_from_db(jammer->power_db) /
                               aj_jammer_shape_of(jammer->kind, jammer->rho, jammer->period).duty;
    aj_front_end_reset(disturbance->front_end, aj_random_next(random));
    aj_front_end_set_power_db(disturbance->front_end,
                              aj_to_db(other_power + (disturbance->is_jamming ? pulse_power : 0)));
}

void aj_disturbance_call_jammer(aj_disturbance* disturbance, const aj_sim_hooks* hooks,
                                size_t count) {
    for (size_t output = 0; output < disturbance->outputs; ++output)
        hooks->jammer(hooks->context, (const aj_complex* const*)disturbance->slot, count,
                      disturbance->hooked[output]);
    for (int tx = 0; tx < disturbance->config.jammer.inputs; ++tx)
        memset(disturbance->slot[tx], 0, disturbance->config.hook_samples * sizeof(aj_complex));
    disturbance->hooked_used = 0;
}

static void play_hooked(aj_disturbance* self, aj_complex* const* out, size_t count) {
    const float amplitude = (float)sqrt(aj_from_db(self->config.jammer.power_db));
    for (size_t output = 0; output < self->outputs; ++output)
        aj_samples()->scale(out[output], self->hooked[output] + self->hooked_used, amplitude,
                            count);
    self->hooked_used += count;
}

static void jam(aj_disturbance* self, const aj_complex* const* sent, aj_complex* const* received,
                size_t count) {
    aj_complex* const* out = self->path ? self->sent : self->jamming;
    if (self->config.hook_samples)
        play_hooked(self, out, count);
    else
        aj_jammer_answer(self->jammer, sent, out, count);
    if (self->path)
        aj_channel_apply(self->path, (const aj_complex* const*)self->sent, count, self->jamming);
    for (size_t rx = 0; rx < self->config.antennas; ++rx)
        aj_samples()->scale_add(received[rx], self->jamming[rx], 1, count);
}

void aj_disturb(aj_disturbance* disturbance, const aj_complex* const* sent,
                aj_complex* const* received, size_t count) {
    if (disturbance->is_jamming)
        jam(disturbance, sent, received, count);
    if (disturbance->front_end)
        aj_front_end_apply(disturbance->front_end, (const aj_complex* const*)received, count,
                           received);
}
