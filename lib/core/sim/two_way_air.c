#include "sim/two_way_air.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "channel/jammer_shape.h"
#include "phy/mcs_phy.h"

#include <string.h>

/* Transceivers want to be asked for their channel at least this often. */
static const double MAX_BLOCK_S = 0.001;
enum { MAX_BLOCK = 2048, MIN_LATENCY = 256, MAX_LATENCY = 1 << 22, NO_CHANNEL = -1 };

/* Each node's oscillator, as a share of the difference between the ends. */
static const double OSCILLATOR_ERRORS[AJ_AIR_NODES] = {0.5, -0.5, 0};

static size_t path_capacity(const aj_two_way_air* air) {
    return 3 * air->latency + 2 * aj_channel_max_output(air->block);
}

static aj_status init_path(aj_two_way_air* air, aj_pool* pool, const aj_two_way_sim_config* config,
                           size_t sender, size_t to) {
    aj_air_path* path = &air->radios[to].from[sender];
    const double error = OSCILLATOR_ERRORS[sender] - OSCILLATOR_ERRORS[to];
    aj_channel_config fading = aj_channel_defaults();
    fading.tx_antennas = (int)air->tx_antennas;
    fading.rx_antennas = (int)air->rx_antennas;
    aj_set_multipath(&fading, config->taps, &config->field);
    fading.fading = config->fading;
    fading.doppler_hz = config->doppler_hz;
    fading.cfo_hz = error * config->cfo_hz;
    fading.clock_ppm = error * config->clock_ppm;
    fading.sample_rate = air->sample_rate;
    path->seed = aj_random_derive(config->seed, 10 * (1 + sender) + to);
    path->channel = NO_CHANNEL;
    AJ_TRY(aj_channel_create(&fading, &path->fading));
    AJ_TRY(aj_pool_adopt(pool, path->fading));
    for (size_t rx = 0; rx < air->rx_antennas; ++rx)
        path->arrivals[rx] = AJ_TAKE(pool, aj_complex, path_capacity(air));
    path->end = air->latency;
    return aj_pool_status(pool);
}

static aj_status init_radio(aj_two_way_air* air, aj_pool* pool, const aj_two_way_sim_config* config,
                            size_t node) {
    aj_air_radio* radio = &air->radios[node];
    for (size_t i = 0; i < AJ_AIR_TUNINGS; ++i)
        radio->tunings[i] = (aj_tuning){0, INT64_MIN / 2};
    radio->is_sending = AJ_TAKE(pool, bool, air->latency);
    aj_disturbance_config disturbance = {.antennas = air->rx_antennas,
                                         .jammer = aj_jammer_defaults(),
                                         .jammer_fades = config->jammer_fades,
                                         .taps = config->taps,
                                         .field = config->field,
                                         .max_samples = air->block};
    disturbance.field.recording = NULL;
    disturbance.jammer.kind = AJ_JAMMER_BARRAGE;
    disturbance.jammer.period = config->pulse_period;
    disturbance.jammer.sample_rate = air->sample_rate;
    disturbance.jammer.frequency_hz = air->sample_rate / 10; /* a tone at 0 would be a DC offset */
    AJ_TRY(aj_disturbance_init(&radio->disturbance, pool, &disturbance));
    aj_random_seed(&radio->random, aj_random_derive(config->seed, node));
    aj_disturbance_start(&radio->disturbance, &radio->random, true, 1);
    for (size_t sender = 0; sender < air->nodes; ++sender)
        if (sender != node)
            AJ_TRY(init_path(air, pool, config, sender, node));
    return AJ_OK;
}

