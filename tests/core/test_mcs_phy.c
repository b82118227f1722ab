/* The physical layer of burst format 3, over the channel model. */
#include "mcs_bench.h"

#include "ofdm/burst/mcs_header.h"
#include "ofdm/transmit/mcs_modulator.h"
#include "phy/mcs_phy.h"

#include <antijam/channel.h>

enum { CHUNK = 4096, ROOM = CHUNK + 64, BLOCK_BYTES = AJ_MAX_BLOCK_BITS / 8 };

typedef struct {
    aj_channel_config channel;
    aj_mcs_header header;
    double js_db;    /* of a noise jammer with one antenna; 0 for none */
    double pulse[2]; /* it is on between these shares of each burst; always, if both are 0 */
    size_t chunk;
    int threads;
    float* soft; /* for block 0 */
} scene;

typedef struct {
    scene scene;
    aj_pool pool;
    aj_mcs_transmitter* transmitter;
    aj_mcs_receiver* receiver;
    aj_channel* paths[2];
    aj_random random;
    uint8_t bytes[BLOCK_BYTES + AJ_MAX_BLOCKS]; /* block i begins at byte i */
    int64_t time;
    size_t bursts;
    size_t good_blocks;
    size_t good_controls;
    aj_mcs_event latest;
    int64_t heard_at;
} bench;

static scene scene_for(int mcs, int tx_antennas, int rx_antennas, double snr_db) {
    scene result = {aj_channel_defaults(),
                    {AJ_BURST_TWO_WAY, 1, 2, (uint8_t)mcs, (uint8_t)aj_mcs_of(mcs)->block_size,
                     .blocks = (uint8_t)aj_mcs_of(mcs)->blocks},
                    .chunk = ROOM,
                    .threads = 1};
    aj_channel_config* channel = &result.channel;
    channel->tx_antennas = tx_antennas;
    channel->rx_antennas = rx_antennas;
    channel->fading = AJ_FADING_NONE;
    channel->sample_rate = 5e6;
    channel->cfo_hz = -21e3;
    channel->noise_power = aj_from_db(-snr_db);
    return result;
}

static bench* open_bench(scene given) {
    static bench the_bench;
    bench* self = &the_bench;
    aj_pool_free(&self->pool);
    *self = (bench){given, .random = seeded(3)};
    for (size_t i = 0; i < sizeof self->bytes; ++i)
        self->bytes[i] = (uint8_t)aj_random_next(&self->random);
    const aj_mcs_receiver_config config = {{given.channel.rx_antennas, true, .max_cfo_hz = 30e3},
                                           mcs_decoder(),
                                           given.threads,
                                           .sample_rate = 5e6};
    assert_ok(aj_mcs_receiver_make(&self->pool, &config, &self->receiver));
    assert_ok(aj_mcs_transmitter_make(&self->pool, (size_t)given.channel.tx_antennas, &config.key,
                                      &self->transmitter));
    aj_channel_config jamming = given.channel;
    jamming.tx_antennas = 1;
    jamming.noise_power = jamming.clock_ppm = 0;
    jamming.gain_db = given.js_db;
    ++jamming.seed;
    for (size_t i = 0; i < 2; ++i) {
        assert_ok(aj_channel_create(i ? &jamming : &given.channel, &self->paths[i]));
        assert_ok(aj_pool_adopt(&self->pool, self->paths[i]));
    }
    return self;
}

static void take_burst(bench* self, const aj_mcs_event* event) {
    static uint8_t decoded[AJ_MAX_BLOCKS + 1][BLOCK_BYTES];
    aj_block_decoding blocks[AJ_MAX_BLOCKS + 1];
    const size_t count = event->header.blocks;
    for (size_t i = 0; i <= count; ++i)
        blocks[i] = (aj_block_decoding){i < count ? (int)i : AJ_CONTROL_BLOCK,
                                        .soft = i ? NULL : self->scene.soft, decoded[i]};
    aj_mcs_receiver_decode(self->receiver, blocks, count + (event->header.control > 0));
    for (size_t i = 0; i < count; ++i)
        self->good_blocks +=
            !memcmp(decoded[i], self->bytes + i, aj_block_bits(event->header.block_size) / 8);
    if (event->header.control)
        self->good_controls += !memcmp(decoded[count], self->bytes + AJ_MAX_BLOCKS,
                                       aj_block_bits(event->header.control - 1) / 8);
    ++self->bursts;
    self->latest = *event;
    self->heard_at = self->time;
}

