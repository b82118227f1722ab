/* Source, relay and destination through the C API, over random valid settings. */
#include "support.h"

#include <antijam/channel.h>
#include <antijam/crc.h>
#include <antijam/destination.h>
#include <antijam/relay.h>
#include <antijam/source.h>

enum { CHUNK = 40000, ROOM = CHUNK + 64 };

typedef struct {
    uint32_t crc;
    size_t packets;
} tally;

static void add_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    tally* self = context;
    self->crc = aj_crc32(self->crc ^ source_id, bytes, length);
    ++self->packets;
}

static aj_link random_link(aj_random* random, bool is_keyed) {
    static const char* const codes[] = {"5/7", "2/3", "11/13,15/13", "21/37"};
    aj_link link = {.waveform = aj_waveform_defaults()};
    link.waveform.key = (aj_key){is_keyed, {is_keyed}};
    const int k = pick(random, is_keyed ? 208 : 40, 900);
    const char* polynomials = codes[pick(random, 0, 3)];
    const aj_rate rate = (aj_rate)pick(random, 0, 1);
    link.code = make_code(k, polynomials, rate, pick(random, 0, 2));
    link.waveform.fft_size = 2 * pick(random, 12, 80);
    link.waveform.prefix = pick(random, 5, link.waveform.fft_size / 3);
    link.waveform.carriers =
        2 * pick(random, link.waveform.fft_size / 4, link.waveform.fft_size * 2 / 5);
    link.waveform.tx_antennas = pick(random, 1, 2);
    link.waveform.modulation = (aj_modulation)pick(random, 1, 6);
    link.waveform.pilot_interval = 2 * pick(random, 1, 20);
    link.slots.guard = pick(random, 64, 600);
    link.slots.relay_delay = pick(random, 1, 3);
    return link;
}

static aj_channel* make_channel(const aj_link* link, int rx_antennas, uint64_t seed) {
    aj_channel_config config = aj_channel_defaults();
    config.tx_antennas = link->waveform.tx_antennas;
    config.rx_antennas = rx_antennas;
    config.taps = 3;
    config.noise_power = 1e-4;
    config.cfo_hz = 15e3;
    config.seed = seed;
    aj_channel* channel = NULL;
    assert_ok(aj_channel_create(&config, &channel));
    return channel;
}

/* With relays, the destination hears the last relay as well as the source. */
static void carry_packets(uint64_t seed, bool is_keyed) {
    static aj_complex buffers[4][4][ROOM];
    aj_complex* streams[4][4];
    for (size_t i = 0; i < 16; ++i)
        streams[i / 4][i % 4] = buffers[i / 4][i % 4];
    aj_random random = seeded(seed);
    const aj_link link = random_link(&random, is_keyed);
    const int antennas = pick(&random, 2, 4);
    tally sent = {0};
    tally received = {0};

    aj_source_config source_config = aj_source_defaults();
    source_config.source_id = pick(&random, 0, 255);
    source_config.first_sequence = pick(&random, 65525, 65535);
    aj_source* source = NULL;
    assert_ok(aj_source_create(&link, &source_config, &source));
    for (int packet = 0; packet < 4; ++packet) {
        uint8_t bytes[512];
        const size_t length = (size_t)pick(&random, 0, 3 * (int)aj_link_frame_bytes(&link));
        for (size_t i = 0; i < length; ++i)
            bytes[i] = (uint8_t)aj_random_next(&random);
        assert_ok(aj_source_send(source, bytes, length));
        add_packet(&sent, (uint8_t)source_config.source_id, bytes, length);
    }
    aj_relay_config relay_config = aj_relay_defaults();
    relay_config.index = (int)aj_turbo_relays(link.code);
    relay_config.receiver.rx_antennas = antennas;
    aj_relay* relay = NULL;
    if (relay_config.index)
        assert_ok(aj_relay_create(&link, &relay_config, &relay));
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = antennas;
    config.on_packet = add_packet;
    config.context = &received;
    config.threads = 1 + (int)(seed % 2);
    aj_destination* destination = NULL;
    assert_ok(aj_destination_create(&link, &config, &destination));
    aj_channel* channels[] = {make_channel(&link, antennas, seed),
                              make_channel(&link, antennas, ~seed)};

    for (size_t count;
         (count = aj_source_stream(source, streams[0], (size_t)pick(&random, 1, CHUNK), true));) {
        if (relay) {
            aj_channel_apply(channels[0], (const aj_complex* const*)streams[0], count, streams[1]);
            aj_relay_stream(relay, (const aj_complex* const*)streams[1], streams[2], count);
            for (size_t i = 0; i < (size_t)link.waveform.tx_antennas * count; ++i)
                streams[0][i / count][i % count] += streams[2][i / count][i % count];
        }
        aj_channel_apply(channels[1], (const aj_complex* const*)streams[0], count, streams[3]);
        aj_destination_receive(destination, (const aj_complex* const*)streams[3], count);
    }
    aj_destination_flush(destination);
    assert_int_equal(received.packets, sent.packets);
    assert_int_equal(received.crc, sent.crc);
    assert_int_equal(aj_destination_read_counters(destination).relay_bursts,
                     relay ? aj_source_read_counters(source).frames_sent : 0);

    aj_channel_destroy(channels[0]);
    aj_channel_destroy(channels[1]);
    aj_destination_destroy(destination);
    aj_relay_destroy(relay);
    aj_source_destroy(source);
    aj_turbo_destroy(link.code);
}

