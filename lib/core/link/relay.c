#include <antijam/partner.h>

#include "base/numeric.h"
#include "link/frame_format.h"
#include "link/source_kind.h"
#include "link/transmitter.h"
#include "ofdm/receive/payload_queue.h"
#include "ofdm/receive/rereader.h"

#include <string.h>

/* Samples reach the demodulator in steps fixed to the stream, so that chunking cannot decide
 * whether an answer is in time. */
enum { STEP = 128 };

/* Samples by which a partner's burst may come late and still be acknowledged. */
enum { PATH_DELAY = 256 };

/* Samples that the search may run ahead of the threads that read the payloads. */
enum { MAX_AHEAD = 1 << 17, MAX_PENDING = 2 * AJ_MAX_QUEUED_PAYLOADS };

typedef struct {
    int64_t start;
    aj_header header;
    uint8_t* bits;
} answer;

struct aj_relay {
    aj_pool pool;
    aj_link link;
    aj_relay_config config;
    aj_relay_counters counters;
    aj_ofdm_demodulator* demodulator;
    aj_frame_format frames;
    aj_burst_coder coder;
    aj_jisiso* decoder;
    aj_transmitter transmitter;
    int64_t turnaround;
    int64_t ahead; /* how long after a burst's start its answer can still be planned in time */
    /* When the bursts were found that other threads still read. Both counts only grow. */
    int64_t found_at[MAX_PENDING];
    uint64_t found;
    uint64_t taken;
    float* llrs;
    uint8_t* bytes;
    aj_complex heard[AJ_MAX_RX_ANTENNAS][STEP];
    int64_t time;
    /* A ring, with one spare for the frame being decoded. The three counts only grow. */
    answer* answers;
    size_t capacity;
    uint64_t over; /* answers whose time has passed */
    uint64_t handed_out;
    uint64_t planned;
    int64_t playing_start;
    aj_partnership* partnership;
    int64_t next_cycle; /* whose second slot an adaptive partner has yet to fill */
};

aj_status aj_forwarding_parse(const char* text, aj_forwarding* forwarding) {
    static const char* const names[] = {"selective", "always"};
    return aj_parse_choice("forwarding", text, names, AJ_COUNT(names), (int*)forwarding);
}

aj_relay_config aj_relay_defaults(void) {
    return (aj_relay_config){.index = 1, .amplitude = 1, .receiver = aj_receiver_defaults()};
}

static answer* answer_at(const aj_relay* self, uint64_t number) {
    return &self->answers[number % self->capacity];
}

static int64_t end_of(const aj_relay* self, uint64_t number) {
    return answer_at(self, number)->start + (int64_t)self->transmitter.length;
}

static bool can_plan(const aj_relay* self, int64_t start) {
    const uint64_t oldest = self->over < self->handed_out ? self->over : self->handed_out;
    return start >= self->time + self->config.lead && self->planned - oldest + 1 < self->capacity &&
           (self->planned == oldest || start >= end_of(self, self->planned - 1));
}

static bool decode(aj_relay* self, const aj_ofdm_burst* burst, uint8_t* bits, aj_header* header) {
    aj_jisiso_frame frame = {0};
    frame.bits = bits;
    aj_burst_receive(&self->coder, self->config.algorithm, burst, self->llrs, frame.llrs);
    aj_jisiso_decode(self->decoder, &frame, 1);
    aj_frame_label label;
    return aj_frame_read(&self->frames, bits, header, &label, self->bytes);
}

/* A burst that fails gets every remedy, if it has had only the usual one. */
static aj_relay_report hear(aj_relay* self, const aj_ofdm_burst* burst, uint8_t* bits) {
    aj_relay_report report = {
        .header = burst->header, .quality = burst->quality, .start = burst->start};
    report.crc_ok = decode(self, burst, bits, &report.header);
    const aj_burst_hint hint = {burst->header, burst->start, burst->quality.cfo_hz,
                                .horizon = self->taken < self->found
                                               ? self->found_at[self->taken % MAX_PENDING]
                                               : self->time};
    ++self->taken;
    aj_ofdm_burst again;
    if (!report.crc_ok && burst->reused_remedy &&
        aj_reread_burst(self->demodulator, hint, (aj_soft_symbols){0}, &(aj_payload_filter){0},
                        &again))
        report.crc_ok = decode(self, &again, bits, &report.header);
    ++self->counters.frames_heard;
    self->counters.frames_bad_crc += !report.crc_ok;
    return report;
}

