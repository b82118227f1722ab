#include "interference/concentration.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

aj_status aj_concentration_meter_init(aj_concentration_meter* meter, aj_pool* pool, size_t frame) {
    meter->window = AJ_TAKE(pool, float, frame);
    meter->shares = AJ_TAKE(pool, float, frame);
    meter->mean_shares = AJ_TAKE(pool, float, frame);
    AJ_TRY(aj_fft_init(&meter->fft, pool, frame, AJ_FFT_FORWARD));
    for (size_t n = 0; n < frame; ++n)
        meter->window[n] = aj_hann(n, frame) / (float)frame;
    return AJ_OK;
}

/* The share of the power in the strongest three cells, over which Hann's window spreads a tone. It
 * is scaled to 0 for noise, which puts about ln(size) + 3.5 cells' worth there. */
static double peak_share(const float* shares, size_t size) {
    uint32_t peak = 0;
    volk_32f_index_max_32u(&peak, shares, (uint32_t)size);
    const double share =
        shares[(peak + size - 1) % size] + shares[peak] + shares[(peak + 1) % size];
    const double chance = fmin((log((double)size) + 3.5) / (double)size, 0.9);
    return (share - chance) / (1 - chance);
}

aj_concentration aj_measure_concentration(aj_concentration_meter* meter, const aj_complex* samples,
                                          size_t count, size_t frames) {
    const aj_fft* fft = &meter->fft;
    double instant = 0;
    memset(meter->mean_shares, 0, fft->size * sizeof(float));
    for (size_t frame = 0; frame < frames; ++frame) {
        volk_32fc_32f_multiply_32fc(fft->in, samples + frame * (count - fft->size) / (frames - 1),
                                    meter->window, (unsigned)fft->size);
        aj_fft_run(fft);
        const float energy = aj_samples()->energy(fft->out, fft->size);
        if (!(energy > 1e-35F))
            continue;
        memset(meter->shares, 0, fft->size * sizeof(float));
        aj_samples()->power_add(meter->shares, fft->out, 1 / energy, fft->size);
        volk_32f_x2_add_32f(meter->mean_shares, meter->mean_shares, meter->shares,
                            (unsigned)fft->size);
        instant += peak_share(meter->shares, fft->size);
    }
    volk_32f_s32f_normalize(meter->mean_shares, (float)frames, (unsigned)fft->size);
    return (aj_concentration){instant / (double)frames, peak_share(meter->mean_shares, fft->size)};
}
