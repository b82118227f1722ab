#include "interference/iq_balance.h"

#include "base/samples_kernel.h"

/* A memory of 2048 blocks, or a million samples. An image at -50 dB needs half that to be
 * detected. */
static const double FORGETTING = 1 - 1.0 / 2048;

/* -15 dB. A stronger image does not come from a mixer, but from a glitch or a real-valued
 * signal. */
static const double LARGEST_IMAGE_POWER = 0.03;

/* -32 dB. A stronger image is surely the radio's. The pilots of the narrowest waveforms look like
 * an image just below this. */
static const double PLAIN_IMAGE_POWER = 6e-4;

/* Above this J/S, the pilots' effect on the estimate is smaller than its random error. */
static const double DROWNING_JS_DB = 30;

/* A block's weight is at most this many times that of all earlier blocks. A jammer then dominates
 * the estimate within a few blocks, but one outlier is soon forgotten. */
static const double HEAVIEST_BLOCK = 10;

/* Thresholds on the estimate's power over its variance. Noise exceeds EVIDENCE_TO_START once in
 * 20,000 times. */
static const double EVIDENCE_TO_START = 10;
static const double EVIDENCE_TO_GO_ON = 3;

static void learn(aj_iq_estimate* self, const aj_complex* block) {
    const aj_moments moments = aj_samples()->moments(block, AJ_IQ_BLOCK);
    const double complex mean = (double complex)moments.sum / AJ_IQ_BLOCK;
    const double power = (double)moments.energy / AJ_IQ_BLOCK - aj_power(mean);
    /* Skip a block whose DC offset is so large that `power` is mostly rounding error. */
    if (!(power > 1e-4 * aj_power(mean)))
        return;
    const double complex image =
        self->image + ((double complex)moments.squares / AJ_IQ_BLOCK - mean * mean) / (2 * power);
    if (!(aj_power(image) < LARGEST_IMAGE_POWER))
        return;
    const double weight = self->weights > 0 ? fmin(power, HEAVIEST_BLOCK * self->weights) : power;
    self->images = FORGETTING * self->images + weight * image;
    self->weights = FORGETTING * self->weights + weight;
    self->scatter = FORGETTING * FORGETTING * self->scatter + aj_power(weight * image);
    const double needed = self->image != 0 ? EVIDENCE_TO_GO_ON : EVIDENCE_TO_START;
    self->image = aj_power(self->images) > needed * self->scatter
                      ? (aj_complex)(self->images / self->weights)
                      : 0;
}

static void extend(aj_sample_span* span, int64_t from, int64_t until) {
    if (span->until != from)
        span->from = from;
    span->until = until;
}

/* Corrects `count` samples from index `from` on, which must lie within one block. */
static void balance_run(aj_iq_balancer* self, aj_history* history, int64_t from, size_t count) {
    const int64_t to = from + (int64_t)count;
    double strongest = 0;
    for (size_t antenna = 0; antenna < history->streams; ++antenna) {
        aj_iq_estimate* estimate = &self->antennas[antenna];
        aj_complex* samples = history->samples[antenna] + (from - history->first);
        if (estimate->image != 0)
            aj_samples()->add_image(samples, -estimate->image, count);
        strongest = fmax(strongest, aj_power(estimate->image));
        if (to % AJ_IQ_BLOCK == 0)
            learn(estimate, samples + count - AJ_IQ_BLOCK);
    }
    if (strongest > 0)
        extend(&self->corrected, from, to);
    if (strongest > PLAIN_IMAGE_POWER)
        extend(&self->plainly_imbalanced, from, to);
}

void aj_balance_iq(aj_iq_balancer* balancer, aj_history* history, size_t count) {
    for (int64_t from = history->end - (int64_t)count; from < history->end;) {
        const size_t run =
            aj_min(AJ_IQ_BLOCK - (size_t)(from % AJ_IQ_BLOCK), (size_t)(history->end - from));
        balance_run(balancer, history, from, run);
        from += (int64_t)run;
    }
}

static bool holds(aj_sample_span span, int64_t index) {
    return span.from <= index && index < span.until;
}

aj_iq_state aj_iq_state_at(const aj_iq_balancer* balancer, int64_t index) {
    if (holds(balancer->plainly_imbalanced, index))
        return AJ_IQ_PLAIN_IMAGE;
    return holds(balancer->corrected, index) ? AJ_IQ_FAINT_IMAGE : AJ_IQ_UNTOUCHED;
}

void aj_report_iq_balance(aj_iq_state state, aj_burst_quality* quality) {
    if (state == AJ_IQ_UNTOUCHED)
        return;
    quality->remedies |= AJ_REMEDY_IQ_BALANCE;
    if (state == AJ_IQ_PLAIN_IMAGE || quality->js_db > DROWNING_JS_DB)
        quality->found |= AJ_FOUND_IQ_IMAGE;
}