static void publish(aj_relay* self, const aj_relay_report* report) {
    self->counters.frames_forwarded += report->forwarded;
    if (self->config.on_frame)
        self->config.on_frame(self->config.context, report);
}

static void on_burst(void* context, const aj_ofdm_burst* burst) {
    aj_relay* self = context;
    answer* next = answer_at(self, self->planned);
    if (self->config.on_burst)
        self->config.on_burst(self->config.context, burst);
    aj_relay_report report = hear(self, burst, next->bits);
    if (self->partnership) {
        aj_partnership_note_heard(self->partnership, burst->start, &report, next->bits);
        return;
    }
    next->header = burst->header;
    next->start = burst->start + self->turnaround;
    const bool is_wanted = report.crc_ok || self->config.forwarding == AJ_FORWARD_ALWAYS;
    report.forwarded = is_wanted && can_plan(self, next->start);
    self->planned += report.forwarded;
    self->counters.frames_late += is_wanted && !report.forwarded;
    publish(self, &report);
}

/* An adaptive partner fills its second slot just before it begins. */
static void keep_in_step(aj_relay* self) {
    aj_partnership_advance(self->partnership, AJ_RELAY_SIDE, self->time);
    answer* next = answer_at(self, self->planned);
    next->start = aj_partnership_slot(self->partnership, self->next_cycle);
    if (next->start >= self->time + self->config.lead + STEP)
        return;
    aj_second_slot slot = aj_partnership_decide(self->partnership, self->next_cycle++, next->bits);
    next->header = slot.header;
    const bool sends = slot.sends && can_plan(self, next->start);
    self->planned += sends;
    self->counters.frames_late += slot.sends && !sends;
    self->counters.own_parities += sends && !slot.report.forwarded;
    self->counters.partner_timeouts += slot.timed_out;
    slot.report.forwarded &= sends;
    if (slot.has_heard)
        publish(self, &slot.report);
}

static aj_status check(const aj_link* link, const aj_relay_config* config) {
    AJ_TRY(aj_link_check(link));
    AJ_REQUIRE(config);
    const size_t relays = aj_turbo_relays(link->code);
    if (!relays)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "relays must be from 1 to %d in a relay's code, not 0",
                       AJ_MAX_RELAYS);
    AJ_TRY(aj_check_range("lead", (double)config->lead, 0, 1e12));
    AJ_TRY(aj_check_range("index", config->index, 1, (double)relays));
    return aj_check_range("forwarding", config->forwarding, AJ_FORWARD_SELECTIVE,
                          AJ_FORWARD_ALWAYS);
}