static void hear(bench* self, aj_complex* const* heard, size_t count) {
    for (size_t done = 0; done < count;) {
        const size_t taken = aj_mcs_receiver_take(self->receiver, (const aj_complex* const*)heard,
                                                  done, aj_min(self->scene.chunk, count - done));
        done += taken;
        self->time += (int64_t)taken;
        for (const aj_mcs_event* event; (event = aj_mcs_receiver_next(self->receiver));)
            if (event->type == AJ_HEARD_BURST)
                take_burst(self, event);
    }
}

/* Plays the transmitter, or else this modulator, for `length` samples. */
static void play(bench* self, aj_mcs_modulator* modulator, size_t length) {
    static aj_complex room[10][ROOM];
    aj_complex* rows[10];
    for (size_t i = 0; i < 10; ++i)
        rows[i] = room[i];
    aj_complex** heard = rows + 2;
    aj_complex** jamming = rows + 6;
    const double* pulse = self->scene.pulse;
    for (size_t done = 0; done < length; done += CHUNK) {
        size_t count = aj_min(CHUNK, length - done);
        if (modulator)
            aj_mcs_modulator_play(modulator, rows, 0, count);
        else
            aj_mcs_transmitter_play(self->transmitter, rows, 0, count);
        count = aj_channel_apply(self->paths[0], (const aj_complex* const*)rows, count, heard);
        if (self->scene.js_db != 0) {
            aj_random_noise(&self->random, 1, rows[0], count);
            for (size_t i = 0; pulse[1] > 0 && i < count; ++i) {
                const double share = (double)(done + i) / (double)length;
                rows[0][i] *= (float)(share >= pulse[0] && share < pulse[1]);
            }
            aj_channel_apply(self->paths[1], (const aj_complex* const*)rows, count, jamming);
            for (size_t i = 0; i < count * (size_t)self->scene.channel.rx_antennas; ++i)
                heard[i / count][i % count] += jamming[i / count][i % count];
        }
        hear(self, heard, count);
    }
}

static void send(bench* self) {
    aj_code_block blocks[AJ_MAX_BLOCKS];
    for (size_t i = 0; i < AJ_MAX_BLOCKS; ++i)
        blocks[i] = (aj_code_block){self->bytes + i, 0};
    ++self->scene.header.number;
    play(self, NULL,
         aj_mcs_transmitter_begin(self->transmitter, &self->scene.header,
                                  self->bytes + AJ_MAX_BLOCKS, blocks, 1));
}

static void pause_for_news(bench* self) {
    play(self, NULL, aj_mcs_header_latency(aj_mcs_of(self->scene.header.mcs)->depth) + 1000);
}

/* At which a scheme is this far above its threshold, where every path is 1. */
static double snr_for(int mcs, int rx_antennas, double margin_db) {
    return aj_mcs_of(mcs)->threshold_db + margin_db - aj_to_db(rx_antennas * 128.0 / 104);
}

TEST(each_threshold_lies_between_success_and_failure) {
    bench* self = open_bench(scene_for(0, 1, 1, 0));
    for (int mcs = 9; mcs < aj_mcs_count(1, 1); ++mcs)
        for (int is_above = 0; is_above < 2; ++is_above) {
            self->scene.header = scene_for(mcs, 1, 1, 0).header;
            assert_ok(aj_channel_set_noise_power(
                self->paths[0], aj_from_db(-snr_for(mcs, 1, is_above ? 1.5 : -1.5))));
            self->good_blocks = 0;
            send(self);
            pause_for_news(self);
            assert_int_equal(self->good_blocks, is_above * self->scene.header.blocks);
            if (is_above && mcs > 12)
                assert_near(aj_mcs_margin_db(&self->latest.channel, mcs), 1.5, 0.7);
        }
}

