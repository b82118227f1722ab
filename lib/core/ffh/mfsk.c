#include "ffh/mfsk.h"

#include "base/error.h"
#include "base/numeric.h"
#include "ffh/mfsk_kernel.h"

aj_status aj_mfsk_metric_parse(const char* text, aj_mfsk_metric* metric) {
    return aj_parse_setting("metric", text, (int*)metric);
}

aj_status aj_mfsk_check(int m, int hops) {
    if (m < 2 || m > AJ_MAX_TONES || (m & (m - 1)))
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "m must be a power of two from 2 to 64, not %d", m);
    return aj_check_setting("hops", hops);
}

void aj_mfsk_weigh(const aj_mfsk_detector* detector, const float* energies, size_t symbols,
                   float* metrics) {
    AJ_KERNEL(aj_mfsk_kernel)->weigh(detector, energies, symbols, metrics);
}

void aj_mfsk_demap(int m, const float* metrics, const float* priors, size_t symbols, float* llrs) {
    AJ_KERNEL(aj_mfsk_kernel)->demap((size_t)m, metrics, priors, symbols, llrs);
}

void aj_mfsk_map(int m, const uint8_t* bits, size_t symbols, uint8_t* tones) {
    for (size_t i = 0; i < symbols; ++i)
        tones[i] = (uint8_t)aj_take_bits(&bits, aj_tone_bits(m));
}

void aj_mfsk_draw(const aj_mfsk_detector* detector, aj_random* random, size_t tone, bool fades,
                  float* energies) {
    const aj_mfsk_levels* levels = &detector->levels;
    const size_t m = (size_t)detector->m;
    for (int hop = 0; hop < detector->hops; ++hop, energies += m) {
        const size_t state = aj_random_uniform(random) < levels->rho;
        aj_complex heard[AJ_MAX_TONES];
        aj_random_noise(random, levels->noise[state], heard, m);
        if (fades)
            heard[tone] *= (float)sqrt(1 + levels->signal[state] / levels->noise[state]);
        else
            heard[tone] += (float)sqrt(levels->signal[state]);
        for (size_t i = 0; i < m; ++i)
            energies[i] = (float)aj_power(heard[i]);
    }
}

/* -ln of the probability that the metrics give tone 0, the tone that was sent. */
static double log_loss(const float* metrics, size_t m) {
    float best = metrics[0];
    for (size_t tone = 1; tone < m; ++tone)
        best = fmaxf(best, metrics[tone]);
    float sum = 0;
    for (size_t tone = 0; tone < m; ++tone)
        sum += expf(metrics[tone] - best);
    return best - metrics[0] + logf(sum);
}

double aj_mfsk_best_clip(const aj_mfsk_detector* detector, size_t trials) {
    enum { THRESHOLDS = 40, GROUP = 8 };
    const size_t m = (size_t)detector->m;
    aj_mfsk_detector tried = *detector;
    tried.metric = AJ_METRIC_CLIPPED;
    double least = INFINITY;
    double best = 1;
    /* The loss falls and then rises with the threshold, so stop at its first rise. Every threshold
     * sees the same trials. */
    for (int step = 0; step < THRESHOLDS; ++step) {
        tried.clip = 1.5 * pow(1.15, step);
        aj_random random;
        aj_random_seed(&random, 1);
        double total = 0;
        for (size_t first = 0; first < trials; first += GROUP) {
            float energies[GROUP * AJ_MAX_HOPS * AJ_MAX_TONES];
            float metrics[GROUP * AJ_MAX_TONES];
            for (size_t i = 0; i < GROUP; ++i)
                aj_mfsk_draw(detector, &random, 0, true, energies + i * m * (size_t)detector->hops);
            aj_mfsk_weigh(&tried, energies, GROUP, metrics);
            for (size_t i = 0; i < GROUP; ++i)
                total += log_loss(metrics + i * m, m);
        }
        if (total >= least)
            break;
        least = total;
        best = tried.clip;
    }
    return best;
}
