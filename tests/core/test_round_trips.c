/* What is sent comes back, over random valid settings. test_nodes.c does this for the relay link.
 */
#include "support.h"

#include <antijam/channel.h>
#include <antijam/crc.h>
#include <antijam/ffh_link.h>
#include <antijam/vlc_framer.h>

static void add_packet(void* context, uint8_t source_id, const uint8_t* bytes, size_t length) {
    uint32_t* crc = context;
    *crc = aj_crc32(*crc + source_id + 1, bytes, length);
}

static aj_destination_config listening(uint32_t* crc, int antennas) {
    aj_destination_config config = aj_destination_defaults();
    config.receiver.rx_antennas = antennas;
    config.on_packet = add_packet;
    config.context = crc;
    config.threads = 2;
    return config;
}

/* Returns the packets' CRC, and destroys both ends. */
static uint32_t carry(aj_random* random, aj_source* source, aj_channel_config air,
                      aj_destination* destination) {
    enum { CHUNK = 20000 };
    static aj_complex buffers[AJ_MAX_TX_ANTENNAS + AJ_MAX_RX_ANTENNAS][CHUNK + 64];
    aj_complex* sent[AJ_COUNT(buffers)];
    for (size_t i = 0; i < AJ_COUNT(buffers); ++i)
        sent[i] = buffers[i];
    aj_complex** heard = sent + AJ_MAX_TX_ANTENNAS;
    uint32_t crc = 0;
    for (int packet = 0; packet < 2; ++packet) {
        uint8_t bytes[256];
        const int length = pick(random, 0, 2 * (int)aj_source_read_shape(source).frame_bytes);
        for (int i = 0; i < length; ++i)
            bytes[i] = (uint8_t)aj_random_next(random);
        assert_ok(aj_source_send(source, bytes, (size_t)length));
        add_packet(&crc, 0, bytes, (size_t)length);
    }
    air.tx_antennas = (int)aj_source_read_shape(source).antennas;
    air.cfo_hz = pick(random, -20000, 20000);
    air.delay = pick(random, 0, 500);
    air.seed = aj_random_next(random);
    aj_channel* channel = NULL;
    assert_ok(aj_channel_create(&air, &channel));
    for (size_t count; (count = aj_source_stream(source, sent, pick(random, 1, CHUNK), true));)
        aj_destination_receive(
            destination, (const aj_complex* const*)heard,
            aj_channel_apply(channel, (const aj_complex* const*)sent, count, heard));
    aj_destination_receive(destination, (const aj_complex* const*)heard,
                           aj_channel_apply(channel, NULL, aj_channel_tail(channel), heard));
    aj_destination_flush(destination);
    aj_channel_destroy(channel);
    aj_destination_destroy(destination);
    aj_source_destroy(source);
    return crc;
}

TEST(packets_cross_ffh_links) {
    static const char* const codebooks[] = {"bytes", "irvlc-3", "vlc-3"};
    static aj_vlc vlc;
    for (uint64_t seed = 0; seed < 24; ++seed) {
        aj_random random = seeded(seed);
        assert_ok(aj_vlc_load(codebooks[seed % 3], &vlc));
        aj_ffh_link link = {aj_ffh_waveform_defaults(), {.vlc = &vlc}, pick(&random, 4, 60)};
        link.waveform.m = 1 << pick(&random, 1, 6);
        link.waveform.hops = pick(&random, 1, 4);
        link.waveform.bands = pick(&random, 1, 5);
        link.waveform.seed = seed;
        link.code.outer = (aj_outer)pick(&random, 0, 2);
        link.code.stages = pick(&random, 1, 3);
        link.code.precoder_memory = pick(&random, 0, 3);
        uint32_t received = 0;
        const aj_source_config sender = aj_source_defaults();
        const aj_destination_config receiver = listening(&received, 1);
        aj_source* source = NULL;
        aj_destination* destination = NULL;
        assert_ok(aj_ffh_source_create(&link, &sender, &source));
        assert_ok(
            aj_ffh_destination_create(&link, (aj_mfsk_metric)(seed % 2), &receiver, &destination));
        aj_channel_config air = aj_channel_defaults();
        air.rx_antennas = 1;
        air.fading = AJ_FADING_NONE;
        air.noise_power = 0.01 / aj_ffh_link_efficiency(&link);
        if (carry(&random, source, air, destination) != received)
            fail_msg("seed %d", (int)seed);
    }
}