aj_status aj_two_way_air_init(aj_two_way_air* air, aj_pool* pool,
                              const aj_two_way_sim_config* config) {
    const aj_transceiver_config* node = &config->node;
    AJ_TRY(aj_check_setting("transceiver.sample_rate", node->sample_rate));
    AJ_TRY(aj_check_setting("tx_antennas", node->tx_antennas));
    AJ_TRY(aj_check_setting("rx_antennas", node->receiver.rx_antennas));
    AJ_TRY(aj_check_setting("retune_s", node->retune_s));
    AJ_TRY(aj_check_setting("pulse_period", config->pulse_period));
    AJ_TRY(aj_check_range("latency_s", node->latency_s, MIN_LATENCY / node->sample_rate,
                          fmin(1, MAX_LATENCY / node->sample_rate)));
    AJ_TRY(aj_field_conditions_check(&config->field, AJ_JAMMER_BARRAGE, config->jammer_fades, true,
                                     node->sample_rate));
    air->pool = pool;
    air->config = *config;
    air->nodes = config->has_relay ? 3 : 2;
    air->tx_antennas = (size_t)node->tx_antennas;
    air->rx_antennas = (size_t)node->receiver.rx_antennas;
    air->sample_rate = node->sample_rate;
    air->are_paths_static = config->fading == AJ_FADING_STATIC || config->doppler_hz == 0;
    air->retune = llround(node->retune_s * node->sample_rate);
    const size_t latency = (size_t)llround(node->latency_s * node->sample_rate);
    const size_t longest = (size_t)fmin(MAX_BLOCK, MAX_BLOCK_S * node->sample_rate);
    const size_t blocks = aj_max(2, aj_divide_up(latency, longest));
    air->block = aj_divide_up(latency, blocks);
    air->latency = blocks * air->block;
    for (size_t each = 0; each < air->nodes; ++each)
        AJ_TRY(init_radio(air, pool, config, each));
    return aj_two_way_air_set_scene(air, &config->scene);
}

static double snr_of(const aj_two_way_scene* scene, size_t sender, size_t to) {
    if (aj_max(sender, to) == AJ_SIM_RELAY - 1)
        return aj_from_db(scene->relay_snr_db[aj_min(sender, to)]);
    return aj_from_db(sender == 0 ? scene->snr_db : scene->return_snr_db);
}

static bool hears_jammer(const aj_two_way_scene* scene, size_t node) {
    return scene->jammer != AJ_JAMMER_NONE && scene->jammed_nodes >> (node + 1) & 1;
}

static aj_status check_scene(const aj_two_way_scene* scene) {
    AJ_TRY(aj_check_setting("snr_db", scene->snr_db));
    AJ_TRY(aj_check_setting("return_snr_db", scene->return_snr_db));
    AJ_TRY(aj_check_setting("relay_snr_db", scene->relay_snr_db[0]));
    AJ_TRY(aj_check_setting("relay_snr_db", scene->relay_snr_db[1]));
    if (scene->jammer < AJ_JAMMER_NONE || scene->jammer > AJ_JAMMER_RECORDED ||
        scene->jammer == AJ_JAMMER_REACTIVE || scene->jammer == AJ_JAMMER_REPEATING)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "jammer must be none, barrage, partial-band, pulsed, "
                                          "tone, swept, turns, imitator or a recording");
    AJ_TRY(aj_check_setting("jnr_db", scene->jnr_db));
    AJ_TRY(aj_check_setting("rho", scene->rho));
    return aj_check_setting("follows_after_s", scene->follows_after_s);
}

/* Each radio's gain is set for the most that it can hear in this scene. */
static double loudest(const aj_two_way_air* air, size_t node) {
    const aj_two_way_scene* scene = &air->scene;
    const int period = air->radios[node].disturbance.config.jammer.period;
    double power = 0;
    for (size_t sender = 0; sender < air->nodes; ++sender)
        power = sender == node ? power : fmax(power, snr_of(scene, sender, node));
    if (hears_jammer(scene, node))
        power +=
            aj_from_db(scene->jnr_db) / aj_jammer_shape_of(scene->jammer, scene->rho, period).duty;
    return 1 + power;
}

/* The preamble is that of the schemes which have the shortest one. */
static aj_status show_preamble(const aj_two_way_air* air, aj_jammer* imitator) {
    aj_mcs_header header = {AJ_BURST_ONE_WAY, .destination = AJ_ANY_ADDRESS, .blocks = 1};
    while (aj_mcs_of(header.mcs)->depth > 0)
        ++header.mcs;
    const aj_code_block block = {AJ_TAKE(air->pool, uint8_t, aj_block_bits(0) / 8), 0};
    aj_complex* preamble[AJ_MAX_TX_ANTENNAS] = {NULL};
    for (size_t tx = 0; tx < air->tx_antennas; ++tx)
        preamble[tx] = AJ_TAKE(air->pool, aj_complex, AJ_MAX_PIECE_LENGTH);
    aj_mcs_transmitter* sender = NULL;
    AJ_TRY(aj_mcs_transmitter_make(air->pool, air->tx_antennas, &air->config.node.key, &sender));
    aj_mcs_transmitter_begin(sender, &header, NULL, &block, 1);
    const size_t count = aj_mcs_transmitter_play_preamble(sender, preamble, AJ_MAX_PIECE_LENGTH);
    aj_jammer_imitate(imitator, preamble[0], count);
    return AJ_OK;
}

