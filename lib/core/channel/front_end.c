#include <antijam/front_end.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "base/samples_kernel.h"

#include <antijam/converter.h>
#include <antijam/random.h>

/* An oscillator is drawn for fixed runs of the stream, so chunking cannot change it. */
enum { RUN = 512 };

static const double LOOP_BANDWIDTH_HZ = 100e3;
static const double BACK_OFF_DB = 15;

typedef struct {
    aj_random random;
    double phase; /* in standard deviations */
    aj_complex run[RUN];
} oscillator;

struct aj_front_end {
    aj_pool pool;
    aj_front_end_config config;
    aj_complex images[AJ_MAX_RX_ANTENNAS];
    size_t oscillator_count;
    oscillator oscillators[AJ_MAX_RX_ANTENNAS];
    size_t used;
};

aj_status aj_oscillators_parse(const char* text, aj_oscillators* oscillators) {
    return aj_parse_setting("oscillators", text, (int*)oscillators);
}

aj_front_end_config aj_front_end_defaults(void) {
    return (aj_front_end_config){AJ_DEFAULT(antennas),
                                 .faults = {AJ_DEFAULT(iq_image_db), AJ_DEFAULT(compression_db),
                                            AJ_DEFAULT(phase_noise_deg), AJ_DEFAULT(adc_bits),
                                            AJ_DEFAULT(oscillators)},
                                 AJ_DEFAULT(sample_rate), AJ_DEFAULT(seed), AJ_DEFAULT(power_db)};
}

aj_status aj_front_end_set_power_db(aj_front_end* front_end, double power_db) {
    AJ_TRY(aj_check_setting("power_db", power_db));
    front_end->config.power_db = power_db;
    return AJ_OK;
}

void aj_front_end_reset(aj_front_end* front_end, uint64_t seed) {
    for (size_t i = 0; i < front_end->oscillator_count; ++i) {
        oscillator* each = &front_end->oscillators[i];
        /* A stream of its own, so that a channel or jammer with this seed draws other numbers. */
        aj_random_seed(&each->random, aj_random_derive(seed, 0x726164696f + i));
        float first = 0;
        aj_random_gaussian(&each->random, 1, &first, 1);
        each->phase = first;
    }
    front_end->used = RUN;
}

static aj_status setup(aj_front_end* self, const aj_front_end_config* config) {
    AJ_REQUIRE(config);
    const aj_front_end_faults* faults = &config->faults;
    AJ_TRY(aj_check_setting("front_end.antennas", config->antennas));
    AJ_TRY(aj_check_setting("iq_image_db", faults->iq_image_db));
    AJ_TRY(aj_check_setting("compression_db", faults->compression_db));
    AJ_TRY(aj_check_setting("phase_noise_deg", faults->phase_noise_deg));
    AJ_TRY(aj_check_setting("adc_bits", faults->adc_bits));
    AJ_TRY(aj_check_setting("sample_rate", config->sample_rate));
    AJ_TRY(aj_check_range("oscillators", faults->oscillators, AJ_OSCILLATORS_SHARED,
                          AJ_OSCILLATORS_SEPARATE));
    self->config = *config;
    self->oscillator_count =
        faults->oscillators == AJ_OSCILLATORS_SEPARATE ? (size_t)config->antennas : 1;
    aj_front_end_reset(self, ~config->seed);
    for (size_t antenna = 0; antenna < (size_t)config->antennas; ++antenna)
        self->images[antenna] =
            (aj_complex)(sqrt(aj_from_db(faults->iq_image_db)) *
                         aj_phasor(aj_random_uniform(&self->oscillators[0].random)));
    aj_front_end_reset(self, config->seed);
    return aj_front_end_set_power_db(self, config->power_db);
}

aj_status aj_front_end_create(const aj_front_end_config* config, aj_front_end** front_end) {
    AJ_CREATE(aj_front_end, front_end, setup(self, config));
}

void aj_front_end_destroy(aj_front_end* front_end) {
    aj_destroy(front_end);
}

/* x / sqrt(1 + 2 a |x|^2) is about x - a x |x|^2 for small x, and then saturates (Rapp 1991). For
 * Gaussian x of unit power, the distortion that is uncorrelated with x has power 2 a^2. */
static void compress(const aj_front_end* self, aj_complex* samples, size_t count) {
    const double twice_a = sqrt(2 * aj_from_db(self->config.faults.compression_db)) /
                           aj_from_db(self->config.power_db);
    for (size_t n = 0; n < count; ++n)
        samples[n] *= (float)(1 / sqrt(1 + twice_a * aj_power(samples[n])));
}

/* The phase is white noise through one pole, as within a phase-locked loop. */
static void draw_oscillator(const aj_front_end* self, oscillator* drawn) {
    const double memory = exp(-AJ_TWO_PI * LOOP_BANDWIDTH_HZ / self->config.sample_rate);
    const double innovation = sqrt(1 - memory * memory);
    const double deviation = self->config.faults.phase_noise_deg / 360 * AJ_TWO_PI;
    float draws[RUN];
    aj_random_gaussian(&drawn->random, 1, draws, RUN);
    for (size_t n = 0; n < RUN; ++n) {
        drawn->phase = memory * drawn->phase + innovation * draws[n];
        const float angle = (float)(deviation * drawn->phase);
        drawn->run[n] = aj_complex_of(cosf(angle), sinf(angle));
    }
}

static void digitize(const aj_front_end* self, aj_complex* samples, size_t count) {
    const float full_scale = (float)sqrt(aj_from_db(self->config.power_db + BACK_OFF_DB));
    aj_digitize(samples, count, 1 / full_scale, 0, self->config.faults.adc_bits, samples);
    aj_samples()->scale(samples, samples, full_scale, count);
}

static void distort(const aj_front_end* self, size_t antenna, aj_complex* samples, size_t count) {
    const aj_front_end_faults* faults = &self->config.faults;
    const oscillator* own = &self->oscillators[antenna % self->oscillator_count];
    if (faults->compression_db != 0)
        compress(self, samples, count);
    for (size_t n = 0; faults->phase_noise_deg > 0 && n < count; ++n)
        samples[n] *= own->run[self->used + n];
    if (faults->iq_image_db != 0)
        aj_samples()->add_image(samples, self->images[antenna], count);
    if (faults->adc_bits)
        digitize(self, samples, count);
}

void aj_front_end_apply(aj_front_end* front_end, const aj_complex* const* in, size_t count,
                        aj_complex* const* out) {
    for (size_t done = 0, run = 0; done < count; done += run) {
        if (front_end->used == RUN && front_end->config.faults.phase_noise_deg > 0)
            for (size_t i = 0; i < front_end->oscillator_count; ++i)
                draw_oscillator(front_end, &front_end->oscillators[i]);
        front_end->used %= RUN;
        run = aj_min(count - done, RUN - front_end->used);
        for (size_t antenna = 0; antenna < (size_t)front_end->config.antennas; ++antenna) {
            aj_samples()->sanitize(out[antenna] + done, in[antenna] + done, run);
            distort(front_end, antenna, out[antenna] + done, run);
        }
        front_end->used += run;
    }
}
