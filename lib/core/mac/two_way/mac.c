#include "mac/two_way/state.h"

#include "base/numeric.h"
#include "crypto/keystream.h"

static const double GOODPUT_S = 0.25; /* the time constant of the goodput's average */
static const double RETUNE_SLACK_S =
    0.002; /* for the call of work() in which a retune is decided */
enum { MIN_RETUNE_SLACK = 4096 + 2 * AJ_TICK, METERING_STEPS = 16, OFFERED_TURNS = 3 };

static void assign_roles(aj_mac* mac, const aj_transceiver_config* config) {
    const bool is_relay = config->relay_for[0] != AJ_NO_ADDRESS;
    const int one = is_relay ? config->relay_for[0] : config->address;
    const int other = is_relay ? config->relay_for[1] : config->peer;
    mac->addresses[AJ_LEADER] = one < other ? one : other;
    mac->addresses[AJ_FOLLOWER] = one < other ? other : one;
    mac->addresses[AJ_RELAY] = is_relay ? config->address : config->relay;
    mac->role = is_relay ? AJ_RELAY : one < other ? AJ_LEADER : AJ_FOLLOWER;
}

static void init_tuner(aj_mac* mac, const aj_transceiver_config* config) {
    aj_tuner* tuner = &mac->tuner;
    *tuner = (aj_tuner){.count = config->channels,
                        .move_at = AJ_NEVER,
                        .gap = aj_seconds(mac, config->retune_s) +
                               aj_later(aj_seconds(mac, RETUNE_SLACK_S), MIN_RETUNE_SLACK),
                        .second = aj_seconds(mac, 1),
                        .is_keyed = config->key.is_set};
    const uint64_t seed =
        config->seed && !tuner->is_keyed ? config->seed : aj_unpredictable_number();
    aj_random_seed(&tuner->random, aj_random_derive(seed, (uint64_t)config->address));
    /* Nodes that start together meet on the first channel, as if they had fallen back to it. */
    const int64_t latency = aj_seconds(mac, config->latency_s);
    aj_caller_begin(&mac->leader.caller, tuner, 0, 0, latency, false);
    mac->follower.listener.scans = mac->role == AJ_FOLLOWER && aj_has_relay(mac);
    mac->follower.listener.leave_at = mac->leader.caller.stay_until;
}

aj_status aj_mac_make(aj_pool* pool, const aj_transceiver_config* config,
                      const aj_mac_options* options, aj_mac** result) {
    aj_mac* mac = *result = AJ_TAKE(pool, aj_mac, 1);
    AJ_TRY(aj_pool_status(pool));
    mac->config = *config;
    mac->config.key = (aj_key){.is_set = config->key.is_set};
    mac->options = *options;
    mac->schemes = aj_mcs_count(config->tx_antennas, 2);
    assign_roles(mac, config);
    init_tuner(mac, config);
    const uint64_t identity = aj_tuner_random(&mac->tuner);
    const uint64_t first_tick = (uint32_t)aj_tuner_random(&mac->tuner);
    aj_credentials_init(&mac->credentials, &config->key, mac->addresses, mac->role, identity,
                        options->first_tick ? options->first_tick : first_tick,
                        config->sample_rate);
    mac->is_calling = true;
    for (aj_role role = 0; role < AJ_ROLES; ++role)
        mac->neighbours[role].misses = AJ_MAX_MISSES;
    if (mac->role != AJ_RELAY)
        aj_outbox_init(&mac->outbox, pool, options->window, &mac->counters);
    for (aj_role stream = AJ_LEADER; stream <= AJ_FOLLOWER; ++stream)
        if (stream != mac->role)
            aj_inbox_init(&mac->inboxes[stream], pool, options->window, mac->role == AJ_RELAY);
    mac->status = (aj_transceiver_status){.tx_mcs = -1,
                                          .rx_mcs = -1,
                                          .sinr_db = NAN,
                                          .quality = {.snr_db = NAN, .js_db = NAN, .cfo_hz = NAN}};
    AJ_TRY(aj_pool_status(pool));
    return aj_harq_pool_init(&mac->soft, pool, options->soft_buffers);
}

static void meter(aj_mac* mac) {
    const double elapsed_s = (double)(mac->now - mac->metered.time) / mac->config.sample_rate;
    if (elapsed_s < GOODPUT_S / METERING_STEPS)
        return;
    const double weight = 1 - exp(-elapsed_s / GOODPUT_S);
    const double sent = (double)(mac->counters.bytes_acknowledged - mac->metered.acknowledged);
    const double arrived = (double)(mac->bytes_arrived - mac->metered.arrived);
    mac->status.tx_goodput_bps += weight * (8 * sent / elapsed_s - mac->status.tx_goodput_bps);
    mac->status.rx_goodput_bps += weight * (8 * arrived / elapsed_s - mac->status.rx_goodput_bps);
    const double elapsed = (double)(mac->now - mac->metered.time);
    const double pushed = (double)(mac->outbox.pushed_bytes - mac->metered.pushed);
    if (mac->role != AJ_RELAY)
        mac->offered +=
            (1 - exp(-elapsed / (OFFERED_TURNS * (double)aj_turn_length(mac, mac->role)))) *
            (pushed / elapsed - mac->offered);
    mac->metered.pushed = mac->outbox.pushed_bytes;
    mac->metered.time = mac->now;
    mac->metered.acknowledged = mac->counters.bytes_acknowledged;
    mac->metered.arrived = mac->bytes_arrived;
}

