/* Each kernel on each instruction set of this machine, against the portable one. */
#include "support.h"

#include "base/llr_kernel.h"
#include "base/numeric.h"
#include "base/samples_kernel.h"
#include "base/symmetric_kernel.h"

#include <antijam/jisiso.h>
#include <antijam/mfsk.h>
#include <antijam/precoder.h>
#include <antijam/spatial.h>
#include <antijam/stbc.h>
#include <antijam/vlc.h>

enum { ROOM = 1 << 18, COUNT = 203 };

static float inputs[ROOM];
static const aj_complex* const SAMPLES = (const aj_complex*)inputs;

/* Works on `inputs`, and returns how many values it wrote. */
typedef size_t job(int variant, float* out);

static void draw_inputs(float size) {
    aj_random random = seeded(1);
    aj_random_gaussian(&random, 1, inputs, ROOM);
    for (size_t i = 0; i < ROOM; ++i)
        inputs[i] = size > 1e6F && i % 101 == 0 ? NAN : inputs[i] * size;
}

static void compare_at(float size, job* work, int variants, double tolerance) {
    static float wanted[ROOM];
    static float given[ROOM];
    const aj_isa widest = aj_chosen_isa();
    draw_inputs(size);
    for (int variant = 0; variant < variants; ++variant) {
        aj_choose_isa(AJ_ISA_PORTABLE);
        const size_t count = work(variant, wanted);
        for (aj_isa isa = widest ? AJ_ISA_AVX2 : AJ_ISA_PORTABLE; isa <= widest; ++isa) {
            aj_choose_isa(isa);
            assert_int_equal(work(variant, given), count);
            for (size_t i = 0; i < count; ++i)
                if (!isfinite(given[i]) ||
                    !(fabsf(given[i] - wanted[i]) <= tolerance * (1 + fabsf(wanted[i]))))
                    fail_msg("%s, size %g, variant %d: value %zu is %.8g, not %.8g",
                             aj_instruction_set(), size, variant, i, given[i], wanted[i]);
        }
    }
}

static void compare(job* work, int variants, double tolerance) {
    static const float sizes[] = {0, 1e-30F, 2, 30, 1e4F, 1e30F, INFINITY};
    for (size_t i = 0; i < AJ_COUNT(sizes); ++i)
        compare_at(sizes[i], work, variants, tolerance);
}

static size_t decode_turbo(aj_algorithm algorithm, int variant, int iterations, float* out) {
    static const char* const codes[] = {"5/7", "15/13", "11/13,15/13", "2/3", "35/23", "21/37"};
    static uint8_t bits[ROOM];
    /* Variant 5 is long enough to be decoded in windows. */
    const int k = variant == 5 ? 4203 : variant == 6 ? 1024 : variant == 7 ? 512 : COUNT;
    const size_t frames = variant >= 5 ? 2 : 35;
    const aj_turbo_config config = {
        k, codes[variant % 6], variant > 5 ? "qpp:31,64" : "random", (aj_rate)(variant % 2),
        1, 1 + variant % 3};
    aj_turbo* code = NULL;
    assert_ok(aj_turbo_create(&config, &code));
    aj_jisiso* decoder = NULL;
    assert_ok(
        aj_jisiso_create(code, &(aj_jisiso_config){algorithm, iterations, false, 0.75}, &decoder));
    aj_jisiso_decode_codewords(decoder, inputs, frames, bits, out);
    aj_jisiso_destroy(decoder);
    aj_turbo_destroy(code);
    return frames * (size_t)k;
}

static size_t decode_max_log(int variant, float* out) {
    return decode_turbo(AJ_MAX_LOG, variant, 4, out);
}

/* On noise, further iterations would magnify the differences in rounding. */
static size_t decode_log_map(int variant, float* out) {
    return decode_turbo(AJ_LOG_MAP, variant, 1, out);
}

TEST(max_log_is_the_same_to_the_bit) {
    compare(decode_max_log, 6, 0);
}

static size_t decode_max_log_8(int variant, float* out) {
    return decode_turbo(AJ_MAX_LOG_8, variant, 4, out);
}

TEST(max_log_8_is_the_same_to_the_bit) {
    compare(decode_max_log_8, 6, 0);
}

/* The last two variants have a contention-free interleaver. */
static size_t decode_windowed(int variant, float* out) {
    return decode_turbo(AJ_WINDOWED, variant, 4, out);
}

TEST(windowed_is_the_same_to_the_bit) {
    compare(decode_windowed, 8, 0);
}

TEST(log_map_agrees) {
    compare(decode_log_map, 6, 1e-3);
}

