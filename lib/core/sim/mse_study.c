/* Receive antennas are alike and independent, so a trial simulates only one. */
#include <antijam/estimator.h>

#include "base/numeric.h"
#include "base/pool.h"
#include "base/samples_kernel.h"
#include "fec/permutation.h"

#include <string.h>

enum { MAX_SIZE = 256, MAX_SAMPLES = 2 * (MAX_SIZE + MAX_SIZE / 4) };

typedef struct {
    const aj_mse_config* config;
    size_t size;
    size_t prefix;
    aj_estimator* estimator;
    aj_random random;
    aj_complex* waves[2]; /* [subcarrier][sample]: at rest, and with the Doppler scaling */
    aj_complex gains[2 * MAX_SIZE];
    aj_complex jammer_gains[MAX_SIZE];
    aj_complex samples[MAX_SAMPLES];
} study;

aj_mse_config aj_mse_defaults(void) {
    return (aj_mse_config){AJ_DEFAULT_OF(fft_size, "mse.fft_size"), AJ_DEFAULT_OF(taps, "mse.taps"),
                           AJ_DEFAULT_OF(snr_db, "mse.snr_db"), AJ_DEFAULT_OF(js_db, "mse.js_db"),
                           .jammed = 4};
}

static void draw_path(study* self, aj_complex* gains) {
    aj_complex taps[MAX_SIZE];
    const size_t count = (size_t)self->config->taps;
    aj_random_noise(&self->random, 1 / (double)count, taps, count);
    memset(gains, 0, self->size * sizeof *gains);
    for (size_t tap = 0; tap < count; ++tap)
        for (size_t subcarrier = 0; subcarrier < self->size; ++subcarrier)
            gains[subcarrier] += taps[tap] * conjf(self->waves[0][tap * self->size + subcarrier]);
}

static void add_subcarrier(study* self, size_t time, const aj_complex* wave, aj_complex value) {
    aj_complex* samples = self->samples + time * (self->size + self->prefix) + self->prefix;
    for (size_t n = 0; n < self->size; ++n)
        samples[n] += wave[n] * value / sqrtf((float)self->size);
}

static double run_trial(study* self) {
    const aj_mse_config* config = self->config;
    const size_t size = self->size;
    const aj_complex* pilots = aj_estimator_pilots(self->estimator);
    draw_path(self, self->gains);
    draw_path(self, self->gains + size);
    draw_path(self, self->jammer_gains);
    uint32_t order[MAX_SIZE];
    aj_permute_randomly(&self->random, size, order);
    aj_random_noise(&self->random, aj_from_db(-config->snr_db), self->samples,
                    2 * (size + self->prefix));
    for (size_t time = 0; time < 2; ++time, pilots += 2 * size) {
        for (size_t subcarrier = 0; subcarrier < size; ++subcarrier)
            add_subcarrier(self, time, self->waves[1] + subcarrier * size,
                           self->gains[subcarrier] * pilots[subcarrier] +
                               self->gains[size + subcarrier] * pilots[size + subcarrier]);
        for (size_t i = 0; i < (size_t)config->jammed; ++i) {
            aj_complex jamming = 0;
            aj_random_noise(&self->random,
                            aj_from_db(config->js_db) * (double)size / config->jammed, &jamming, 1);
            add_subcarrier(self, time, self->waves[0] + order[i] * size,
                           jamming * self->jammer_gains[order[i]]);
        }
    }
    aj_complex errors[2 * MAX_SIZE];
    aj_estimate_channel(self->estimator, self->samples, errors);
    aj_samples()->scale_add(errors, self->gains, -1, 2 * size);
    return aj_samples()->energy(errors, 2 * size) / (2 * (double)size);
}

static aj_status prepare(study* self, aj_pool* pool) {
    const aj_mse_config* config = self->config;
    AJ_TRY(aj_check_range("fft_size", config->fft_size, 16, MAX_SIZE));
    self->size = (size_t)config->fft_size;
    self->prefix = self->size / 4;
    AJ_TRY(aj_check_range("taps", config->taps, 1, (double)self->prefix + 1));
    AJ_TRY(aj_check_setting("snr_db", config->snr_db));
    AJ_TRY(aj_check_setting("mse.js_db", config->js_db));
    AJ_TRY(aj_check_range("jammed", config->jammed, 0, config->fft_size));
    AJ_TRY(aj_check_setting("doppler_scale", config->doppler_scale));
    const aj_estimator_config estimator = {
        config->fft_size,         (int)self->prefix,
        config->fft_size,         2,
        config->pilots,           config->fit_taps ? config->taps : 0,
        AJ_ESTIMATE_LEAST_SQUARES};
    AJ_TRY(aj_estimator_create(&estimator, &self->estimator));
    AJ_TRY(aj_pool_adopt(pool, self->estimator));
    for (size_t moving = 0; moving < 2; ++moving) {
        self->waves[moving] = AJ_TAKE(pool, aj_complex, self->size * self->size);
        AJ_TRY(aj_pool_status(pool));
        const double cycles = (1 + (double)moving * config->doppler_scale) / (double)self->size;
        for (size_t subcarrier = 0; subcarrier < self->size; ++subcarrier)
            for (size_t n = 0; n < self->size; ++n)
                self->waves[moving][subcarrier * self->size + n] =
                    (aj_complex)aj_phasor(cycles * (double)(subcarrier * n));
    }
    return AJ_OK;
}

aj_status aj_measure_mse(const aj_mse_config* config, uint64_t seed, int trials, double* mse,
                         double* standard_error) {
    AJ_REQUIRE(config);
    AJ_REQUIRE(mse);
    AJ_REQUIRE(standard_error);
    AJ_TRY(aj_check_range("trials", trials, 2, 1e8));
    aj_pool pool = {0};
    study self = {.config = config};
    const aj_status status = prepare(&self, &pool);
    if (status == AJ_OK) {
        aj_random_seed(&self.random, seed);
        double sum = 0;
        double squares = 0;
        for (int trial = 0; trial < trials; ++trial) {
            const double error = run_trial(&self);
            sum += error;
            squares += error * error;
        }
        *mse = sum / trials;
        *standard_error = sqrt(fmax(squares / trials - *mse * *mse, 0) / (trials - 1));
    }
    aj_pool_free(&pool);
    return status;
}
