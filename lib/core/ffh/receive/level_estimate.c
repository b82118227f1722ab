/* Expectation maximisation, with each symbol's tone and each hop's state as the hidden data. */
#include "base/numeric.h"
#include "ffh/mfsk.h"

enum { MAX_HOPS = 2048, ROUNDS = 10 };

typedef struct {
    aj_mfsk_detector detector;
    const float* energies;
    size_t symbols; /* the number of symbols used for the estimate */
    size_t stride;  /* floats from one of those symbols to the next */
} sample;

typedef struct {
    double hops[2];
    double own[2];
    double others[2];
} tallies;

static double sum_without(const float* energies, size_t m, size_t tone) {
    double sum = 0;
    for (size_t i = 0; i < m; ++i)
        sum += i == tone ? 0 : energies[i];
    return sum;
}

/* A first estimate from quantiles: of each hop's strongest tone for the signal, and of its other
 * tones for the noise. */
static aj_mfsk_levels first_estimate(const sample* heard) {
    const size_t m = (size_t)heard->detector.m;
    float rests[MAX_HOPS];
    float peaks[MAX_HOPS];
    size_t count = 0;
    for (size_t symbol = 0; symbol < heard->symbols; ++symbol)
        for (size_t hop = 0; hop < (size_t)heard->detector.hops; ++hop) {
            const float* energies = heard->energies + symbol * heard->stride + hop * m;
            size_t strongest = 0;
            for (size_t tone = 1; tone < m; ++tone)
                strongest = energies[tone] > energies[strongest] ? tone : strongest;
            rests[count] = (float)(sum_without(energies, m, strongest) / (double)(m - 1));
            peaks[count] = energies[strongest];
            count += peaks[count] > 0;
        }
    if (!count)
        return (aj_mfsk_levels){{1, 1}, {1, 1}, 0};
    const double signal = aj_quantile(peaks, count, 0.3);
    const double clear = fmax(aj_quantile(rests, count, 0.25), fmax(1e-6 * signal, 1e-36));
    return (aj_mfsk_levels){
        {clear, fmax(aj_quantile(rests, count, 0.95), 3 * clear)}, {signal, signal}, 0.2};
}

static void tally_symbol(const aj_mfsk_detector* detector, const float* energies,
                         const float* metrics, tallies* sums) {
    const aj_mfsk_levels* levels = &detector->levels;
    const size_t m = (size_t)detector->m;
    const double means[2] = {levels->noise[0] + levels->signal[0],
                             levels->noise[1] + levels->signal[1]};
    const double bias = log(levels->rho / (1 - levels->rho) * means[0] / means[1]) +
                        (double)(m - 1) * log(levels->noise[0] / levels->noise[1]);
    float best = metrics[0];
    for (size_t tone = 1; tone < m; ++tone)
        best = fmaxf(best, metrics[tone]);
    float chances[AJ_MAX_TONES];
    float total = 0;
    for (size_t tone = 0; tone < m; ++tone)
        total += chances[tone] = expf(fmaxf(metrics[tone] - best, -30));
    for (size_t tone = 0; tone < m; ++tone)
        for (size_t hop = 0; chances[tone] > 0.003F * total && hop < (size_t)detector->hops;
             ++hop) {
            const double own = energies[hop * m + tone];
            const double others = sum_without(energies + hop * m, m, tone);
            if (own + others <= 0)
                continue;
            const double odds = bias + others * (1 / levels->noise[0] - 1 / levels->noise[1]) +
                                own * (1 / means[0] - 1 / means[1]);
            const double jammed = 1 / (1 + exp(fmin(-odds, 50)));
            for (size_t state = 0; state < 2; ++state) {
                const double weight = chances[tone] / total * (state ? jammed : 1 - jammed);
                sums->hops[state] += weight;
                sums->own[state] += weight * own;
                sums->others[state] += weight * others;
            }
        }
}

static void improve(sample* heard) {
    aj_mfsk_levels* levels = &heard->detector.levels;
    tallies sums = {{0}, {0}, {0}};
    for (size_t symbol = 0; symbol < heard->symbols; ++symbol) {
        const float* energies = heard->energies + symbol * heard->stride;
        float metrics[AJ_MAX_TONES];
        aj_mfsk_weigh(&heard->detector, energies, 1, metrics);
        tally_symbol(&heard->detector, energies, metrics, &sums);
    }
    for (size_t state = 0; state < 2; ++state) {
        if (sums.hops[state] < 1)
            continue;
        const double own = sums.own[state] / sums.hops[state];
        levels->noise[state] = fmax(sums.others[state] / sums.hops[state] / (heard->detector.m - 1),
                                    fmax(1e-6 * own, 1e-36));
        levels->signal[state] = fmax(own - levels->noise[state], 0.02 * levels->noise[0]);
    }
    /* Limit the signal level in jammed hops, or the jammer's peaks would be taken for signal. */
    levels->signal[1] = fmin(levels->signal[1], 4 * levels->signal[0]);
    levels->rho = (sums.hops[1] + 0.1) / (sums.hops[0] + sums.hops[1] + 0.2);
}

aj_mfsk_levels aj_mfsk_estimate(int m, int hops, const float* energies, size_t symbols) {
    const size_t used = aj_min(symbols, MAX_HOPS / (size_t)hops);
    sample heard = {
        {.m = m, .hops = hops}, energies, used, used ? symbols / used * (size_t)(m * hops) : 0};
    heard.detector.levels = first_estimate(&heard);
    for (int round = 0; round < ROUNDS && heard.detector.levels.rho > 0; ++round)
        improve(&heard);
    return heard.detector.levels;
}