/* Makes a jammer without a shape, unless the radio has it already. */
static aj_status make_jammer(aj_two_way_air* air, size_t node, const aj_two_way_scene* scene) {
    aj_air_radio* radio = &air->radios[node];
    const aj_recording_loop* recording =
        scene->jammer == AJ_JAMMER_RECORDED ? scene->recording : NULL;
    aj_disturbance** kept = &radio->jammers[scene->jammer];
    if (aj_jammer_has_shape(scene->jammer) ||
        (*kept && (*kept)->config.field.recording == recording))
        return AJ_OK;
    aj_disturbance_config config = radio->disturbance.config;
    AJ_TRY(aj_field_conditions_check(&config.field, scene->jammer, config.jammer_fades, true,
                                     air->sample_rate));
    config.jammer.kind = scene->jammer;
    config.field.recording = recording;
    config.field.front_end = (aj_front_end_faults){0};
    aj_disturbance* made = AJ_TAKE(air->pool, aj_disturbance, 1);
    AJ_TRY(aj_pool_status(air->pool));
    AJ_TRY(aj_disturbance_init(made, air->pool, &config));
    /* With the radio's own seed, one station keeps its path when it changes its kind. */
    aj_random random;
    aj_random_seed(&random, aj_random_derive(air->config.seed, node));
    aj_disturbance_start(made, &random, true, 1);
    if (scene->jammer == AJ_JAMMER_IMITATOR)
        AJ_TRY(show_preamble(air, made->jammer));
    *kept = made;
    return AJ_OK;
}

aj_status aj_two_way_air_set_scene(aj_two_way_air* air, const aj_two_way_scene* scene) {
    AJ_TRY(check_scene(scene));
    for (size_t node = 0; node < air->nodes; ++node)
        AJ_TRY(make_jammer(air, node, scene));
    air->scene = *scene;
    for (size_t node = 0; node < air->nodes; ++node) {
        const aj_disturbance* disturbance = &air->radios[node].disturbance;
        const aj_disturbance* other = air->radios[node].jammers[scene->jammer];
        aj_jammer* jammer = (other ? other : disturbance)->jammer;
        AJ_TRY(aj_jammer_set_kind(jammer, scene->jammer));
        AJ_TRY(aj_jammer_set_rho(jammer, scene->rho));
        AJ_TRY(aj_jammer_set_power_db(jammer, scene->jnr_db));
        if (disturbance->front_end)
            AJ_TRY(aj_front_end_set_power_db(disturbance->front_end, aj_to_db(loudest(air, node))));
    }
    return AJ_OK;
}

static const aj_tuning* tuning_at(const aj_air_radio* radio, int64_t time) {
    size_t i = 0;
    while (i + 1 < AJ_AIR_TUNINGS && radio->tunings[i].time > time)
        ++i;
    return &radio->tunings[i];
}

/* How many samples at the start of this block the radio is still deaf and mute for. */
static size_t retuning_samples(const aj_two_way_air* air, const aj_tuning* tuning) {
    const int64_t left = tuning->time + air->retune - air->time;
    return left > 0 ? aj_min((size_t)left, air->block) : 0;
}

static bool is_jammed(const aj_two_way_air* air, int channel) {
    const int64_t delay = llround(air->scene.follows_after_s * air->sample_rate);
    if (delay == 0)
        return air->scene.jammed_channels >> channel & 1;
    return channel == tuning_at(&air->radios[0], air->time - delay - air->retune)->channel;
}

/* Two clocks drift apart. Once that has used up the latency, the path starts level again. */
static void keep_in_step(const aj_two_way_air* air, aj_air_path* path) {
    const size_t held = path->end - path->first;
    const bool has_slipped = held < air->block || held > 2 * air->latency;
    if (!has_slipped && path->first < air->latency / 2)
        return;
    const size_t kept = has_slipped ? aj_min(held, air->latency) : held;
    const size_t length = has_slipped ? air->latency : held;
    for (size_t rx = 0; rx < air->rx_antennas; ++rx) {
        aj_complex* arrivals = path->arrivals[rx];
        memmove(arrivals + length - kept, arrivals + path->end - kept, kept * sizeof *arrivals);
        memset(arrivals, 0, (length - kept) * sizeof *arrivals);
    }
    path->first = 0;
    path->end = length;
    path->lag -= (int64_t)length - (int64_t)held;
}

