/* Each of the canceller's methods, in air that takes many more frames without that one. */
#include "mcs_bench.h"

#include <antijam/canceller.h>
#include <antijam/channel.h>
#include <antijam/ffh_link.h>
#include <antijam/front_end.h>
#include <antijam/jammer.h>
#include <antijam/mcs_link.h>

enum { SAMPLES = 225000, ROOM = SAMPLES + 10000, STATIONS = 3 };

/* With BLOCK, the canceller that looks ahead stands before a format 1 receiver without its own. */
typedef enum { FORMAT_1, FORMAT_3, FFH, BLOCK } receiver_kind;

typedef struct {
    aj_remedy method;
    aj_jammer_kind kind;
    double js_db;
    int rx_antennas;
    aj_modulation modulation;
    double doppler_hz;
    aj_front_end_faults faults;
    receiver_kind receiver;
    int period;          /* of the jammer; 0 for 300 */
    int taps;            /* 0 for 2 */
    unsigned others_off; /* methods that are left out of both runs */
    double noise_db;     /* above an SNR of 17 dB */
    size_t jump_period;  /* samples between sudden changes of the jammer's path; 0 for none */
} scene;

typedef aj_complex streams[STATIONS][ROOM];
#define ROWS(of) ((aj_complex* const[]){(of)[0], (of)[1], (of)[2]})
#define READ(of) ((const aj_complex* const*)ROWS(of))

static streams sent, jamming, jammed, heard;

static void pass(aj_channel_config config, streams in, streams out) {
    aj_channel* channel = NULL;
    assert_ok(aj_channel_create(&config, &channel));
    aj_channel_apply(channel, READ(in), SAMPLES, ROWS(out));
    aj_channel_destroy(channel);
}

static void make_air(const scene* air, uint64_t seed) {
    aj_jammer_config config = aj_jammer_defaults();
    config.kind = air->kind;
    config.power_db = air->js_db;
    config.outputs = air->kind == AJ_JAMMER_TURNS ? STATIONS : 1;
    config.period = air->period ? air->period : 300;
    config.rho = 0.25;
    config.sample_rate = 5e6;
    config.seed = seed;
    aj_jammer* jammer = NULL;
    assert_ok(aj_jammer_create(&config, &jammer));
    if (air->kind == AJ_JAMMER_IMITATOR)
        aj_jammer_imitate(jammer, sent[0], SAMPLES);
    aj_jammer_generate(jammer, ROWS(jamming), SAMPLES);
    aj_jammer_destroy(jammer);

    aj_channel_config path = aj_channel_defaults();
    path.rx_antennas = air->rx_antennas;
    path.fading = air->doppler_hz > 0 ? AJ_FADING_DOPPLER : AJ_FADING_STATIC;
    path.doppler_hz = air->doppler_hz;
    path.taps = air->taps ? air->taps : 2;
    path.sample_rate = 5e6;
    path.seed = seed;
    path.tx_antennas = config.outputs;
    pass(path, jamming, jammed);
    for (size_t n = 0; air->jump_period && n < SAMPLES; ++n)
        jammed[0][n] *= n / air->jump_period % 2 ? -1 : 1;
    path.seed += 100;
    path.tx_antennas = air->receiver == FFH ? 1 : 2;
    path.cfo_hz = 3e3;
    path.noise_power = 0.02 * pow(10, air->noise_db / 10);
    pass(path, sent, heard);
    for (size_t i = 0; i < (size_t)air->rx_antennas * SAMPLES; ++i)
        heard[i / SAMPLES][i % SAMPLES] += jammed[i / SAMPLES][i % SAMPLES];

    const aj_front_end_config radio = {air->rx_antennas, air->faults, air->js_db, 5e6, seed};
    aj_front_end* front_end = NULL;
    assert_ok(aj_front_end_create(&radio, &front_end));
    aj_front_end_apply(front_end, READ(heard), SAMPLES, ROWS(heard));
    aj_front_end_destroy(front_end);
}

typedef struct {
    aj_link ofdm;
    aj_mcs_link mcs;
    aj_ffh_link ffh;
} links;

static links make_links(const scene* air) {
    links all = {
        {make_code(512, "5/7", AJ_RATE_THIRD, 0), aj_waveform_defaults(), aj_slot_plan_defaults()},
        aj_mcs_link_defaults(),
        {aj_ffh_waveform_defaults(), {AJ_OUTER_RSC, .stages = 2}, .frame_bytes = 16}};
    all.ofdm.waveform.modulation = air->modulation;
    all.mcs.mcs = 18;
    all.ffh.waveform.bands = 4;
    all.mcs.sample_rate = all.ofdm.waveform.sample_rate = all.ffh.waveform.sample_rate = 5e6;
    return all;
}

