/* The receiver's inner values, and functions of one's own in place of its stages. */
#include "mcs_bench.h"

#include <antijam/channel.h>
#include <antijam/mcs_link.h>

#include <string.h>

enum { FRAMES = 60, SAMPLES = 330000 };

static aj_complex sent[2][SAMPLES], heard[2][SAMPLES + 1000];

static void send_frames(const aj_link* link, double noise_power) {
    const aj_source_config sending = aj_source_defaults();
    aj_source* source = NULL;
    assert_ok(aj_source_create(link, &sending, &source));
    const uint8_t packet[] = "hooks";
    for (size_t frame = 0; frame < FRAMES; ++frame)
        assert_ok(aj_source_send(source, packet, sizeof packet));
    assert_true(FRAMES * aj_source_read_shape(source).cycle < SAMPLES);
    aj_source_stream(source, (aj_complex* const[]){sent[0], sent[1]}, SAMPLES, false);
    aj_source_destroy(source);
    aj_channel_config path = aj_channel_defaults();
    path.fading = AJ_FADING_DOPPLER;
    path.doppler_hz = 300;
    path.noise_power = noise_power;
    aj_channel* channel = NULL;
    assert_ok(aj_channel_create(&path, &channel));
    aj_channel_apply(channel, (const aj_complex* const[]){sent[0], sent[1]}, SAMPLES,
                     (aj_complex* const[]){heard[0], heard[1]});
    aj_channel_destroy(channel);
}

static aj_destination_counters receive_with(const aj_link* link, aj_receiver_hooks hooks) {
    aj_destination_config config = aj_destination_defaults();
    config.receiver.hooks = hooks;
    config.threads = 2;
    aj_destination* destination = NULL;
    assert_ok(aj_destination_create(link, &config, &destination));
    aj_destination_receive(destination, (const aj_complex* const[]){heard[0], heard[1]}, SAMPLES);
    aj_destination_flush(destination);
    const aj_destination_counters counters = aj_destination_read_counters(destination);
    aj_destination_destroy(destination);
    return counters;
}

static aj_link usual_link(void) {
    return (aj_link){make_code(512, "5/7", AJ_RATE_THIRD, 0), aj_waveform_defaults(),
                     aj_slot_plan_defaults()};
}

static void count_calls(void* calls, const aj_burst_view* burst) {
    (void)burst;
    ++*(size_t*)calls;
}

TEST(hooks_that_change_nothing_give_the_same_counts) {
    const aj_link link = usual_link();
    send_frames(&link, 7);
    size_t calls = 0;
    const aj_destination_counters plain = receive_with(&link, (aj_receiver_hooks){0});
    const aj_destination_counters hooked =
        receive_with(&link, (aj_receiver_hooks){count_calls, count_calls, &calls});
    assert_in_range(plain.frames_delivered, FRAMES / 10, FRAMES - FRAMES / 10);
    assert_memory_equal(&plain, &hooked, sizeof plain);
    assert_true(calls > 2 * plain.frames_delivered);
    aj_turbo_destroy(link.code);
}

static void negate_channel(void* context, const aj_burst_view* burst) {
    (void)context;
    const size_t cells = burst->ofdm_symbols * burst->subcarriers;
    for (size_t i = 0; i < burst->rx_antennas * burst->tx_antennas * cells; ++i)
        burst->channel[i] = -burst->channel[i];
}

static void negate_llrs(void* context, const aj_burst_view* burst) {
    (void)context;
    for (size_t i = 0; i < burst->data_symbols * burst->bits_per_symbol; ++i)
        burst->llrs[i] = burst->llrs[i] > 0 ? -4 : 4;
}

TEST(the_receiver_uses_what_each_hook_gives) {
    const aj_link link = usual_link();
    send_frames(&link, 0.01);
    const aj_receiver_hooks one_sign[] = {{.estimator = negate_channel}, {.detector = negate_llrs}};
    for (size_t i = 0; i < AJ_COUNT(one_sign); ++i)
        assert_int_equal(receive_with(&link, one_sign[i]).frames_delivered, 0);
    const aj_receiver_hooks both_signs = {negate_channel, negate_llrs, NULL};
    assert_int_equal(receive_with(&link, both_signs).frames_delivered, FRAMES);
    aj_turbo_destroy(link.code);
}

/* Adds up the power that the view's equation leaves on the pilots, and the noise that it states. */
static void add_residue(void* context, const aj_burst_view* burst) {
    double* sums = context;
    const size_t cells = burst->ofdm_symbols * burst->subcarriers;
    const size_t antennas = burst->rx_antennas;
    for (size_t rx = 0; rx < antennas; ++rx)
        for (size_t cell = 0; cell < cells; ++cell) {
            if (!burst->is_pilot[cell / burst->subcarriers])
                continue;
            aj_complex residue = burst->grid[rx * cells + cell];
            for (size_t tx = 0; tx < burst->tx_antennas; ++tx)
                residue -= burst->channel[(rx * burst->tx_antennas + tx) * cells + cell] *
                           burst->pilots[tx * cells + cell];
            sums[0] += crealf(residue * conjf(residue));
            sums[1] +=
                crealf(burst->noise[(cell % burst->subcarriers * antennas + rx) * antennas + rx]);
        }
}

TEST(the_views_arrays_fit_its_equation) {
    const aj_link link = usual_link();
    send_frames(&link, 0.1);
    double sums[2] = {0};
    receive_with(&link, (aj_receiver_hooks){.detector = add_residue, .context = sums});
    assert_true(sums[1] > 0 && fabs(sums[0] / sums[1] - 1) < 0.1);
    aj_turbo_destroy(link.code);
}

TEST(a_receiver_that_cannot_call_hooks_refuses_them) {
    const aj_mcs_link link = aj_mcs_link_defaults();
    aj_destination_config config = aj_destination_defaults();
    config.receiver.hooks.detector = count_calls;
    aj_destination* destination = NULL;
    assert_int_equal(aj_mcs_destination_create(&link, &config, &destination), AJ_ERROR_ARGUMENT);
    assert_non_null(strstr(aj_last_error(), "format 3"));
}

RUN_TESTS(cmocka_unit_test(hooks_that_change_nothing_give_the_same_counts),
          cmocka_unit_test(the_receiver_uses_what_each_hook_gives),
          cmocka_unit_test(the_views_arrays_fit_its_equation),
          cmocka_unit_test(a_receiver_that_cannot_call_hooks_refuses_them))