static void add_sender(aj_two_way_air* air, size_t sender, size_t to, aj_complex* const* heard) {
    aj_air_path* path = &air->radios[to].from[sender];
    const aj_tuning* tuning = tuning_at(&air->radios[sender], air->time);
    const size_t mute = retuning_samples(air, tuning);
    const float gain = (float)sqrt(snr_of(&air->scene, sender, to));
    if (tuning->channel == tuning_at(&air->radios[to], air->time)->channel)
        for (size_t rx = 0; rx < air->rx_antennas; ++rx)
            aj_samples()->scale_add(heard[rx] + mute, path->arrivals[rx] + path->first + mute, gain,
                                    air->block - mute);
    path->first += air->block;
}

void aj_two_way_air_hear(aj_two_way_air* air, size_t node, aj_complex* const* heard) {
    aj_air_radio* radio = &air->radios[node];
    const aj_tuning* tuning = tuning_at(radio, air->time);
    for (size_t rx = 0; rx < air->rx_antennas; ++rx)
        aj_random_noise(&radio->random, 1, heard[rx], air->block);
    for (size_t sender = 0; sender < air->nodes; ++sender)
        if (sender != node) {
            keep_in_step(air, &radio->from[sender]);
            add_sender(air, sender, node, heard);
        }
    const bool is_jamming = hears_jammer(&air->scene, node) && is_jammed(air, tuning->channel);
    aj_disturbance* other = radio->jammers[air->scene.jammer];
    if (other && is_jamming)
        aj_disturb(other, NULL, heard, air->block);
    radio->disturbance.is_jamming = is_jamming && !other;
    aj_disturb(&radio->disturbance, NULL, heard, air->block);

    const size_t deaf = retuning_samples(air, tuning);
    const bool* is_sending = radio->is_sending + air->time % (int64_t)air->latency;
    for (size_t rx = 0; rx < air->rx_antennas; ++rx)
        for (size_t n = 0; n < air->block; ++n)
            if (n < deaf || is_sending[n])
                heard[rx][n] = 0;
}

static void carry(const aj_two_way_air* air, aj_air_path* path, const aj_complex* const* sent,
                  int channel) {
    /* Static paths are as they were when a node returns to a channel. Others have moved on. */
    if (channel != path->channel) {
        const uint64_t seed = aj_random_derive(path->seed, (uint64_t)channel);
        aj_channel_reset(path->fading,
                         air->are_paths_static ? seed : aj_random_derive(seed, (uint64_t)air->time),
                         0);
        path->channel = channel;
        /* What the reset took out of its filters was silence, and must not shorten the path. */
        for (size_t rx = 0; path->lag > 0 && rx < air->rx_antennas; ++rx)
            memset(path->arrivals[rx] + path->end, 0, (size_t)path->lag * sizeof(aj_complex));
        path->end = (size_t)((int64_t)path->end + path->lag);
        path->lag = 0;
    }
    aj_complex* out[AJ_MAX_RX_ANTENNAS];
    for (size_t rx = 0; rx < air->rx_antennas; ++rx)
        out[rx] = path->arrivals[rx] + path->end;
    const size_t written = aj_channel_apply(path->fading, sent, air->block, out);
    path->end += written;
    path->lag += (int64_t)air->block - (int64_t)written;
}

void aj_two_way_air_send(aj_two_way_air* air, size_t node, const aj_complex* const* sent,
                         int channel) {
    aj_air_radio* radio = &air->radios[node];
    bool* is_sending = radio->is_sending + air->time % (int64_t)air->latency;
    for (size_t n = 0; n < air->block; ++n)
        is_sending[n] = sent[0][n] != 0;
    for (size_t to = 0; to < air->nodes; ++to)
        if (to != node)
            carry(air, &air->radios[to].from[node], sent, radio->tunings[0].channel);
    if (channel == radio->tunings[0].channel)
        return;
    memmove(radio->tunings + 1, radio->tunings, (AJ_AIR_TUNINGS - 1) * sizeof(aj_tuning));
    radio->tunings[0] = (aj_tuning){channel, air->time + (int64_t)(air->block + air->latency)};
}
