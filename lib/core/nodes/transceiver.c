/* Joins the two-way MAC to the physical layer of format 3. It keeps the two timelines, of what is
 * heard and of what is sent, and keeps the radio's own bursts away from its receiver. */
#include <antijam/transceiver.h>

#include "base/numeric.h"
#include "mac/two_way/mac.h"

#include <string.h>

enum {
    WINDOW_BYTES = 1 << 21,
    SOFT_BUFFERS = 512,
    MAX_DEAF_SPANS = 256,
    LEAKAGE_TAIL = 32, /* samples after a burst, for the radio's filters */
    MAX_ANTENNAS = 2,
};

/* A time in which the receiver hears only its own radio. */
typedef struct {
    int64_t start;
    int64_t end;
    bool is_retune;
} deaf_span;

struct aj_transceiver {
    aj_pool pool;
    aj_transceiver_config config; /* without its key */
    aj_mac* mac;
    aj_mcs_transmitter* transmitter;
    aj_mcs_receiver* receiver;
    int64_t now;
    int64_t latency, wanted_latency;
    aj_tuning tuning;

    aj_complex* burst[MAX_ANTENNAS]; /* the one that is being sent */
    size_t length, played;
    int64_t sent_until;
    deaf_span deaf[MAX_DEAF_SPANS]; /* a ring, in order of time */
    size_t first_deaf, deaf_count;
};

aj_transceiver_config aj_transceiver_defaults(void) {
    return (aj_transceiver_config){AJ_DEFAULT(address),
                                   AJ_DEFAULT(peer),
                                   .relay = AJ_NO_ADDRESS,
                                   .relay_for = {AJ_NO_ADDRESS, AJ_NO_ADDRESS},
                                   AJ_DEFAULT_OF(sample_rate, "transceiver.sample_rate"),
                                   AJ_DEFAULT(tx_antennas),
                                   .receiver = aj_receiver_defaults(),
                                   AJ_DEFAULT(latency_s),
                                   AJ_DEFAULT_OF(amplitude, "transceiver.amplitude"),
                                   AJ_DEFAULT(channels),
                                   AJ_DEFAULT(retune_s),
                                   AJ_DEFAULT_OF(max_queue_s, "transceiver.max_queue_s"),
                                   AJ_DEFAULT(threads)};
}

static aj_status check_addresses(const aj_transceiver_config* config) {
    const int* ends = config->relay_for;
    AJ_TRY(aj_check_setting("address", config->address));
    if (ends[0] != AJ_NO_ADDRESS || ends[1] != AJ_NO_ADDRESS) {
        AJ_TRY(aj_check_range("relay_for", ends[0], 0, AJ_MAX_ADDRESS));
        AJ_TRY(aj_check_range("relay_for", ends[1], 0, AJ_MAX_ADDRESS));
        if (ends[0] == ends[1] || ends[0] == config->address || ends[1] == config->address)
            return AJ_FAIL(AJ_ERROR_ARGUMENT,
                           "relay_for must be two different addresses other than the relay's own, "
                           "%d, not %d and %d",
                           config->address, ends[0], ends[1]);
        return AJ_OK;
    }
    AJ_TRY(aj_check_setting("peer", config->peer));
    if (config->peer == config->address)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "peer must be another address than this node's own, %d",
                       config->address);
    if (config->relay != AJ_NO_ADDRESS)
        AJ_TRY(aj_check_setting("transceiver.relay", config->relay));
    if (config->relay == config->address || config->relay == config->peer)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relay must be another address than the ends', %d and %d",
                       config->address, config->peer);
    return AJ_OK;
}

static aj_status check(const aj_transceiver_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(check_addresses(config));
    AJ_TRY(aj_check_setting("transceiver.sample_rate", config->sample_rate));
    AJ_TRY(aj_check_setting("tx_antennas", config->tx_antennas));
    AJ_TRY(aj_check_setting("rx_antennas", config->receiver.rx_antennas));
    AJ_TRY(aj_check_setting("max_cfo_hz", config->receiver.max_cfo_hz));
    AJ_TRY(aj_check_setting("latency_s", config->latency_s));
    AJ_TRY(aj_check_setting("amplitude", config->amplitude));
    AJ_TRY(aj_check_setting("channels", config->channels));
    AJ_TRY(aj_check_setting("retune_s", config->retune_s));
    AJ_TRY(aj_check_setting("max_queue_s", config->max_queue_s));
    return aj_check_setting("threads", config->threads);
}

static int64_t samples_in(const aj_transceiver* self, double seconds) {
    return llround(seconds * self->config.sample_rate);
}

static void decode(void* context, aj_block_decoding* blocks, size_t count) {
    aj_mcs_receiver_decode(context, blocks, count);
}