static void watch_contact(aj_mac* mac) {
    const bool is_connected = !mac->is_calling && aj_session_is_agreed(mac) &&
                              (mac->role == AJ_LEADER || mac->now < mac->follower.contact_until);
    mac->counters.outages += mac->status.is_connected && !is_connected;
    mac->status.is_connected = is_connected;
    mac->status.has_heard_peer |= is_connected;
}

const aj_mac_burst* aj_mac_poll(aj_mac* mac, int64_t now, int64_t air) {
    mac->now = now;
    mac->air = air;
    meter(mac);
    watch_contact(mac);
    aj_outbox_expire(&mac->outbox, now);
    aj_slots_expire(mac);
    if (air < mac->busy_until || mac->tuner.ready_at == AJ_NEVER)
        return NULL;
    if (mac->role == AJ_LEADER)
        aj_leader_poll(mac);
    else
        aj_follower_poll(mac);
    aj_slot* own = aj_slots_find(mac, mac->role);
    return own && air >= own->start && air >= mac->tuner.ready_at ? aj_compose(mac, own) : NULL;
}

int aj_mac_wanted_channel(const aj_mac* mac) {
    return mac->tuner.ready_at == AJ_NEVER ? mac->tuner.current : -1;
}

void aj_mac_note_retune(aj_mac* mac, int64_t ready_at) {
    mac->tuner.ready_at = ready_at;
    mac->status.channel = mac->tuner.current;
    ++mac->counters.channel_changes;
}

/* Bytes in each sample, of which a busy peer takes half. */
static double draining_rate(const aj_mac* mac) {
    const double rate = aj_stream_rate(mac, mac->role);
    const bool is_shared = 4 * mac->status.rx_goodput_bps > mac->status.tx_goodput_bps + 1;
    return is_shared ? rate / 2 : rate;
}

static double queue_delay(const aj_mac* mac) {
    const size_t bytes = aj_outbox_unsent(&mac->outbox) + aj_arq_due_bytes(&mac->arqs[mac->role]);
    return (double)bytes / draining_rate(mac);
}

/* The queue may always hold one turn, since a slow scheme's turn can outlast any limit. */
bool aj_mac_has_room(const aj_mac* mac, size_t length) {
    if (mac->role == AJ_RELAY || length > AJ_MAX_PACKET_BYTES ||
        !aj_outbox_has_memory(&mac->outbox, length))
        return false;
    const double limit = mac->config.max_queue_s * mac->config.sample_rate;
    const double delay = queue_delay(mac);
    return limit == 0 || delay <= limit || delay <= 1.2 * (double)aj_turn_length(mac, mac->role);
}

bool aj_mac_send(aj_mac* mac, const uint8_t* bytes, size_t length, double deadline_s) {
    const bool has_room = aj_mac_has_room(mac, length);
    if (has_room)
        aj_outbox_push(&mac->outbox, bytes, length,
                       deadline_s > 0 ? mac->now + aj_seconds(mac, deadline_s) : AJ_NEVER);
    mac->counters.packets_refused += !has_room;
    return has_room;
}

const uint8_t* aj_mac_receive(aj_mac* mac, size_t* length) {
    *length = 0;
    const uint8_t* packet = mac->role == AJ_RELAY
                                ? NULL
                                : aj_inbox_fetch(&mac->inboxes[aj_other_end(mac->role)], length);
    mac->counters.packets_delivered += packet != NULL;
    mac->counters.bytes_delivered += *length;
    return packet;
}

aj_transceiver_counters aj_mac_read_counters(const aj_mac* mac) {
    return mac->counters;
}

aj_transceiver_status aj_mac_read_status(const aj_mac* mac) {
    const bool is_relay = mac->role == AJ_RELAY;
    const double trip = is_relay ? fmax(mac->arqs[0].round_trip, mac->arqs[1].round_trip)
                                 : mac->arqs[mac->role].round_trip;
    aj_transceiver_status status = mac->status;
    status.is_all_acknowledged = mac->outbox.packets == 0;
    status.round_trip_s = trip > 0 ? trip / mac->config.sample_rate : NAN;
    status.route = mac->is_relayed ? AJ_ROUTE_RELAYED : AJ_ROUTE_DIRECT;
    status.queued_packets = mac->outbox.packets;
    status.queued_bytes = mac->outbox.packet_bytes;
    status.queue_delay_s = is_relay ? 0 : queue_delay(mac) / mac->config.sample_rate;
    return status;
}