static size_t send_frames(const scene* air, const links* all) {
    const aj_source_config config = aj_source_defaults();
    aj_source* source = NULL;
    assert_ok(air->receiver == FORMAT_3 ? aj_mcs_source_create(&all->mcs, &config, &source)
              : air->receiver == FFH    ? aj_ffh_source_create(&all->ffh, &config, &source)
                                        : aj_source_create(&all->ofdm, &config, &source));
    const aj_source_shape shape = aj_source_read_shape(source);
    const size_t frames = (SAMPLES - 2000) / shape.cycle * shape.burst_frames;
    for (size_t frame = 0; frame < frames; ++frame)
        assert_ok(aj_source_send(source, (const uint8_t*)heard[0] + frame, shape.frame_bytes));
    aj_source_stream(source, ROWS(sent), SAMPLES, false);
    aj_source_destroy(source);
    return frames;
}

/* Writes `jammed`, and returns its length. */
static size_t cancel_ahead(const scene* air, unsigned methods_off) {
    aj_canceller_config config = aj_canceller_defaults();
    config.antennas = air->rx_antennas;
    config.looks_ahead = true;
    config.methods_off = methods_off;
    config.training = air->kind == AJ_JAMMER_PULSED ? AJ_TRAIN_ON_ALL : AJ_TRAIN_BETWEEN_BURSTS;
    aj_canceller* canceller = NULL;
    assert_ok(aj_canceller_create(&config, &canceller));
    const size_t count = SAMPLES + aj_canceller_delay(canceller);
    aj_canceller_apply(canceller, READ(heard), count, ROWS(jammed));
    aj_canceller_destroy(canceller);
    return count;
}

static uint64_t receive_frames(const scene* air, const links* all, unsigned methods_off) {
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = air->rx_antennas;
    config.receiver.methods_off = methods_off;
    config.receiver.canceller = air->receiver != BLOCK;
    config.threads = 1;
    if (air->receiver != FFH)
        config.decoder = mcs_decoder();
    aj_destination* destination = NULL;
    assert_ok(
        air->receiver == FORMAT_3 ? aj_mcs_destination_create(&all->mcs, &config, &destination)
        : air->receiver == FFH
            ? aj_ffh_array_destination_create(&all->ffh, AJ_METRIC_MIXTURE, &config, &destination)
            : aj_destination_create(&all->ofdm, &config, &destination));
    if (air->receiver == BLOCK)
        aj_destination_receive(destination, READ(jammed), cancel_ahead(air, methods_off));
    else
        aj_destination_receive(destination, READ(heard), SAMPLES);
    aj_destination_flush(destination);
    const uint64_t delivered = aj_destination_read_counters(destination).frames_delivered;
    aj_destination_destroy(destination);
    return delivered;
}

/* The shares of the frames that come with all methods, and without the scene's. */
typedef struct {
    double with;
    double without;
} shares;

static shares measure(const scene* air, uint64_t seeds) {
    const links all = make_links(air);
    shares found = {0};
    for (uint64_t seed = 1; seed <= seeds; ++seed) {
        const double frames = (double)(send_frames(air, &all) * seeds);
        make_air(air, seed);
        found.with += (double)receive_frames(air, &all, air->others_off) / frames;
        found.without += (double)receive_frames(air, &all, air->others_off | air->method) / frames;
    }
    aj_turbo_destroy(all.ofdm.code);
    return found;
}

static void assert_methods_matter(const scene* scenes, size_t count) {
    for (const scene* air = scenes; air < scenes + count; ++air) {
        const shares found = measure(air, 2);
        if (found.with < 0.6 || found.without > found.with - 0.25)
            fail_msg("%s: %.2f of the frames came with it, and %.2f without",
                     aj_remedy_name(air->method), found.with, found.without);
    }
}