TEST(bursts_of_every_depth_are_found_with_fading_and_drifting_clocks) {
    for (int mcs = 2; mcs < 15; mcs += 3) {
        scene moving = scene_for(mcs, 2, 2, snr_for(mcs, 2, 6));
        moving.channel.fading = AJ_FADING_DOPPLER;
        moving.channel.taps = 3;
        moving.channel.doppler_hz = 5;
        moving.channel.clock_ppm = mcs < 3 ? 10 : 40;
        moving.header.block_size = 0;
        moving.header.blocks = 1;
        bench* self = open_bench(moving);
        play(self, NULL, 1234);
        send(self);
        pause_for_news(self);
        assert_int_equal(self->bursts, 1);
        assert_int_equal(self->good_blocks, 1);
        assert_near(self->latest.quality.cfo_hz, moving.channel.cfo_hz, 60);
        assert_near((double)self->latest.start, 1234, 50);
    }
}

TEST(two_streams_cross_a_moving_channel) {
    scene fast = scene_for(AJ_MCS_COUNT - 1, 2, 3, 32);
    fast.channel.fading = AJ_FADING_DOPPLER;
    fast.channel.doppler_hz = 100;
    fast.channel.clock_ppm = 20;
    fast.header.control = 3;
    bench* self = open_bench(fast);
    for (int i = 0; i < 3; ++i)
        send(self);
    pause_for_news(self);
    assert_int_equal(self->good_blocks, 3 * fast.header.blocks);
    assert_int_equal(self->good_controls, 3);
    assert_near(self->latest.channel.doppler * 5e6 / AJ_TWO_PI, 100, 40);
}

/* Every second symbol of the preamble then cancels. */
TEST(equal_paths_from_both_antennas_do_not_mislead) {
    bench* self = open_bench(scene_for(18, 2, 2, 30));
    for (size_t i = 0; i < 12; ++i) {
        send(self);
        play(self, NULL, 100 + i);
    }
    pause_for_news(self);
    assert_int_equal(self->good_blocks, 12 * self->scene.header.blocks);
}

TEST(a_pulse_on_any_fifth_of_a_burst_takes_no_frame) {
    scene pulsed = scene_for(14, 1, 1, 10);
    pulsed.js_db = 20;
    bench* self = open_bench(pulsed);
    for (int place = 0; place <= 16; ++place) {
        self->scene.pulse[0] = place / 20.0;
        self->scene.pulse[1] = place / 20.0 + 0.2;
        send(self);
    }
    pause_for_news(self);
    assert_int_equal(self->good_blocks, 17 * pulsed.header.blocks);
}

TEST(a_jammer_is_cancelled_before_the_search_and_reported) {
    const struct {
        int mcs;
        double snr_db, js_db;
    } cases[] = {{19, 20, 30}, {6, -12, 45}, {9, 20, 0}};
    for (size_t i = 0; i < AJ_COUNT(cases); ++i) {
        scene jammed = scene_for(cases[i].mcs, 2, 2, cases[i].snr_db);
        jammed.channel.fading = AJ_FADING_STATIC;
        jammed.channel.taps = 4;
        jammed.js_db = cases[i].js_db;
        bench* self = open_bench(jammed);
        send(self);
        pause_for_news(self);
        assert_int_equal(self->good_blocks, jammed.header.blocks);
        if (jammed.js_db == 0)
            assert_true(self->latest.quality.js_db == -INFINITY);
        else
            assert_near(self->latest.quality.js_db, jammed.js_db, 6);
    }
}

/* Chase combining gains 3 dB, which at this rate and SNR is too little. */
TEST(a_new_redundancy_version_gains_more_than_a_repeat) {
    for (uint8_t version = 0; version <= 2; version += 2) {
        static float soft[3 * AJ_MAX_BLOCK_BITS + 12];
        scene weak = scene_for(25, 1, 1, snr_for(25, 1, -6));
        weak.soft = memset(soft, 0, sizeof soft);
        bench* self = open_bench(weak);
        send(self);
        self->scene.header.redundancy_version = version;
        send(self);
        pause_for_news(self);
        assert_int_equal(self->bursts, 2);
        assert_int_equal(self->good_blocks, version > 0);
    }
}

