/* The air between two-way MACs, without samples. A burst's fate follows from the table of schemes
 * and its path's SINR, and from the faults that a test asks for. Node 2 is the relay. */
#ifndef AJ_TESTS_TWO_WAY_AIR_H
#define AJ_TESTS_TWO_WAY_AIR_H

#include "support.h"

#include "mac/two_way/mac.h"

enum { NODES = 3, RECORDS = 96, RAYS = 6, BRANCHES = 4, MAX_CONTROL = 256 };
static const double SAMPLE_RATE = 5e6;

typedef struct {
    int sender, channel;
    int64_t start, end, lateness;
    double replay_db;
    unsigned pending[2]; /* a bit for each node that has yet to get its header, and the burst */
    bool is_replay;
    bool is_lost[NODES];
    aj_mcs_header header;
    double power_db;
    uint8_t control[MAX_CONTROL];
    uint8_t versions[AJ_MAX_BLOCKS];
    uint8_t bytes[AJ_MAX_BLOCKS][AJ_MAX_BLOCK_BITS / 8];
} record;

typedef struct {
    aj_pool pool;
    aj_mac* mac; /* NULL while it is switched off */
    aj_transceiver_config config;
    int64_t born, latency;
    int channel, last_channel; /* it is deaf between them */
    int64_t left_at, arrived_at;
} node;

typedef struct air {
    aj_random random;
    int64_t now;
    node nodes[NODES];
    aj_mac_options options;
    double sinr_db[NODES][NODES]; /* from, to; after combining the antennas */
    double jammer_db[AJ_MAX_CHANNELS][NODES];
    double doppler_hz; /* 0 for no fading */
    double pulse_s;    /* the jammer is on for the first half of this period; 0 for always */
    double burst_loss, control_loss, block_loss;
    double late_reports;  /* the share of bursts that are reported up to 50 ms late */
    double replays;       /* the share of bursts that are recorded and sent again */
    double replay_db;     /* their SINR */
    int64_t replay_delay; /* at most */
    uint64_t replays_heard, replays_accepted;
    void (*on_burst)(struct air* air, record* burst);
    void* context;

    double rays[NODES][NODES][BRANCHES][RAYS][2];
    record* records;
    int64_t next_report;
    const record* heard;
    double heard_db;
} air;

static inline int64_t samples(double seconds) {
    return (int64_t)(seconds * SAMPLE_RATE);
}

static inline bool happens(air* self, double probability) {
    return probability > 0 && aj_random_uniform(&self->random) < probability;
}

static inline double fading(const air* self, int from, int to, int channel, int64_t time) {
    double power = 0;
    for (int branch = 0; self->doppler_hz > 0 && branch < BRANCHES; ++branch) {
        double complex sum = 0;
        for (int ray = 0; ray < RAYS; ++ray) {
            const double* path = self->rays[from][to][branch][ray];
            sum += aj_phasor(
                path[0] * self->doppler_hz * ((double)time / SAMPLE_RATE + 7 * channel) + path[1]);
        }
        power += aj_power(sum) / RAYS / BRANCHES;
    }
    return self->doppler_hz > 0 ? power : 1;
}

static inline double interference(const air* self, int channel, int to, int64_t time) {
    const bool is_on = !self->pulse_s || fmod((double)time / SAMPLE_RATE / self->pulse_s, 1) < 0.5;
    return is_on ? aj_from_db(self->jammer_db[channel][to]) : 1;
}

static inline bool is_tuned(const node* own, int channel, int64_t start, int64_t end) {
    return start >= own->arrived_at ? channel == own->channel
                                    : end <= own->left_at && channel == own->last_channel;
}

/* The steady SINR that carries as much. A radio's own distortion limits it. */
static inline double sinr_db_of(const air* self, const record* burst, int to) {
    if (burst->is_replay)
        return burst->replay_db;
    double information = 0;
    enum { POINTS = 8 };
    for (int point = 0; point < POINTS; ++point) {
        const int64_t time =
            burst->start + (burst->end - burst->start) * (2 * point + 1) / (2 * POINTS);
        double noise = interference(self, burst->channel, to, time);
        for (const record* other = self->records; other < self->records + RECORDS; ++other)
            if (other != burst && !other->is_replay && other->start <= time && time < other->end &&
                other->channel == burst->channel)
                noise += other->sender == to ? 1e12 : aj_from_db(self->sinr_db[other->sender][to]);
        const double signal = aj_from_db(self->sinr_db[burst->sender][to] + burst->power_db) *
                              fading(self, burst->sender, to, burst->channel, time);
        information += fmin(log2(1 + signal / (noise + signal * 1e-4)), self->pulse_s ? 7 : 99);
    }
    return aj_to_db(exp2(information / POINTS) - 1 + 1e-12);
}

static inline aj_channel_quality quality_at(double sinr_db) {
    const float one = (float)sinr_db;
    return (aj_channel_quality){{one, one, one, one}, one - 9, 0};
}

/* A soft buffer's first value is the share of the needed information that it holds. Its second
 * says whether the systematic bits have come, without which a lone transmission is useless. */
