/* Each of the canceller's methods, in air that takes many more frames without that one. */
#include "mcs_bench.h"

#include <antijam/channel.h>
#include <antijam/front_end.h>
#include <antijam/jammer.h>
#include <antijam/mcs_link.h>

enum { SAMPLES = 150000, ROOM = SAMPLES + 1000, STATIONS = 3 };

typedef struct {
    aj_remedy method;
    aj_jammer_kind kind;
    double js_db;
    int rx_antennas;
    aj_modulation modulation;
    double doppler_hz;
    aj_front_end_faults faults;
    int mcs; /* 0 for burst format 1 */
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
    config.period = air->kind == AJ_JAMMER_TURNS ? 850 : air->kind == AJ_JAMMER_PULSED ? 400 : 300;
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
    path.taps = 2;
    path.sample_rate = 5e6;
    path.seed = seed;
    path.tx_antennas = config.outputs;
    pass(path, jamming, jammed);
    path.seed += 100;
    path.tx_antennas = 2;
    path.cfo_hz = 3e3;
    path.noise_power = 0.02;
    pass(path, sent, heard);
    for (size_t i = 0; i < (size_t)air->rx_antennas * SAMPLES; ++i)
        heard[i / SAMPLES][i % SAMPLES] += jammed[i / SAMPLES][i % SAMPLES];

    const aj_front_end_config radio = {air->rx_antennas, air->faults, air->js_db, 5e6, seed};
    aj_front_end* front_end = NULL;
    assert_ok(aj_front_end_create(&radio, &front_end));
    aj_front_end_apply(front_end, READ(heard), SAMPLES, ROWS(heard));
    aj_front_end_destroy(front_end);
}

/* Adds up the frames sent, and those delivered with all methods and without the scene's. */
static void count_frames(const scene* air, uint64_t seed, uint64_t* counts) {
    aj_link link = {make_code(512, "5/7", AJ_RATE_THIRD, 0), aj_waveform_defaults(),
                    aj_slot_plan_defaults()};
    link.waveform.modulation = air->modulation;
    aj_mcs_link mcs_link = aj_mcs_link_defaults();
    mcs_link.mcs = air->mcs;
    mcs_link.sample_rate = link.waveform.sample_rate = 5e6;
    const aj_source_config sending = aj_source_defaults();
    aj_source* source = NULL;
    assert_ok(air->mcs ? aj_mcs_source_create(&mcs_link, &sending, &source)
                       : aj_source_create(&link, &sending, &source));
    const aj_source_shape shape = aj_source_read_shape(source);
    const size_t frames = (SAMPLES - 2000) / shape.cycle * shape.burst_frames;
    for (size_t frame = 0; frame < frames; ++frame)
        assert_ok(aj_source_send(source, (const uint8_t*)heard[0] + frame, shape.frame_bytes));
    aj_source_stream(source, ROWS(sent), SAMPLES, false);
    aj_source_destroy(source);
    make_air(air, seed);
    counts[0] += frames;
    for (size_t is_off = 0; is_off < 2; ++is_off) {
        aj_destination_config config = aj_destination_defaults();
        config.receiver.rx_antennas = air->rx_antennas;
        config.receiver.methods_off = is_off ? air->method : 0;
        config.decoder = mcs_decoder();
        aj_destination* destination = NULL;
        assert_ok(air->mcs ? aj_mcs_destination_create(&mcs_link, &config, &destination)
                           : aj_destination_create(&link, &config, &destination));
        aj_destination_receive(destination, READ(heard), SAMPLES);
        aj_destination_flush(destination);
        counts[1 + is_off] += aj_destination_read_counters(destination).frames_delivered;
        aj_destination_destroy(destination);
    }
    aj_turbo_destroy(link.code);
}

TEST(each_method_saves_frames_that_the_others_cannot) {
    const scene scenes[] = {
        {AJ_REMEDY_WHITENING, AJ_JAMMER_BARRAGE, 30, 2, .modulation = AJ_BPSK},
        {AJ_REMEDY_IQ_BALANCE, AJ_JAMMER_BARRAGE, 40, 2, AJ_BPSK, .faults = {.iq_image_db = -20}},
        {AJ_REMEDY_EXCISION, AJ_JAMMER_SWEPT, 20, 1, .modulation = AJ_BPSK},
        {AJ_REMEDY_MOVING_NULL, AJ_JAMMER_BARRAGE, 35, 2, AJ_BPSK, .doppler_hz = 200},
        {AJ_REMEDY_BLANKING, AJ_JAMMER_PULSED, 20, 1, .modulation = AJ_BPSK},
        {AJ_REMEDY_SWITCHING, AJ_JAMMER_TURNS, 25, 2, .modulation = AJ_QPSK},
        {AJ_REMEDY_SWITCHING, AJ_JAMMER_TURNS, 15, 2, AJ_QPSK, .mcs = 18},
        {AJ_REMEDY_PHASE_FOLLOWING, AJ_JAMMER_BARRAGE, 30, 2, AJ_QPSK,
         .faults = {.phase_noise_deg = 4, .oscillators = AJ_OSCILLATORS_SEPARATE}},
        {AJ_REMEDY_COMB_FILTER, AJ_JAMMER_IMITATOR, 25, 1, .modulation = AJ_BPSK},
    };
    for (const scene* air = scenes; air < scenes + AJ_COUNT(scenes); ++air) {
        uint64_t counts[3] = {0};
        for (uint64_t seed = 1; seed <= 3; ++seed)
            count_frames(air, seed, counts);
        const double with = (double)counts[1] / (double)counts[0];
        const double without = (double)counts[2] / (double)counts[0];
        if (with < 0.6 || without > with - 0.25)
            fail_msg("%s: %.2f of the frames came with it, and %.2f without",
                     aj_remedy_name(air->method), with, without);
    }
}

RUN_TESTS(cmocka_unit_test(each_method_saves_frames_that_the_others_cannot))