TEST(neither_chunks_nor_threads_change_an_event) {
    const size_t chunks[] = {ROOM, 1, 777};
    aj_mcs_event first = {0};
    int64_t first_time = 0;
    for (size_t i = 0; i < AJ_COUNT(chunks); ++i) {
        scene cut = scene_for(20, 2, 2, 8);
        cut.chunk = chunks[i];
        cut.threads = 1 + (int)i;
        bench* self = open_bench(cut);
        send(self);
        pause_for_news(self);
        assert_int_equal(self->good_blocks, cut.header.blocks);
        assert_in_range(self->heard_at - self->latest.end, 0, 256);
        first = i ? first : self->latest;
        first_time = i ? first_time : self->heard_at;
        assert_int_equal(self->heard_at, first_time);
        assert_memory_equal(&self->latest.channel, &first.channel, sizeof first.channel);
    }
}

/* Sends the fronts of a short burst, with `width` bits of their header from bit `first` on
 * replaced. */
static void forge(bench* self, int mcs, size_t first, size_t width, uint32_t value) {
    aj_mcs_modulator* modulator = AJ_TAKE(&self->pool, aj_mcs_modulator, 1);
    assert_ok(aj_mcs_modulator_init(modulator, &self->pool, 2, &(aj_key){0}));
    const aj_mcs_header header = {.mcs = (uint8_t)mcs, .blocks = 1, .number = (uint32_t)self->time};
    aj_mcs_modulator_begin(modulator, &header, 1);
    uint8_t bits[AJ_MCS_HEADER_BITS];
    aj_mcs_header_pack(&header, 0, bits);
    aj_put_bits(&(uint8_t*){bits + first}, value, width);
    aj_mcs_header_protect(&modulator->map.header_key, bits);
    const size_t symbols = modulator->map.front.header_rows * AJ_ROW_CELLS;
    aj_header_bits_encode(bits, AJ_MCS_HEADER_BITS, modulator->headers[0], symbols);
    aj_random_noise(&self->random, 1, modulator->headers[1], symbols);
    play(self, modulator, modulator->map.sizes.length + 8000);
}

TEST(a_forged_header_is_counted_and_blinds_nothing) {
    bench* self = open_bench(scene_for(20, 2, 2, 15));
    const struct {
        size_t first, width;
        uint32_t value;
    } fields[] = {{0, 3, 4},  {3, 2, 3},       {21, 6, 63}, {21, 6, 0},
                  {30, 7, 0}, {27, 10, 0x3ff}, {43, 2, 3}};
    for (size_t i = 0; i < AJ_COUNT(fields); ++i) {
        forge(self, 16, fields[i].first, fields[i].width, fields[i].value);
        assert_int_equal(aj_mcs_receiver_counters(self->receiver).foreign, i + 1);
    }
    const aj_demodulator_counters counters = aj_mcs_receiver_counters(self->receiver);
    assert_int_equal(counters.bursts, 0);
    assert_true(counters.detections >= 2 * AJ_COUNT(fields));
    /* This header is valid, and claims some 250,000 samples. */
    forge(self, 12, 30, 7, 90);
    assert_int_equal(aj_mcs_receiver_counters(self->receiver).bursts, 1);
    send(self);
    pause_for_news(self);
    assert_int_equal(self->good_blocks, self->scene.header.blocks);
}

TEST(noise_raises_few_alarms_and_no_header) {
    bench* self = open_bench(scene_for(0, 2, 2, 0));
    play(self, NULL, 2000000);
    const aj_demodulator_counters counters = aj_mcs_receiver_counters(self->receiver);
    assert_in_range(counters.detections, 1, 40);
    assert_int_equal(counters.bursts + counters.foreign + counters.work_shed, 0);
    aj_pool_free(&self->pool);
}

RUN_TESTS(cmocka_unit_test(each_threshold_lies_between_success_and_failure),
          cmocka_unit_test(bursts_of_every_depth_are_found_with_fading_and_drifting_clocks),
          cmocka_unit_test(two_streams_cross_a_moving_channel),
          cmocka_unit_test(equal_paths_from_both_antennas_do_not_mislead),
          cmocka_unit_test(a_pulse_on_any_fifth_of_a_burst_takes_no_frame),
          cmocka_unit_test(a_jammer_is_cancelled_before_the_search_and_reported),
          cmocka_unit_test(a_new_redundancy_version_gains_more_than_a_repeat),
          cmocka_unit_test(neither_chunks_nor_threads_change_an_event),
          cmocka_unit_test(a_forged_header_is_counted_and_blinds_nothing),
          cmocka_unit_test(noise_raises_few_alarms_and_no_header))
