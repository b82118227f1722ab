/* The bound on a receiver's work, and the wide search. These count steps and frames, never time. */
#include "support.h"

#include "base/budget.h"

#include <antijam/channel.h>
#include <antijam/destination.h>
#include <antijam/jammer.h>
#include <antijam/source.h>

enum { SAMPLES = 300000, ROOM = SAMPLES + 64, SYMBOL = 80, PREAMBLE = 6 * SYMBOL };

typedef struct {
    aj_complex antennas[2][ROOM];
} recording;

static recording sent;
static recording heard;
static recording other;

#define STREAMS(name) ((aj_complex* const[]){(name).antennas[0], (name).antennas[1]})

static aj_link make_link(double sample_rate, bool is_keyed) {
    aj_link link = {make_code(512, "5/7", AJ_RATE_THIRD, 0), aj_waveform_defaults(),
                    aj_slot_plan_defaults()};
    link.waveform.modulation = AJ_QPSK;
    link.waveform.sample_rate = sample_rate;
    link.waveform.key = (aj_key){is_keyed, {is_keyed}};
    return link;
}

/* Fills `sent`, and returns the number of frames. */
static size_t send_traffic(const aj_link* link) {
    const size_t frames = SAMPLES / aj_link_cycle(link) - 1;
    const aj_source_config config = aj_source_defaults();
    aj_source* source = NULL;
    assert_ok(aj_source_create(link, &config, &source));
    for (size_t frame = 0; frame < frames; ++frame)
        assert_ok(aj_source_send(source, (const uint8_t*)&frame, sizeof frame));
    aj_source_stream(source, STREAMS(sent), SAMPLES, false);
    aj_source_destroy(source);
    return frames;
}

static aj_channel_config path_of(const aj_link* link, double noise_power) {
    aj_channel_config config = aj_channel_defaults();
    config.tx_antennas = config.rx_antennas = 2;
    config.taps = 9;
    config.fading = AJ_FADING_STATIC;
    config.sample_rate = link->waveform.sample_rate;
    config.noise_power = noise_power;
    return config;
}

static void pass(aj_channel_config config, recording* in, recording* out) {
    aj_channel* channel = NULL;
    assert_ok(aj_channel_create(&config, &channel));
    aj_channel_apply(channel, (const aj_complex* const*)STREAMS(*in), SAMPLES, STREAMS(*out));
    aj_channel_destroy(channel);
}

static aj_destination_counters receive(const aj_link* link, double max_cfo_hz, int threads,
                                       size_t chunk) {
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = 2;
    config.receiver.max_cfo_hz = max_cfo_hz;
    config.threads = threads;
    aj_destination* destination = NULL;
    assert_ok(aj_destination_create(link, &config, &destination));
    for (size_t n = 0; n < SAMPLES; n += chunk)
        aj_destination_receive(destination,
                               (const aj_complex*[]){heard.antennas[0] + n, heard.antennas[1] + n},
                               aj_min(chunk, SAMPLES - n));
    aj_destination_flush(destination);
    const aj_destination_counters counters = aj_destination_read_counters(destination);
    aj_destination_destroy(destination);
    return counters;
}

TEST(the_least_promising_work_is_refused_first) {
    aj_budget budget = aj_budget_of(10, 100);
    for (int priority = AJ_OPTIONAL; priority <= AJ_PROMISING; ++priority) {
        assert_true(aj_budget_allows(&budget, (aj_priority)priority));
        aj_budget_settle(&budget, (aj_allowance){.used = 1000});
        assert_false(aj_budget_allows(&budget, (aj_priority)priority));
    }
    assert_int_equal(budget.shed, 5);
    aj_budget_advance(&budget, 50, 0);
    assert_near(aj_budget_grant(&budget, AJ_PROMISING).limit, 500, 0);
    aj_budget_advance(&budget, 1000000, 0);
    assert_near(aj_budget_grant(&budget, AJ_PROMISING).limit, 5000, 0);
}

/* Every fourth burst stays, and the start of the first is looped in all the rest of the time. */
static size_t loop_between_bursts(const aj_link* link, size_t frames, size_t period) {
    const size_t cycle = aj_link_cycle(link);
    for (size_t antenna = 0; antenna < 2; ++antenna)
        for (size_t n = 0; n < SAMPLES; ++n)
            other.antennas[antenna][n] = sent.antennas[antenna][n / cycle % 4 ? n % period : n];
    pass(path_of(link, 1e-3), &other, &heard);
    return aj_divide_up(frames, 4);
}

TEST(bursts_arrive_amid_a_looped_preamble) {
    const size_t periods[] = {SYMBOL, PREAMBLE};
    for (size_t i = 0; i < 4; ++i) {
        const aj_link link = make_link(i % 2 ? 1e6 : 20e6, false);
        const size_t bursts = loop_between_bursts(&link, send_traffic(&link), periods[i / 2]);
        const aj_destination_counters counters = receive(&link, 30e3, 1, SAMPLES);
        assert_int_equal(counters.frames_delivered, bursts);
        assert_true(counters.demodulator.work_shed > 0);
        assert_true(counters.demodulator.detections < SAMPLES / (PREAMBLE - SYMBOL));
        aj_turbo_destroy(link.code);
    }
}

