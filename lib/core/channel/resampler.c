#include <antijam/resampler.h>

#include "base/history.h"
#include "base/numeric.h"
#include "channel/kaiser_sinc.h"
#include "channel/polyphase_kernel.h"

/* The filter reaches REACH samples of the lower rate either way, with PHASES phases in each. */
enum { REACH = 24, PHASES = 256, CHUNK = 4096 };
static const double KAISER_BETA = 7.4;

struct aj_resampler {
    aj_pool pool;
    double input_rate;
    aj_polyphase bank;
    aj_history input;
    uint64_t produced;
};

aj_resampler_config aj_resampler_defaults(void) {
    return (aj_resampler_config){AJ_DEFAULT(input_rate), AJ_DEFAULT(output_rate),
                                 AJ_DEFAULT_OF(antennas, "resampler.antennas")};
}

/* Approximates the ratio by a continued fraction, so that time is counted in integers. */
static void choose_ratio(aj_polyphase* bank, double dividend, double divisor) {
    double inputs[2] = {0, 1};
    double outputs[2] = {1, 0};
    while (divisor > 0) {
        const double rest = fmod(dividend, divisor);
        const double quotient = round((dividend - rest) / divisor);
        const double next_inputs = quotient * inputs[1] + inputs[0];
        const double next_outputs = quotient * outputs[1] + outputs[0];
        if (fmax(next_inputs, next_outputs) > INT32_MAX)
            break;
        inputs[0] = inputs[1];
        inputs[1] = next_inputs;
        outputs[0] = outputs[1];
        outputs[1] = next_outputs;
        dividend = divisor;
        divisor = rest;
    }
    bank->inputs = (uint64_t)inputs[1];
    bank->outputs = (uint64_t)outputs[1];
}

static aj_status design_filter(aj_resampler* self) {
    aj_polyphase* bank = &self->bank;
    const double stretch = fmax(1, (double)bank->inputs / (double)bank->outputs);
    bank->length =
        AJ_POLYPHASE_TAP_MULTIPLE * (size_t)ceil(2 * REACH * stretch / AJ_POLYPHASE_TAP_MULTIPLE);
    bank->phases = aj_min(bank->outputs, (size_t)ceil(PHASES / stretch));
    bank->taps = AJ_TAKE(&self->pool, float, 2 * bank->length * (bank->phases + 1));
    AJ_TRY(aj_pool_status(&self->pool));
    const double centre = (double)aj_resampler_lookahead(self) - 1;
    for (size_t phase = 0; phase <= bank->phases; ++phase) {
        float* row = bank->taps + 2 * bank->length * phase;
        for (size_t tap = 0; tap < bank->length; ++tap) {
            const double time = (double)tap - centre - (double)phase / (double)bank->phases;
            row[2 * tap] = row[2 * tap + 1] =
                (float)(aj_kaiser_sinc(time / stretch, REACH, KAISER_BETA) / stretch);
        }
    }
    return AJ_OK;
}

static aj_status setup(aj_resampler* self, const aj_resampler_config* config) {
    AJ_REQUIRE(config);
    AJ_TRY(aj_check_setting("input_rate", config->input_rate));
    AJ_TRY(aj_check_setting("output_rate", config->output_rate));
    AJ_TRY(aj_check_range("output_rate", config->output_rate,
                          config->input_rate / AJ_MAX_RESAMPLING_RATIO,
                          config->input_rate * AJ_MAX_RESAMPLING_RATIO));
    AJ_TRY(aj_check_setting("resampler.antennas", config->antennas));
    self->input_rate = config->input_rate;
    choose_ratio(&self->bank, config->input_rate, config->output_rate);
    AJ_TRY(design_filter(self));
    return aj_history_init(&self->input, &self->pool, (size_t)config->antennas,
                           self->bank.length + CHUNK, 0);
}

aj_status aj_resampler_create(const aj_resampler_config* config, aj_resampler** resampler) {
    AJ_CREATE(aj_resampler, resampler, setup(self, config));
}

void aj_resampler_destroy(aj_resampler* resampler) {
    aj_destroy(resampler);
}

void aj_resampler_reset(aj_resampler* resampler) {
    resampler->produced = 0;
    aj_history_reset(&resampler->input);
}

size_t aj_resampler_lookahead(const aj_resampler* resampler) {
    return resampler->bank.length / 2;
}

/* count x numerator / denominator, without overflow in the product. */
static uint64_t scaled(uint64_t count, uint64_t numerator, uint64_t denominator,
                       uint64_t* remainder) {
    const uint64_t rest = count % denominator * numerator;
    *remainder = rest % denominator;
    return count / denominator * numerator + rest / denominator;
}

uint64_t aj_resampler_output_index(const aj_resampler* resampler, uint64_t index, double* later_s) {
    const aj_polyphase* bank = &resampler->bank;
    uint64_t remainder = 0;
    const uint64_t before = scaled(index, bank->outputs, bank->inputs, &remainder);
    if (later_s)
        *later_s = (double)(remainder ? bank->inputs - remainder : 0) / (double)bank->outputs /
                   resampler->input_rate;
    return before + (remainder != 0);
}

size_t aj_resampler_max_output(const aj_resampler* resampler, size_t count) {
    return aj_resampler_output_index(resampler, aj_max(count, aj_resampler_lookahead(resampler)),
                                     NULL);
}

/* Writes all outputs that the input so far allows, and returns their number. */
static size_t write_outputs(aj_resampler* self, aj_complex* const* out, size_t offset) {
    const int64_t lookahead = (int64_t)aj_resampler_lookahead(self);
    if (self->input.end <= lookahead)
        return 0;
    const size_t count =
        aj_resampler_output_index(self, (uint64_t)(self->input.end - lookahead), NULL) -
        self->produced;
    uint64_t remainder = 0;
    const int64_t centre =
        (int64_t)scaled(self->produced, self->bank.inputs, self->bank.outputs, &remainder);
    for (size_t antenna = 0; count && antenna < self->input.streams; ++antenna)
        AJ_KERNEL(aj_polyphase_kernel)
            ->filter(&self->bank, out[antenna] + offset,
                     aj_history_at(&self->input, antenna, centre + 1 - lookahead), remainder,
                     count);
    self->produced += count;
    return count;
}

size_t aj_resample(aj_resampler* resampler, const aj_complex* const* in, size_t count,
                   aj_complex* const* out) {
    size_t written = 0;
    for (size_t done = 0; done < count; done += CHUNK) {
        aj_history_append(&resampler->input, in, done, aj_min(CHUNK, count - done));
        written += write_outputs(resampler, out, written);
    }
    return written;
}

size_t aj_resampler_flush(aj_resampler* resampler, aj_complex* const* out) {
    if (resampler->input.end == 0)
        return 0;
    const size_t written = aj_resample(resampler, NULL, aj_resampler_lookahead(resampler), out);
    aj_resampler_reset(resampler);
    return written;
}
