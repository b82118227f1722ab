#include "base/numeric.h"
#include "sim/two_way_air.h"

#include <string.h>

/* The numbered packets from one end to the other. */
typedef struct {
    uint64_t seed;
    uint64_t sent;
    uint64_t delivered;
} flow;

struct aj_two_way_sim {
    aj_pool pool;
    aj_two_way_air air;
    aj_transceiver* nodes[AJ_AIR_NODES];
    aj_complex* heard[AJ_MAX_RX_ANTENNAS];
    aj_complex* sent[AJ_MAX_TX_ANTENNAS];
    flow flows[2];
    size_t flow_count;
    uint8_t* packet;
    size_t packet_bytes;
    uint64_t wrong_packets;
};

aj_two_way_sim_config aj_two_way_sim_defaults(void) {
    const double snr_db = aj_default("two_way_lab.snr_db");
    return (aj_two_way_sim_config){
        .node = aj_transceiver_defaults(),
        .scene = {.snr_db = snr_db,
                  .return_snr_db = snr_db,
                  .relay_snr_db = {snr_db, snr_db},
                  AJ_DEFAULT(jnr_db),
                  AJ_DEFAULT(rho),
                  .jammed_nodes = ~0U,
                  .jammed_channels = 1},
        .fading = AJ_FADING_DOPPLER,
        AJ_DEFAULT(taps),
        AJ_DEFAULT_OF(doppler_hz, "two_way_lab.doppler_hz"),
        AJ_DEFAULT_OF(cfo_hz, "two_way_lab.cfo_hz"),
        AJ_DEFAULT_OF(clock_ppm, "two_way_lab.clock_ppm"),
        AJ_DEFAULT(pulse_period),
        .field = {AJ_DEFAULT_OF(profile, "two_way_lab.profile"), AJ_DEFAULT(delay_spread_s),
                  AJ_DEFAULT(sweep_period), AJ_DEFAULT(stations), AJ_DEFAULT(turn_length),
                  AJ_DEFAULT(piece_length)},
        AJ_DEFAULT(packet_bytes),
        AJ_DEFAULT(seed),
    };
}

static aj_status create_node(aj_two_way_sim* self, const aj_two_way_sim_config* config,
                             int address) {
    aj_transceiver_config node = config->node;
    const bool is_relay = address == AJ_SIM_RELAY;
    node.address = address;
    node.peer = address == AJ_SIM_FIRST_END ? AJ_SIM_SECOND_END : AJ_SIM_FIRST_END;
    node.relay = config->has_relay && !is_relay ? AJ_SIM_RELAY : AJ_NO_ADDRESS;
    node.relay_for[0] = is_relay ? AJ_SIM_FIRST_END : AJ_NO_ADDRESS;
    node.relay_for[1] = is_relay ? AJ_SIM_SECOND_END : AJ_NO_ADDRESS;
    node.latency_s = (double)self->air.latency / node.sample_rate;
    node.amplitude = 1;
    node.seed = aj_random_derive(config->seed, 100 + (uint64_t)address) | 1;
    node.on_sent = NULL;
    node.on_heard = NULL;
    AJ_TRY(aj_transceiver_create(&node, &self->nodes[address - 1]));
    return aj_pool_adopt(&self->pool, self->nodes[address - 1]);
}

static aj_status set_up(aj_two_way_sim* self, const aj_two_way_sim_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("packet_bytes", config->packet_bytes));
    AJ_TRY(aj_two_way_air_init(&self->air, &self->pool, config));
    for (size_t node = 0; node < self->air.nodes; ++node)
        AJ_TRY(create_node(self, config, (int)node + 1));
    for (size_t rx = 0; rx < self->air.rx_antennas; ++rx)
        self->heard[rx] = AJ_TAKE(&self->pool, aj_complex, self->air.block);
    for (size_t tx = 0; tx < self->air.tx_antennas; ++tx)
        self->sent[tx] = AJ_TAKE(&self->pool, aj_complex, self->air.block);
    self->flow_count = config->both_ways ? 2 : 1;
    for (size_t end = 0; end < self->flow_count; ++end)
        self->flows[end].seed = aj_random_derive(config->seed, 200 + end);
    self->packet_bytes = (size_t)config->packet_bytes;
    self->packet = AJ_TAKE(&self->pool, uint8_t, self->packet_bytes + sizeof(uint64_t));
    return aj_pool_status(&self->pool);
}

aj_status aj_two_way_sim_create(const aj_two_way_sim_config* config, aj_two_way_sim** sim) {
    AJ_CREATE(aj_two_way_sim, sim, set_up(self, config));
}

void aj_two_way_sim_destroy(aj_two_way_sim* sim) {
    aj_destroy(sim);
}

aj_status aj_two_way_sim_set_scene(aj_two_way_sim* sim, const aj_two_way_scene* scene) {
    AJ_REQUIRE(scene);
    return aj_two_way_air_set_scene(&sim->air, scene);
}

static const uint8_t* make_packet(aj_two_way_sim* self, const flow* traffic, uint64_t number) {
    const uint64_t seed = aj_random_derive(traffic->seed, number);
    for (size_t at = 0; at < self->packet_bytes; at += sizeof(uint64_t)) {
        const uint64_t word = aj_random_derive(seed, at);
        memcpy(self->packet + at, &word, sizeof word);
    }
    return self->packet;
}

static void move_packets(aj_two_way_sim* self, size_t from) {
    flow* traffic = &self->flows[from];
    while (aj_transceiver_has_room(self->nodes[from], self->packet_bytes))
        aj_transceiver_send(self->nodes[from], make_packet(self, traffic, traffic->sent++),
                            self->packet_bytes, 0);
    size_t length = 0;
    for (const uint8_t* bytes; (bytes = aj_transceiver_receive(self->nodes[1 - from], &length));) {
        const uint8_t* expected = make_packet(self, traffic, traffic->delivered++);
        self->wrong_packets += length != self->packet_bytes || memcmp(bytes, expected, length) != 0;
    }
}

void aj_two_way_sim_run_until(aj_two_way_sim* sim, int64_t time) {
    for (aj_two_way_air* air = &sim->air; air->time < time; aj_two_way_air_advance(air)) {
        for (size_t node = 0; node < air->nodes; ++node) {
            aj_two_way_air_hear(air, node, sim->heard);
            aj_transceiver_work(sim->nodes[node], (const aj_complex* const*)sim->heard, sim->sent,
                                air->block);
            aj_two_way_air_send(air, node, (const aj_complex* const*)sim->sent,
                                aj_transceiver_read_tuning(sim->nodes[node]).channel);
        }
        for (size_t from = 0; from < sim->flow_count; ++from)
            move_packets(sim, from);
    }
}

const aj_transceiver* aj_two_way_sim_node(const aj_two_way_sim* sim, int address) {
    return address >= 1 && (size_t)address <= sim->air.nodes ? sim->nodes[address - 1] : NULL;
}

uint64_t aj_two_way_sim_wrong_packets(const aj_two_way_sim* sim) {
    return sim->wrong_packets;
}