/* Each burst is cut off halfway by the next, so its header is good and its frame never decodes. */
static void overlap_bursts(const aj_link* link, size_t frames) {
    const size_t piece = aj_link_burst_length(link, 0) / 2;
    for (size_t antenna = 0; antenna < 2; ++antenna)
        for (size_t n = 0; n < SAMPLES; ++n)
            other.antennas[antenna][n] =
                sent.antennas[antenna][n / piece % frames * aj_link_cycle(link) + n % piece];
    pass(path_of(link, 1e-2), &other, &heard);
}

TEST(what_is_shed_does_not_depend_on_threads_or_chunks) {
    for (size_t i = 0; i < 4; ++i) {
        const aj_link link = make_link(1e6, i % 2);
        if (i < 2)
            overlap_bursts(&link, send_traffic(&link));
        else
            loop_between_bursts(&link, send_traffic(&link), PREAMBLE);
        const aj_destination_counters whole = receive(&link, 30e3, 1, SAMPLES);
        const aj_destination_counters pieces = receive(&link, 30e3, 3, 7001);
        assert_true(whole.demodulator.work_shed > 0);
        assert_memory_equal(&whole, &pieces, sizeof whole);
        aj_turbo_destroy(link.code);
    }
}

static void add_jammer(const aj_link* link, aj_jammer_kind kind) {
    aj_jammer_config config = aj_jammer_defaults();
    config.kind = kind;
    config.power_db = 20;
    config.outputs = 1;
    config.frequency_hz = 0.1 * config.sample_rate;
    aj_jammer* jammer = NULL;
    assert_ok(aj_jammer_create(&config, &jammer));
    aj_jammer_generate(jammer, STREAMS(sent), SAMPLES);
    aj_jammer_destroy(jammer);
    aj_channel_config path = path_of(link, 0);
    path.tx_antennas = 1;
    path.seed += 1;
    pass(path, &sent, &other);
    for (size_t antenna = 0; antenna < 2; ++antenna)
        for (size_t n = 0; n < SAMPLES; ++n)
            heard.antennas[antenna][n] += other.antennas[antenna][n];
}

TEST(traffic_under_each_jammer_sheds_nothing) {
    const aj_link link = make_link(1e6, false);
    for (int kind = AJ_JAMMER_NONE; kind <= AJ_JAMMER_SWEPT; ++kind) {
        const size_t frames = send_traffic(&link);
        pass(path_of(&link, 1e-2), &sent, &heard);
        add_jammer(&link, (aj_jammer_kind)kind);
        const aj_destination_counters counters = receive(&link, 30e3, 1, SAMPLES);
        assert_int_equal(counters.demodulator.work_shed, 0);
        assert_true(counters.frames_delivered >= frames * 95 / 100);
    }
    aj_turbo_destroy(link.code);
}

/* The narrow search, with no offset, is the measure. Steps of the golden ratio meet the filters at
 * every distance. Uneven pauses keep the schedule from helping. */
TEST(a_wide_search_finds_weak_bursts_at_every_offset) {
    for (size_t i = 0; i < 4; ++i) {
        aj_link link = make_link(1e6, i % 2);
        const double widest = i < 2 ? 30e3 : 100e3;
        const size_t frames = send_traffic(&link);
        const size_t cycle = aj_link_cycle(&link);
        uint64_t found[2];
        for (size_t is_wide = 0; is_wide < 2; ++is_wide) {
            memset(&other, 0, sizeof other);
            for (size_t frame = 0; frame < frames; ++frame) {
                const double share = 2 * fmod(0.618034 * (double)frame, 1) - 1;
                const double cycles = (double)is_wide * share * widest / 1e6;
                for (size_t antenna = 0; antenna < 2; ++antenna)
                    for (size_t n = 0; n < aj_link_burst_length(&link, 0); ++n)
                        other.antennas[antenna][frame * cycle + frame * frame % 293 + n] =
                            (aj_complex)(sent.antennas[antenna][frame * cycle + n] *
                                         aj_phasor(cycles * (double)n));
            }
            pass(path_of(&link, 6), &other, &heard);
            found[is_wide] = receive(&link, is_wide ? widest : 0, 1, SAMPLES).demodulator.bursts;
        }
        assert_true(found[0] > frames / 2);
        assert_true(found[1] >= found[0] * 9 / 10);
        aj_turbo_destroy(link.code);
    }
}

RUN_TESTS(cmocka_unit_test(the_least_promising_work_is_refused_first),
          cmocka_unit_test(bursts_arrive_amid_a_looped_preamble),
          cmocka_unit_test(what_is_shed_does_not_depend_on_threads_or_chunks),
          cmocka_unit_test(traffic_under_each_jammer_sheds_nothing),
          cmocka_unit_test(a_wide_search_finds_weak_bursts_at_every_offset))