static inline void decode_by_table(void* context, aj_block_decoding* blocks, size_t count) {
    air* self = context;
    const record* burst = self->heard;
    const aj_mcs* scheme = aj_mcs_of(burst->header.mcs);
    for (aj_block_decoding* block = blocks; block < blocks + count; ++block) {
        const bool is_control = block->index == AJ_CONTROL_BLOCK;
        const size_t length =
            aj_block_bits(is_control ? burst->header.control - 1 : burst->header.block_size) / 8;
        const double sinr_db = self->heard_db + aj_random_uniform(&self->random) -
                               (scheme->streams > 1 && !is_control ? 9 : 0);
        const double needed_db =
            is_control ? fmin(scheme->threshold_db - 2.8, -0.6) : scheme->threshold_db;
        float alone[2] = {0};
        float* soft = block->soft ? block->soft : alone;
        if (!is_control)
            assert_int_equal(block->redundancy_version, burst->versions[block->index]);
        if (!happens(self, is_control ? self->control_loss : self->block_loss))
            soft[0] += (float)(log2(1 + aj_from_db(sinr_db)) / log2(1 + aj_from_db(needed_db)) *
                               (soft[1] > 0 ? 0.85 : 1));
        soft[1] +=
            block->redundancy_version == 0 || 2 * scheme->rate_numerator <= scheme->rate_denominator
                ? 1
                : 0.5F;
        if (!block->bytes)
            continue;
        memcpy(block->bytes, is_control ? burst->control : burst->bytes[block->index], length);
        if (soft[0] < 1 || soft[1] < 1)
            block->bytes[aj_random_below(&self->random, (uint32_t)length)] ^= 0x10;
    }
}

static inline void switch_off(air* self, int index) {
    aj_pool_free(&self->nodes[index].pool);
    self->nodes[index].mac = NULL;
}

/* Its clock starts at 0. */
static inline void switch_on(air* self, int index) {
    node* own = &self->nodes[index];
    switch_off(self, index);
    own->born = own->arrived_at = self->now;
    own->left_at = own->channel = 0;
    own->latency = samples(own->config.latency_s);
    own->config.seed = aj_random_next(&self->random) | 1;
    assert_ok(aj_mac_make(&own->pool, &own->config, &self->options, &own->mac));
}

static inline void set_paths(air* self, double direct_db, double relayed_db) {
    for (int from = 0; from < NODES; ++from)
        for (int to = 0; to < NODES; ++to)
            self->sinr_db[from][to] = from == 2 || to == 2 ? relayed_db : direct_db;
}

static inline air* make_air(uint64_t seed, double sinr_db, bool is_keyed, bool has_relay,
                            int channels) {
    air* self = calloc(1, sizeof *self);
    self->random = seeded(seed);
    self->records = calloc(RECORDS, sizeof *self->records);
    self->options = (aj_mac_options){
        1 << 20, 256, {4440, 6216, 13320, 41736, 155400}, decode_by_table, .context = self};
    set_paths(self, sinr_db, sinr_db);
    double(*rays)[2] = self->rays[0][0][0];
    for (size_t ray = 0; ray < sizeof self->rays / sizeof *rays; ++ray) {
        rays[ray][0] = cos(AJ_TWO_PI * aj_random_uniform(&self->random));
        rays[ray][1] = aj_random_uniform(&self->random);
    }
    for (int index = 0; index < NODES; ++index)
        self->nodes[index].config = (aj_transceiver_config){
            index + 1,
            2 - index,
            has_relay ? 3 : AJ_NO_ADDRESS,
            {index == 2 ? 1 : AJ_NO_ADDRESS, index == 2 ? 2 : AJ_NO_ADDRESS},
            SAMPLE_RATE,
            2,
            {.rx_antennas = 2},
            .latency_s = 0.004,
            .channels = channels,
            .retune_s = 0.005,
            .key = {is_keyed, {7}},
            .max_queue_s = 0.25};
    return self;
}

static inline void switch_all_on(air* self) {
    for (int index = 0; index < 2 + (self->nodes[0].config.relay != AJ_NO_ADDRESS); ++index)
        switch_on(self, index);
}

static inline void free_air(air* self) {
    for (int index = 0; index < NODES; ++index)
        switch_off(self, index);
    free(self->records);
    free(self);
}

/* The oldest that is no longer needed, or NULL. */
static inline record* free_record(air* self) {
    record* oldest = NULL;
    for (record* each = self->records; each < self->records + RECORDS; ++each)
        if (!each->pending[1] && (!oldest || each->end < oldest->end))
            oldest = each;
    self->next_report = 0;
    return oldest;
}

static inline void copy_record(record* to, const record* from) {
    memcpy(to, from, offsetof(record, bytes) + from->header.blocks * sizeof *from->bytes);
}