TEST(each_method_saves_frames_that_the_others_cannot) {
    const scene scenes[] = {
        {AJ_REMEDY_WHITENING, AJ_JAMMER_BARRAGE, 30, 2, .modulation = AJ_BPSK},
        {AJ_REMEDY_IQ_BALANCE, AJ_JAMMER_BARRAGE, 40, 2, AJ_BPSK, .faults = {.iq_image_db = -20}},
        {AJ_REMEDY_EXCISION, AJ_JAMMER_SWEPT, 20, 1, .modulation = AJ_BPSK},
        {AJ_REMEDY_MOVING_NULL, AJ_JAMMER_BARRAGE, 35, 2, AJ_BPSK, .doppler_hz = 200},
        {AJ_REMEDY_BLANKING, AJ_JAMMER_PULSED, 20, 1, AJ_BPSK, .period = 400},
        {AJ_REMEDY_SWITCHING, AJ_JAMMER_TURNS, 25, 2, AJ_QPSK, .period = 850},
        {AJ_REMEDY_SWITCHING, AJ_JAMMER_TURNS, 15, 2, AJ_QPSK, .receiver = FORMAT_3, .period = 850},
        {AJ_REMEDY_PHASE_FOLLOWING, AJ_JAMMER_BARRAGE, 30, 2, AJ_QPSK,
         .faults = {.phase_noise_deg = 4, .oscillators = AJ_OSCILLATORS_SEPARATE}},
        {AJ_REMEDY_COMB_FILTER, AJ_JAMMER_IMITATOR, 25, 1, .modulation = AJ_BPSK},
    };
    assert_methods_matter(scenes, AJ_COUNT(scenes));
}

TEST(the_hopping_receiver_blanks_pulses_that_hit_every_hop) {
    const scene air = {AJ_REMEDY_BLANKING, AJ_JAMMER_PULSED, 30,        1,
                       .receiver = FFH,    .period = 60,     .taps = 1, .noise_db = 15};
    assert_methods_matter(&air, 1);
}

TEST(the_canceller_that_looks_ahead_has_the_receivers_methods) {
    const scene scenes[] = {
        {AJ_REMEDY_WHITENING, AJ_JAMMER_BARRAGE, 30, 2, AJ_QPSK, .receiver = BLOCK},
        {AJ_REMEDY_EXCISION, AJ_JAMMER_SWEPT, 20, 1, AJ_QPSK, .receiver = BLOCK, .period = 1000},
        {AJ_REMEDY_MOVING_NULL, AJ_JAMMER_BARRAGE, 35, 2, AJ_BPSK, 200, .receiver = BLOCK},
        {AJ_REMEDY_BLANKING, AJ_JAMMER_PULSED, 20, 1, AJ_BPSK, .receiver = BLOCK, .period = 200},
        {AJ_REMEDY_COMB_FILTER, AJ_JAMMER_IMITATOR, 25, 1, AJ_BPSK, .receiver = BLOCK},
        {AJ_REMEDY_PHASE_FOLLOWING, AJ_JAMMER_BARRAGE, 30, 2, AJ_QPSK, .receiver = BLOCK,
         .faults = {.phase_noise_deg = 4, .oscillators = AJ_OSCILLATORS_SEPARATE}},
    };
    assert_methods_matter(scenes, AJ_COUNT(scenes));
}

/* Whitening also removes a band, so it is left out. */
TEST(ofdm_excises_a_band) {
    const scene air = {AJ_REMEDY_EXCISION,
                       AJ_JAMMER_PARTIAL_BAND,
                       40,
                       1,
                       AJ_QPSK,
                       .others_off = AJ_REMEDY_WHITENING};
    assert_methods_matter(&air, 1);
}

/* It waits until the loop has outlasted its longest preamble, which is a third of this test. */
TEST(format_3_combs_out_a_lasting_loop) {
    const scene air = {AJ_REMEDY_COMB_FILTER, AJ_JAMMER_IMITATOR, 20, 1,
                       .receiver = FORMAT_3,  .noise_db = -6};
    const shares found = measure(&air, 2);
    assert_true(found.with > 0.2 && found.without == 0);
}

TEST(an_imitator_whose_path_jumps_is_not_taken_for_stations_in_turn) {
    const scene air = {AJ_REMEDY_SWITCHING, AJ_JAMMER_IMITATOR, 20, 2, AJ_BPSK,
                       .noise_db = 12,      .jump_period = 9000};
    const shares found = measure(&air, 3);
    assert_true(found.with > 0.5 && found.with > found.without - 0.05);
}

RUN_TESTS(cmocka_unit_test(an_imitator_whose_path_jumps_is_not_taken_for_stations_in_turn),
          cmocka_unit_test(format_3_combs_out_a_lasting_loop),
          cmocka_unit_test(each_method_saves_frames_that_the_others_cannot),
          cmocka_unit_test(the_hopping_receiver_blanks_pulses_that_hit_every_hop),
          cmocka_unit_test(the_canceller_that_looks_ahead_has_the_receivers_methods),
          cmocka_unit_test(ofdm_excises_a_band))