static aj_status setup(aj_relay* self, const aj_link* link, const aj_relay_config* config) {
    AJ_TRY(check(link, config));
    self->link = *link;
    aj_turbo_retain(link->code);
    self->config = *config;
    const size_t slot = (size_t)config->index;
    const size_t delay = (size_t)link->slots.relay_delay;
    self->turnaround = (int64_t)(delay * aj_link_cycle(link) + aj_link_slot_start(link, slot));
    AJ_TRY(aj_transmitter_init(&self->transmitter, &self->pool, link, slot, config->amplitude));
    AJ_TRY(aj_burst_coder_init(&self->coder, &self->pool, link, AJ_SLOT_SOURCE));
    aj_jisiso_config decoder = aj_jisiso_defaults();
    decoder.algorithm = config->algorithm;
    AJ_TRY(aj_jisiso_create(link->code, &decoder, &self->decoder));
    const aj_burst_listener listener = {
        .slot_symbols = {[AJ_SLOT_SOURCE] = self->coder.symbol_count,
                         [AJ_SLOT_ACKNOWLEDGING] =
                             aj_may_acknowledge(link) ? self->coder.symbol_count : 0},
        .max_length = aj_link_frame_bytes(link),
        .algorithm = config->algorithm,
        .on_burst = on_burst,
        .context = self};
    /* Reading the payload may move a burst's start by up to a symbol. */
    const int64_t spare = self->turnaround - config->lead - 2 * (int64_t)STEP -
                          link->waveform.fft_size - link->waveform.prefix;
    self->ahead = spare < 0 ? 0 : spare < MAX_AHEAD ? spare : MAX_AHEAD;
    AJ_TRY(aj_keeping_demodulator_create(&link->waveform, &config->receiver, &listener,
                                         (size_t)self->ahead + STEP, &self->demodulator));
    AJ_TRY(aj_ofdm_demodulator_set_threads(self->demodulator, config->threads));

    const size_t k = aj_turbo_k(link->code);
    self->llrs = AJ_TAKE(&self->pool, float, self->coder.coded_bits);
    self->frames = aj_frame_format_of(k, &link->waveform.key);
    self->bytes = AJ_TAKE(&self->pool, uint8_t, self->frames.capacity);
    self->capacity = 2 * delay + 8;
    self->answers = AJ_TAKE(&self->pool, answer, self->capacity);
    uint8_t* bits = AJ_TAKE(&self->pool, uint8_t, self->capacity * k);
    AJ_TRY(aj_pool_status(&self->pool));
    for (size_t i = 0; i < self->capacity; ++i)
        self->answers[i].bits = bits + i * k;
    aj_relay_reset(self);
    return AJ_OK;
}

aj_status aj_relay_create(const aj_link* link, const aj_relay_config* config, aj_relay** relay) {
    AJ_CREATE(aj_relay, relay, setup(self, link, config));
}

void aj_relay_destroy(aj_relay* relay) {
    if (!relay)
        return;
    aj_ofdm_demodulator_destroy(relay->demodulator);
    aj_jisiso_destroy(relay->decoder);
    aj_transmitter_release(&relay->transmitter);
    aj_turbo_destroy(relay->link.code);
    aj_partnership_destroy(relay->partnership);
    aj_pool_free(&relay->pool);
    free(relay);
}

void aj_relay_reset(aj_relay* relay) {
    aj_ofdm_demodulator_reset(relay->demodulator);
    relay->time = relay->next_cycle = 0;
    if (relay->partnership)
        aj_partnership_advance(relay->partnership, AJ_RELAY_SIDE, 0);
    relay->over = relay->handed_out = relay->planned = 0;
    relay->playing_start = -(int64_t)relay->transmitter.length;
}

void aj_relay_set_canceller(aj_relay* relay, bool on) {
    aj_ofdm_demodulator_set_canceller(relay->demodulator, on);
}

/* A burst is left to the other threads only while this one has more samples to search. */
static void demodulate(aj_relay* self, const aj_complex* const* in, size_t count, size_t left) {
    const bool runs_ahead = left > self->transmitter.length && !self->partnership;
    aj_demodulate_ahead(self->demodulator, in, count,
                        runs_ahead ? self->time - self->ahead : INT64_MAX);
    while (self->found < aj_ofdm_demodulator_counters(self->demodulator).bursts)
        self->found_at[self->found++ % MAX_PENDING] = self->time;
}

/* Takes samples up to the next step or the next edge of a burst, and returns how many. */
static size_t listen(aj_relay* self, const aj_complex* const* in, size_t offset, size_t most) {
    const size_t at = (size_t)(self->time % STEP);
    size_t run = aj_min(most, STEP - at);
    bool is_sending = false;
    if (self->over < self->planned) {
        const int64_t start = answer_at(self, self->over)->start;
        is_sending = self->time >= start;
        run = aj_min(run, (size_t)((is_sending ? end_of(self, self->over) : start) - self->time));
    }
    const aj_complex* heard[AJ_MAX_RX_ANTENNAS];
    for (size_t antenna = 0; antenna < (size_t)self->config.receiver.rx_antennas; ++antenna) {
        heard[antenna] = self->heard[antenna];
        if (is_sending || !in)
            memset(self->heard[antenna] + at, 0, run * sizeof(aj_complex));
        else
            memcpy(self->heard[antenna] + at, in[antenna] + offset, run * sizeof(aj_complex));
    }
    self->time += (int64_t)run;
    self->over += is_sending && self->time == end_of(self, self->over);
    if (at + run == STEP)
        demodulate(self, heard, STEP, most - run);
    if (at + run == STEP && self->partnership)
        keep_in_step(self);
    return run;
}