static size_t decode_siso(int variant, float* out) {
    aj_rsc code;
    assert_ok(aj_rsc_parse(variant / 2 ? "35/23" : "5/7", &code));
    aj_siso* decoder = NULL;
    assert_ok(aj_siso_create(&code, COUNT, (aj_algorithm)(variant % 2), &decoder));
    aj_siso_decode(decoder, inputs, inputs + ROOM / 2, 19, out, NULL);
    aj_siso_destroy(decoder);
    return 19 * COUNT;
}

TEST(siso_agrees) {
    compare(decode_siso, 4, 1e-3);
}

static size_t decode_precoder(int variant, float* out) {
    aj_precoder_decoder* decoder = NULL;
    assert_ok(aj_precoder_decoder_create(1 + variant, COUNT, &decoder));
    memcpy(out, inputs, sizeof(float) * 2 * COUNT);
    aj_precoder_decode(decoder, out, out + COUNT, COUNT);
    aj_precoder_decoder_destroy(decoder);
    return 2 * COUNT;
}

static size_t decode_vlc(int variant, float* out) {
    static aj_vlc code;
    assert_ok(aj_vlc_load(variant ? "irvlc-3" : "vlc-2", &code));
    uint8_t symbols[COUNT];
    for (size_t i = 0; i < COUNT; ++i)
        symbols[i] = (uint8_t)(i * 7 % 16);
    const aj_vlc_lengths lengths = aj_vlc_encode(&code, symbols, COUNT, NULL);
    aj_vlc_decoder* decoder = NULL;
    assert_ok(aj_vlc_decoder_create(&code, aj_vlc_total(&lengths), &decoder));
    aj_vlc_decode(decoder, &lengths, inputs, out);
    aj_vlc_decoder_destroy(decoder);
    return aj_vlc_total(&lengths);
}

static size_t convert_llrs(int variant, float* out) {
    const uint8_t bits[COUNT] = {1, 0, 1};
    aj_llrs()->to_ratios(out, inputs, COUNT);
    if (variant)
        aj_llrs()->to_llrs(out, out, COUNT);
    out[COUNT] = (float)aj_llrs()->information(inputs, bits, COUNT);
    return COUNT + 1;
}

TEST(serial_decoders_agree) {
    compare(decode_precoder, 3, 1e-3);
    compare(decode_vlc, 2, 1e-3);
    compare(convert_llrs, 2, 1e-4);
}

static size_t detect_tones(int variant, float* out) {
    static float energies[COUNT * 3 * AJ_MAX_TONES];
    static float metrics[COUNT * AJ_MAX_TONES];
    for (size_t i = 0; i < AJ_COUNT(energies); ++i)
        energies[i] = fminf(fabsf(inputs[i]), 1e30F);
    const int bits = 1 + variant / 2;
    const aj_mfsk_detector detector = {
        1 << bits, 3, (aj_mfsk_metric)(variant % 2), {{1, 20}, {5, 5}, 0.3}, 6};
    aj_mfsk_weigh(&detector, energies, COUNT, metrics);
    aj_mfsk_demap(detector.m, metrics, inputs, COUNT, out);
    return (size_t)bits * COUNT;
}

static size_t demap(int variant, float* out) {
    float snr[COUNT];
    for (size_t i = 0; i < COUNT; ++i)
        snr[i] = (float)i / 20;
    const aj_modulation modulation = (aj_modulation)(1 + variant / 2);
    aj_demap(modulation, (aj_algorithm)(variant % 2), SAMPLES, snr, COUNT, out);
    return modulation * COUNT;
}

static size_t detect_spatial(int variant, float* out) {
    static const aj_spatial schemes[] = {{AJ_SPATIAL_SM, 8, AJ_16QAM},
                                         {AJ_SPATIAL_VBLAST, 2, AJ_8QAM},
                                         {AJ_SPATIAL_VBLAST, 3, AJ_64QAM}};
    const aj_spatial* scheme = &schemes[variant / 2];
    aj_complex gains[3 * 8];
    aj_random random = seeded(2);
    aj_random_noise(&random, 1, gains, AJ_COUNT(gains));
    aj_spatial_detector* detector = NULL;
    assert_ok(aj_spatial_detector_create(scheme, 3, (aj_algorithm)(variant % 2), &detector));
    aj_spatial_set_channel(detector, gains, 0.5);
    const aj_complex* in[] = {SAMPLES, SAMPLES + COUNT, SAMPLES + 2 * COUNT};
    aj_spatial_detect(detector, in, COUNT, out);
    aj_spatial_detector_destroy(detector);
    return aj_spatial_bits(scheme) * COUNT;
}

TEST(soft_detectors_agree) {
    compare(detect_tones, 12, 1e-2);
    compare(demap, 12, 1e-3);
    compare(detect_spatial, 6, 1e-2);
}