TEST(packets_cross_spatial_links) {
    for (uint64_t seed = 0; seed < 24; ++seed) {
        aj_random random = seeded(seed);
        aj_link link = {make_code(pick(&random, 40, 900), "11/13,15/13", AJ_RATE_THIRD, 0),
                        aj_waveform_defaults(), aj_slot_plan_defaults()};
        link.waveform.spatial = seed % 2 ? AJ_SPATIAL_SM : AJ_SPATIAL_VBLAST;
        link.waveform.tx_antennas = seed % 2 ? 1 << pick(&random, 1, 5) : pick(&random, 2, 4);
        link.waveform.modulation = (aj_modulation)pick(&random, 1, 6);
        link.waveform.carriers = 2 * pick(&random, 16, 28);
        link.waveform.pilot_interval = 2 * pick(&random, 1, 20);
        aj_channel_config air = aj_channel_defaults();
        air.rx_antennas = pick(&random, 4, 8);
        air.taps = 3;
        air.noise_power = 1e-3;
        uint32_t received = 0;
        const aj_source_config sender = aj_source_defaults();
        const aj_destination_config receiver = listening(&received, air.rx_antennas);
        aj_source* source = NULL;
        aj_destination* destination = NULL;
        assert_ok(aj_source_create(&link, &sender, &source));
        assert_ok(aj_destination_create(&link, &receiver, &destination));
        if (carry(&random, source, air, destination) != received)
            fail_msg("seed %d", (int)seed);
        aj_turbo_destroy(link.code);
    }
}

TEST(bits_survive_code_and_constellation) {
    enum { MAX_K = 6000, MAX_BITS = 6 * MAX_K + 64 };
    static uint8_t bits[2][MAX_K];
    static uint8_t coded[MAX_BITS];
    static aj_complex symbols[MAX_BITS];
    static float snr[MAX_BITS];
    static float llrs[MAX_BITS];
    for (uint64_t seed = 0; seed < 100; ++seed) {
        aj_random random = seeded(seed);
        const int memory = pick(&random, 1, 4);
        const unsigned forward = (unsigned)pick(&random, 1, (2 << memory) - 1);
        char polynomials[16];
        snprintf(polynomials, sizeof polynomials, "%o/%o", forward,
                 (unsigned)pick(&random, 1 << memory, (2 << memory) - 1));
        const int k = pick(&random, 16, seed % 5 ? 300 : MAX_K);
        const aj_turbo_config config = {k,    polynomials,        "random", (aj_rate)(seed / 2 % 2),
                                        seed, pick(&random, 0, 4)};
        aj_turbo* code = NULL;
        assert_ok(aj_turbo_create(&config, &code));
        const aj_modulation modulation = (aj_modulation)pick(&random, 1, 6);
        const aj_jisiso_config settings = {(aj_algorithm)(seed % 2), 3, seed % 3, 0.75};
        const size_t count = aj_divide_up(aj_turbo_length(code), modulation);
        aj_random_bits(&random, bits[0], (size_t)k);
        aj_turbo_encode(code, bits[0], coded);
        aj_map(modulation, coded, count, symbols);
        for (size_t i = 0; i < count; ++i)
            snr[i] = (float)pick(&random, 1, 100);
        aj_demap(modulation, settings.algorithm, symbols, snr, count, llrs);
        aj_jisiso* decoder = NULL;
        assert_ok(aj_jisiso_create(code, &settings, &decoder));
        aj_jisiso_decode_codewords(decoder, llrs, 1, bits[1], NULL);
        assert_memory_equal(bits[0], bits[1], k);
        aj_jisiso_destroy(decoder);
        aj_turbo_destroy(code);
    }
}

TEST(symbols_survive_variable_length_frames) {
    enum { MAX_BITS = 9000 };
    static const char* const codebooks[] = {"bytes", "irvlc-2", "irvlc-3", "vlc-2", "vlc-3"};
    static aj_vlc code;
    static uint8_t symbols[2][MAX_BITS];
    static uint8_t frame[MAX_BITS];
    static float llrs[MAX_BITS];
    for (uint64_t seed = 0; seed < 30; ++seed) {
        aj_random random = seeded(seed);
        assert_ok(aj_vlc_load(codebooks[seed % 5], &code));
        const int frame_bits = pick(&random, 4096, MAX_BITS);
        const int offered = pick(&random, 1, 1500);
        for (int i = 0; i < offered; ++i)
            symbols[0][i] = (uint8_t)pick(&random, 0, 15);
        aj_vlc_framer* framer = NULL;
        assert_ok(aj_vlc_framer_create(&code, frame_bits, &framer));
        const size_t count = aj_vlc_framer_pack(framer, symbols[0], (size_t)offered, frame);
        for (int i = 0; i < frame_bits; ++i)
            llrs[i] = frame[i] ? 15 : -15;
        assert_true(count > 0);
        assert_int_equal(aj_vlc_framer_unpack(framer, llrs, symbols[1]), count);
        assert_memory_equal(symbols[0], symbols[1], count);
        aj_vlc_framer_destroy(framer);
    }
}

RUN_TESTS(cmocka_unit_test(packets_cross_ffh_links), cmocka_unit_test(packets_cross_spatial_links),
          cmocka_unit_test(bits_survive_code_and_constellation),
          cmocka_unit_test(symbols_survive_variable_length_frames))