void aj_relay_receive(aj_relay* relay, const aj_complex* const* in, size_t count) {
    for (size_t done = 0; done < count;)
        done += listen(relay, in, done, count - done);
    demodulate(relay, NULL, 0, 0);
}

void aj_relay_skip(aj_relay* relay, uint64_t count) {
    const size_t to_step = aj_min(count, (STEP - (size_t)(relay->time % STEP)) % STEP);
    const uint64_t whole_steps = (count - to_step) / STEP * STEP;
    aj_relay_receive(relay, NULL, to_step);
    /* The time moves first, so that an answer to a burst still inside is judged by it. */
    relay->time += (int64_t)whole_steps;
    while (relay->over < relay->planned && end_of(relay, relay->over) <= relay->time)
        ++relay->over;
    aj_ofdm_demodulator_skip(relay->demodulator, whole_steps);
    aj_relay_receive(relay, NULL, count - to_step - whole_steps);
}

bool aj_relay_has_burst(const aj_relay* relay) {
    return relay->handed_out < relay->planned;
}

size_t aj_relay_next_burst(aj_relay* relay, aj_complex* const* out, int64_t* start) {
    if (!aj_relay_has_burst(relay))
        return 0;
    const answer* next = answer_at(relay, relay->handed_out++);
    aj_transmit(&relay->transmitter, next->header, next->bits, out);
    *start = next->start;
    return relay->transmitter.length;
}

void aj_relay_stream(aj_relay* relay, const aj_complex* const* in, aj_complex* const* out,
                     size_t count) {
    for (size_t done = 0; done < count;) {
        if (relay->handed_out == relay->over)
            aj_relay_next_burst(relay, relay->transmitter.burst, &relay->playing_start);
        const int64_t time = relay->time - relay->playing_start;
        const size_t run = listen(relay, in, done, count - done);
        for (size_t antenna = 0; antenna < relay->transmitter.antennas; ++antenna)
            aj_play_burst(relay->transmitter.burst[antenna], relay->transmitter.length, time,
                          out[antenna] + done, run);
        done += run;
    }
    demodulate(relay, NULL, 0, 0);
}

void aj_relay_finish(aj_relay* relay) {
    if (relay->partnership)
        aj_partnership_advance(relay->partnership, AJ_RELAY_SIDE, INT64_MAX);
}

aj_status aj_pair_partner(aj_source* source, aj_relay* relay, int partner) {
    AJ_REQUIRE(source);
    AJ_REQUIRE(relay);
    AJ_TRY(aj_check_range("partner", partner, 1, 2));
    const aj_link* link = &relay->link;
    if (!aj_may_acknowledge(link) || source->partnership || relay->partnership ||
        source->shape.cycle != aj_link_cycle(link) || source->frames.k != relay->frames.k)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "source and relay must be unpaired, and share a spatial link with 1 relay");
    const int64_t second = (int64_t)aj_link_slot_start(link, 1) / 2;
    const size_t hearing = aj_link_burst_length(link, 0) +
                           aj_ofdm_demodulator_latency(relay->demodulator) + PATH_DELAY +
                           3 * (size_t)STEP;
    const aj_partnership_plan plan = {(int64_t)aj_link_cycle(link),
                                      partner == 1 ? 0 : second,
                                      partner == 1 ? second : 0,
                                      (int64_t)hearing,
                                      relay->turnaround,
                                      link->slots.relay_delay,
                                      relay->frames.k};
    AJ_TRY(aj_partnership_create(&plan, &relay->partnership));
    source->partnership = relay->partnership;
    return AJ_OK;
}

aj_relay_counters aj_relay_read_counters(const aj_relay* relay) {
    aj_relay_counters counters = relay->counters;
    counters.unkeyed_bursts = aj_ofdm_demodulator_counters(relay->demodulator).unkeyed;
    counters.foreign_bursts = aj_ofdm_demodulator_counters(relay->demodulator).foreign;
    return counters;
}