TEST(packets_cross_links_with_random_settings) {
    for (uint64_t seed = 0; seed < 60; ++seed)
        carry_packets(seed, false);
}

TEST(packets_cross_keyed_links_with_random_settings) {
    for (uint64_t seed = 0; seed < 40; ++seed)
        carry_packets(seed, true);
}

TEST(a_full_queue_refuses_and_says_so) {
    const aj_link link = {make_code(64, "5/7", AJ_RATE_THIRD, 1), aj_waveform_defaults(),
                          aj_slot_plan_defaults()};
    aj_source_config config = aj_source_defaults();
    config.max_queue_bytes = 100;
    aj_source* source = NULL;
    assert_ok(aj_source_create(&link, &config, &source));
    const uint8_t bytes[500] = {0};
    assert_ok(aj_source_send(source, bytes, 500));
    assert_int_equal(aj_source_send(source, bytes, 1), AJ_ERROR_FULL);
    assert_non_null(strstr(aj_last_error(), "max_queue_bytes is 100"));
    assert_int_equal(aj_source_read_counters(source).packets_refused, 1);
    aj_source_destroy(source);
    aj_turbo_destroy(link.code);
}

TEST(the_overhead_of_the_usual_burst_is_sixteen_symbols_or_twenty_with_a_key) {
    aj_link link = {make_code(512, "5/7", AJ_RATE_THIRD, 0), aj_waveform_defaults(),
                    aj_slot_plan_defaults()};
    assert_int_equal(aj_link_burst_length(&link, 0), (aj_divide_up(1544, 52) + 16) * 80);
    link.waveform.key.is_set = true;
    assert_int_equal(aj_link_burst_length(&link, 0), (aj_divide_up(1544, 52) + 20) * 80);
    aj_turbo_destroy(link.code);
}

TEST(bad_settings_are_named) {
    aj_link link = {make_code(32, "5/7", AJ_RATE_THIRD, 1), aj_waveform_defaults(),
                    aj_slot_plan_defaults()};
    assert_refused(aj_link_check(&link), "k must be from 40 to 65536");
    aj_turbo_destroy(link.code);
    link.code = make_code(64, "5/7", AJ_RATE_THIRD, 1);
    aj_relay_config config = aj_relay_defaults();
    config.index = 2;
    aj_relay* relay = NULL;
    assert_refused(aj_relay_create(&link, &config, &relay), "index must be from 1 to 1");
    config.index = 1;
    config.receiver.rx_antennas = 5;
    assert_refused(aj_relay_create(&link, &config, &relay), "rx_antennas must be from 1 to 4");
    link.waveform.carriers = 63;
    assert_refused(aj_link_check(&link), "carriers must be even and from 8 to 62");
    aj_turbo_destroy(link.code);
}

RUN_TESTS(cmocka_unit_test(packets_cross_links_with_random_settings),
          cmocka_unit_test(packets_cross_keyed_links_with_random_settings),
          cmocka_unit_test(a_full_queue_refuses_and_says_so),
          cmocka_unit_test(the_overhead_of_the_usual_burst_is_sixteen_symbols_or_twenty_with_a_key),
          cmocka_unit_test(bad_settings_are_named))