static aj_status setup(aj_transceiver* self, const aj_transceiver_config* config) {
    AJ_TRY(check(config));
    self->config = *config;
    aj_key_wipe(&self->config.key);
    self->latency = self->wanted_latency = samples_in(self, config->latency_s);
    for (int antenna = 0; antenna < config->tx_antennas; ++antenna) {
        /* Not from the pool, which would touch every page. Only spread bursts need so many. */
        if (!(self->burst[antenna] = malloc(AJ_MAX_MCS_BURST * sizeof(aj_complex))))
            return AJ_FAIL(AJ_ERROR_MEMORY, "out of memory");
        AJ_TRY(aj_pool_defer(&self->pool, free, self->burst[antenna]));
    }
    AJ_TRY(aj_mcs_transmitter_make(&self->pool, (size_t)config->tx_antennas, &config->key,
                                   &self->transmitter));
    aj_mcs_receiver_config receiving = {config->receiver, aj_jisiso_defaults(), config->threads,
                                        config->sample_rate, config->key};
    receiving.decoder.algorithm = AJ_WINDOWED;
    receiving.decoder.iterations = 8;
    const aj_status status = aj_mcs_receiver_make(&self->pool, &receiving, &self->receiver);
    aj_key_wipe(&receiving.key);
    AJ_TRY(status);
    aj_mac_options options = {WINDOW_BYTES, SOFT_BUFFERS, .decode = decode,
                              .context = self->receiver};
    for (int depth = 0; depth < AJ_MCS_DEPTHS; ++depth)
        options.report_delays[depth] = (int64_t)aj_max(aj_mcs_header_latency(depth), 256);
    return aj_mac_make(&self->pool, config, &options, &self->mac);
}

aj_status aj_transceiver_create(const aj_transceiver_config* config, aj_transceiver** transceiver) {
    AJ_CREATE(aj_transceiver, transceiver, setup(self, config));
}

void aj_transceiver_destroy(aj_transceiver* self) {
    aj_destroy(self);
}

aj_status aj_transceiver_send(aj_transceiver* self, const uint8_t* bytes, size_t length,
                              double deadline_s) {
    if (self->config.relay_for[0] != AJ_NO_ADDRESS)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "a relay sends no packets of its own");
    AJ_TRY(aj_check_range("a packet's length", (double)length, 0, AJ_MAX_PACKET_BYTES));
    AJ_TRY(aj_check_setting("deadline_s", deadline_s));
    if (length)
        AJ_REQUIRE(bytes);
    return aj_mac_send(self->mac, bytes, length, deadline_s)
               ? AJ_OK
               : AJ_FAIL(AJ_ERROR_FULL, "the queue is full");
}

bool aj_transceiver_has_room(const aj_transceiver* self, size_t length) {
    return aj_mac_has_room(self->mac, length);
}

const uint8_t* aj_transceiver_receive(aj_transceiver* self, size_t* length) {
    return aj_mac_receive(self->mac, length);
}

static void add_deaf_span(aj_transceiver* self, deaf_span span) {
    deaf_span* last = &self->deaf[(self->first_deaf + self->deaf_count - 1) % MAX_DEAF_SPANS];
    if (self->deaf_count < MAX_DEAF_SPANS) {
        self->deaf[(self->first_deaf + self->deaf_count++) % MAX_DEAF_SPANS] = span;
    } else {
        last->end = span.end;
        last->is_retune |= span.is_retune;
    }
}

static void poll_mac(aj_transceiver* self) {
    /* A shorter latency moves the sent timeline back, which must not reach into what has gone. */
    if (self->played == self->length && self->now + self->wanted_latency >= self->sent_until)
        self->latency = self->wanted_latency;
    const int64_t air = self->now + self->latency;
    aj_mac_hear_level(self->mac, aj_mcs_receiver_level(self->receiver));
    const aj_mac_burst* burst = aj_mac_poll(self->mac, self->now, air);
    if (!burst)
        return;
    self->length =
        aj_mcs_transmitter_begin(self->transmitter, &burst->header, burst->control, burst->blocks,
                                 self->config.amplitude * aj_from_db(burst->power_db / 2));
    aj_mcs_transmitter_play(self->transmitter, self->burst, 0, self->length);
    self->played = 0;
    self->sent_until = air + (int64_t)self->length;
    add_deaf_span(self, (deaf_span){air, self->sent_until + LEAKAGE_TAIL, false});
}