static inline void replay(air* self, const record* original, int64_t start) {
    int waiting = 0;
    for (const record* each = self->records; each < self->records + RECORDS; ++each)
        waiting += each->is_replay && each->pending[1];
    if (waiting >= RECORDS / 2)
        return;
    record* copy = free_record(self);
    copy_record(copy, original);
    copy->is_replay = true;
    copy->channel = self->nodes[0].channel;
    copy->replay_db = self->replay_db;
    copy->end += start - copy->start;
    copy->start = start;
    copy->pending[0] = copy->pending[1] = 7 & ~(1U << copy->sender);
    memset(copy->is_lost, 0, sizeof copy->is_lost);
}

static inline void transmit(air* self, int sender, const aj_mac_burst* burst) {
    const node* own = &self->nodes[sender];
    record* sent = free_record(self);
    assert_non_null(sent);
    memset(sent, 0, offsetof(record, control));
    sent->sender = sender;
    sent->channel = own->channel;
    sent->start = self->now + own->latency;
    sent->end = sent->start + (int64_t)aj_mcs_burst_length(&burst->header);
    assert_true(sent->end > sent->start && sent->start >= own->arrived_at);
    assert_true(burst->header.mcs < aj_mcs_count(own->config.tx_antennas, 2));
    sent->header = burst->header;
    sent->power_db = burst->power_db;
    sent->pending[0] = sent->pending[1] = 7 & ~(1U << sender);
    memcpy(sent->control, burst->control, aj_block_bits(burst->header.control - 1) / 8);
    for (size_t i = 0; i < burst->header.blocks; ++i) {
        sent->versions[i] = (uint8_t)burst->blocks[i].redundancy_version;
        memcpy(sent->bytes[i], burst->blocks[i].bytes, aj_block_bits(burst->header.block_size) / 8);
    }
    for (int to = 0; to < NODES; ++to)
        sent->is_lost[to] = happens(self, self->burst_loss);
    if (happens(self, self->late_reports))
        sent->lateness = aj_random_below(&self->random, (uint32_t)samples(0.05));
    if (self->on_burst)
        self->on_burst(self, sent);
    if (happens(self, self->replays))
        replay(self, sent,
               sent->end + 8192 + aj_random_below(&self->random, (uint32_t)self->replay_delay));
}

static inline void report(air* self, const record* burst, int to, bool is_whole) {
    const node* own = &self->nodes[to];
    if (!own->mac || burst->is_lost[to] || burst->start < own->born ||
        !is_tuned(own, burst->channel, burst->start, burst->end))
        return;
    self->heard = burst;
    self->heard_db = sinr_db_of(self, burst, to);
    if (self->heard_db < -8.4 - 6 * aj_mcs_of(burst->header.mcs)->depth)
        return;
    const aj_mcs_event event = {is_whole ? AJ_HEARD_BURST : AJ_HEARD_HEADER,
                                burst->header,
                                burst->start - own->born,
                                burst->end - own->born,
                                .quality.found =
                                    self->pulse_s && self->heard_db < 15 ? AJ_FOUND_PULSES : 0,
                                .channel = quality_at(self->heard_db)};
    aj_heard_burst heard;
    if (aj_mac_hear(own->mac, &event, &heard) && burst->is_replay) {
        ++self->replays_heard;
        self->replays_accepted += heard.is_accepted;
    }
}

static inline void report_due_bursts(air* self) {
    self->next_report = INT64_MAX;
    for (record* each = self->records; each < self->records + RECORDS; ++each)
        for (int is_whole = 0; is_whole < 2 && each->pending[1]; ++is_whole) {
            const int64_t header_at = each->start + (each->end - each->start) * 3 / 10 + 4000;
            const int64_t whole_at =
                (each->end + 256 > header_at ? each->end + 256 : header_at) + each->lateness;
            const int64_t due = is_whole ? whole_at : header_at;
            for (int to = 0; to < NODES && due <= self->now; ++to)
                if (each->pending[is_whole] >> to & 1)
                    report(self, each, to, is_whole);
            if (due <= self->now)
                each->pending[is_whole] = 0;
            else if (due < self->next_report)
                self->next_report = due;
        }
}

static inline void step(air* self) {
    if (self->now >= self->next_report)
        report_due_bursts(self);
    for (int index = 0; index < NODES; ++index) {
        node* own = &self->nodes[index];
        if (!own->mac)
            continue;
        const int64_t now = self->now - own->born;
        const bool ends_block = now % 4096 == 0;
        if (ends_block && aj_mac_wanted_channel(own->mac) >= 0) {
            own->last_channel = own->channel;
            own->channel = aj_mac_wanted_channel(own->mac);
            assert_in_range(own->channel, 0, own->config.channels - 1);
            own->left_at = self->now + own->latency;
            own->arrived_at = own->left_at + samples(own->config.retune_s);
            aj_mac_note_retune(own->mac, own->arrived_at - own->born);
        }
        if (ends_block && own->config.channels > 1) {
            const double level = interference(self, own->channel, index, self->now);
            aj_mac_hear_level(own->mac, (aj_band_level){level, level, now});
        }
        const aj_mac_burst* burst = aj_mac_poll(own->mac, now, now + own->latency);
        if (burst)
            transmit(self, index, burst);
    }
    self->now += AJ_TICK;
}

#endif