static size_t combine(int variant, float* out) {
    enum { CARRIERS = 27 };
    aj_complex halved[4 * CARRIERS];
    aj_samples()->scale(halved, SAMPLES, 0.5F, AJ_COUNT(halved));
    const aj_stbc_pair pair = {CARRIERS, (size_t)(1 + variant % 2),
                               2,        {SAMPLES + 500, SAMPLES + 600},
                               SAMPLES,  {SAMPLES, variant / 2 ? halved : SAMPLES}};
    aj_stbc_combine(&pair, (aj_complex*)out, out + 4 * CARRIERS);
    return 6 * CARRIERS;
}

/* The variant is the length. */
static size_t work_on_samples(int variant, float* out) {
    const aj_samples_kernel* kernel = aj_samples();
    const size_t count = (size_t)variant;
    aj_complex* work = memset(out, 0, sizeof(float) * 300);
    kernel->sanitize(work, SAMPLES, count);
    kernel->conjugate(work, work, 2, count);
    kernel->rotate(work, work, I, aj_phasor(0.1), count);
    kernel->scale(work, work, 0.3F, count);
    kernel->scale_add(work, SAMPLES + 100, 3, count);
    kernel->multiply_add(work, SAMPLES + 1, SAMPLES + 200, count);
    kernel->conjugate_multiply_add(work, SAMPLES + 2, SAMPLES + 300, count);
    kernel->filter_add(work, SAMPLES + 400, SAMPLES, 9, count);
    kernel->power_add(out + 200, work, 2, count);
    kernel->energies(out + 290, SAMPLES, count, 5);
    out[299] = kernel->energy(work, count);
    kernel->energies(out + 300, SAMPLES, count, 37);
    kernel->ramp(work, work, -1, 0.01F, count);
    kernel->add_image(work, 0.1F - 0.2F * I, count);
    const aj_moments moments = kernel->moments(SAMPLES, count);
    memcpy(out + 337, &moments, sizeof moments);
    return 342;
}

TEST(sample_kernels_agree) {
    compare_at(1, combine, 4, 1e-4);
    compare_at(1, work_on_samples, 70, 1e-4);
}

TEST(symmetric_systems_are_solved) {
    enum { MOST = 13 };
    const aj_symmetric_kernel* kernel = AJ_KERNEL(aj_symmetric_kernel);
    for (size_t n = 1; n <= MOST; ++n) {
        aj_quad storage[MOST * 4] = {{0}};
        aj_quad sides[MOST] = {{0}};
        double* matrix = (double*)storage;
        for (size_t row = 0; row < n; ++row)
            for (size_t column = 0; column < n; ++column) {
                const double entry = pow(0.8, fabs((double)row - (double)column));
                matrix[row * aj_symmetric_stride(n) + column] = column >= row ? entry : 0;
                sides[row] += entry * (aj_quad){1, (double)column, -2, 0};
            }
        assert_true(kernel->factorize(matrix, n));
        assert_near(aj_symmetric_log_determinant(matrix, n), (n - 1.0) * log(1 - 0.8 * 0.8), 1e-9);
        kernel->solve(matrix, n, sides);
        for (size_t row = 0; row < n; ++row)
            assert_near(sides[row][0] + sides[row][1] * 10 + sides[row][2], 10.0 * row - 1, 1e-9);
    }
    aj_quad indefinite[2] = {{1, 2}, {0, 1}};
    assert_false(kernel->factorize((double*)indefinite, 2));
}

TEST(a_quantile_has_its_share_of_values_below_it) {
    const aj_isa widest = aj_chosen_isa();
    draw_inputs(4);
    for (aj_isa isa = AJ_ISA_PORTABLE; isa <= widest; ++isa) {
        aj_choose_isa(isa);
        for (size_t count = 1; count < 140; ++count)
            for (size_t tenth = 0; tenth <= 10; ++tenth) {
                float values[140];
                for (size_t i = 0; i < count; ++i)
                    values[i] = count % 2 ? roundf(inputs[count + i]) : inputs[count + i];
                const double fraction = (double)tenth / 10;
                const float found = aj_quantile(values, count, fraction);
                size_t below = 0;
                size_t equal = 0;
                for (size_t i = 0; i < count; ++i) {
                    below += values[i] < found;
                    equal += values[i] == found;
                }
                assert_true(equal > 0);
                assert_in_range((size_t)(fraction * (double)(count - 1)), below, below + equal - 1);
            }
    }
}

RUN_TESTS(cmocka_unit_test(a_quantile_has_its_share_of_values_below_it),
          cmocka_unit_test(max_log_is_the_same_to_the_bit),
          cmocka_unit_test(max_log_8_is_the_same_to_the_bit),
          cmocka_unit_test(windowed_is_the_same_to_the_bit), cmocka_unit_test(log_map_agrees),
          cmocka_unit_test(siso_agrees), cmocka_unit_test(serial_decoders_agree),
          cmocka_unit_test(soft_detectors_agree), cmocka_unit_test(sample_kernels_agree),
          cmocka_unit_test(symmetric_systems_are_solved))