/* Gathers one call's samples of a burst into one span. */
static void play(aj_transceiver* self, aj_complex* const* sent, size_t first, size_t count,
                 aj_sent_span* span) {
    const size_t playing = aj_min(count, self->length - self->played);
    for (int antenna = 0; antenna < self->config.tx_antennas; ++antenna) {
        for (size_t n = 0; n < playing; ++n)
            sent[antenna][first + n] = self->burst[antenna][self->played + n];
        memset(sent[antenna] + first + playing, 0, (count - playing) * sizeof **sent);
    }
    if (playing && !span->count)
        *span = (aj_sent_span){first,
                               0,
                               self->now + self->latency,
                               self->length,
                               self->played == 0,
                               .burst = (const aj_complex* const*)self->burst};
    self->played += playing;
    span->count += playing;
    span->ends_burst = self->played == self->length;
}

static void report_span(const aj_transceiver* self, aj_sent_span* span) {
    if (span->count && self->config.on_sent)
        self->config.on_sent(self->config.context, span);
    span->count = 0;
}

static void hand_over_events(aj_transceiver* self) {
    aj_heard_burst burst;
    for (const aj_mcs_event* event; (event = aj_mcs_receiver_next(self->receiver));)
        if (aj_mac_hear(self->mac, event, &burst) && self->config.on_heard)
            self->config.on_heard(self->config.context, &burst);
}

static void listen(aj_transceiver* self, const aj_complex* const* heard, size_t first,
                   size_t count) {
    while (count) {
        const deaf_span* span = self->deaf_count ? &self->deaf[self->first_deaf] : NULL;
        if (span && span->end <= self->now) {
            if (span->is_retune)
                aj_mcs_receiver_reset(self->receiver, self->now, true);
            self->first_deaf = (self->first_deaf + 1) % MAX_DEAF_SPANS;
            --self->deaf_count;
            continue;
        }
        const bool is_deaf = span && span->start <= self->now;
        const size_t piece =
            span ? aj_min(count, (size_t)((is_deaf ? span->end : span->start) - self->now)) : count;
        const size_t taken =
            aj_mcs_receiver_take(self->receiver, is_deaf ? NULL : heard, first, piece);
        self->now += (int64_t)taken;
        first += taken;
        count -= taken;
        hand_over_events(self);
    }
}

static void retune(aj_transceiver* self) {
    const int channel = aj_mac_wanted_channel(self->mac);
    if (channel < 0)
        return;
    self->tuning = (aj_tuning){channel, self->now + self->latency};
    self->sent_until = self->tuning.time + samples_in(self, self->config.retune_s);
    add_deaf_span(self, (deaf_span){self->tuning.time, self->sent_until, true});
    aj_mac_note_retune(self->mac, self->sent_until);
}

void aj_transceiver_work(aj_transceiver* self, const aj_complex* const* heard,
                         aj_complex* const* sent, size_t count) {
    aj_sent_span span = {0};
    for (size_t done = 0; done < count;) {
        const size_t into_tick = (size_t)(self->now % AJ_TICK);
        if (!into_tick)
            poll_mac(self);
        const size_t piece = aj_min(count - done, AJ_TICK - into_tick);
        play(self, sent, done, piece, &span);
        if (span.ends_burst)
            report_span(self, &span);
        listen(self, heard, done, piece);
        done += piece;
    }
    report_span(self, &span);
    retune(self);
}

void aj_transceiver_skip(aj_transceiver* self, uint64_t count) {
    count = aj_min(count, (uint64_t)1 << 48);
    self->played += aj_min(count, self->length - self->played);
    /* A burst survives a short gap. After a long one, nothing that came before is of use. */
    if (count <= AJ_MAX_MCS_BURST) {
        listen(self, NULL, 0, count);
    } else {
        self->now += (int64_t)count;
        aj_mcs_receiver_reset(self->receiver, self->now, true);
    }
}

aj_status aj_transceiver_set_latency(aj_transceiver* self, double latency_s) {
    AJ_TRY(aj_check_setting("latency_s", latency_s));
    self->wanted_latency = samples_in(self, latency_s);
    return AJ_OK;
}

void aj_transceiver_set_canceller(aj_transceiver* self, bool on) {
    aj_mcs_receiver_set_canceller(self->receiver, on);
}

aj_tuning aj_transceiver_read_tuning(const aj_transceiver* self) {
    return self->tuning;
}

aj_transceiver_counters aj_transceiver_read_counters(const aj_transceiver* self) {
    aj_transceiver_counters counters = aj_mac_read_counters(self->mac);
    counters.demodulator = aj_mcs_receiver_counters(self->receiver);
    return counters;
}

aj_transceiver_status aj_transceiver_read_status(const aj_transceiver* self) {
    aj_transceiver_status status = aj_mac_read_status(self->mac);
    status.time = self->now;
    return status;
}
