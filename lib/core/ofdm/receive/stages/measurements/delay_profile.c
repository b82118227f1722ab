#include "ofdm/receive/stages/measurements/delay_profile.h"

#include "base/samples_kernel.h"

#include <string.h>

/* The filter's cost grows with the cube of its taps, so only this many of the strongest are
 * kept. */
enum { MAX_DELAYS = 320 };

aj_status aj_delay_profile_init(aj_delay_profile* profile, aj_pool* pool, const aj_layout* layout,
                                size_t antennas) {
    profile->layout = *layout;
    profile->antennas = antennas;
    const size_t size = layout->fft_size;
    const size_t most = aj_min(size, MAX_DELAYS);
    profile->snr = AJ_TAKE(pool, float, size);
    profile->antenna_power = AJ_TAKE(pool, float, size);
    profile->overlap = AJ_TAKE(pool, double, size);
    profile->delays = AJ_TAKE(pool, size_t, size);
    profile->taps = AJ_TAKE(pool, aj_quad, most);
    for (size_t rx = 0; rx < antennas; ++rx)
        profile->factors[rx] = AJ_TAKE(pool, double, most* aj_symmetric_stride(most));
    AJ_TRY(aj_fft_init(&profile->to_taps, pool, size, AJ_FFT_INVERSE));
    AJ_TRY(aj_fft_init(&profile->to_subcarriers, pool, size, AJ_FFT_FORWARD));
    for (size_t gap = 0; gap < size; ++gap)
        for (size_t bin = 1; bin <= layout->subcarriers / 2; ++bin)
            profile->overlap[gap] += 2 * cos(AJ_TWO_PI * (double)(bin * gap) / (double)size) /
                                     (double)layout->subcarriers;
    return AJ_OK;
}

/* The taps come out `subcarriers` times too large. */
static const aj_complex* taps_of(aj_delay_profile* self, const aj_complex* gains) {
    aj_place_subcarriers(&self->layout, gains, self->to_taps.in);
    aj_fft_run(&self->to_taps);
    return self->to_taps.out;
}

static size_t wrap(const aj_delay_profile* self, ptrdiff_t delay) {
    const ptrdiff_t size = (ptrdiff_t)self->layout.fft_size;
    return (size_t)(delay < 0 ? delay + size : delay - (delay >= size ? size : 0));
}

void aj_delay_profile_measure(aj_delay_profile* profile, const aj_known_pair* estimates,
                              size_t count) {
    const aj_layout* layout = &profile->layout;
    const size_t size = layout->fft_size;
    const size_t transmitters = layout->tx_antennas;
    float* power = profile->antenna_power;
    float total = 0;
    profile->estimates = count;
    memset(profile->snr, 0, size * sizeof *profile->snr);
    for (size_t rx = 0; rx < profile->antennas; ++rx) {
        memset(power, 0, size * sizeof *power);
        for (const aj_known_pair* estimate = estimates; estimate < estimates + count; ++estimate)
            for (size_t path = rx * transmitters; path < (rx + 1) * transmitters; ++path)
                aj_samples()->power_add(
                    power, taps_of(profile, estimate->gains + path * layout->subcarriers),
                    estimate->precision[rx] / (float)(layout->subcarriers * transmitters * count),
                    size);
        float inside = 0;
        for (size_t delay = 0; delay < size; ++delay) {
            profile->snr[delay] += (power[delay] - 1) / (float)profile->antennas;
            inside += delay <= layout->prefix || delay + 1 == size ? power[delay] - 1 : 0;
        }
        profile->share[rx] = fmaxf(inside, 0) + 1;
        total += profile->share[rx];
    }
    for (size_t rx = 0; rx < profile->antennas; ++rx)
        profile->share[rx] *= (float)profile->antennas / total;
}

float aj_delay_profile_floor(aj_delay_profile* profile, const aj_known_pair* estimates,
                             size_t count, size_t rx) {
    const aj_layout* layout = &profile->layout;
    const size_t transmitters = layout->tx_antennas;
    const size_t delays = (layout->fft_size - layout->prefix) / 2;
    float sum = 0;
    for (const aj_known_pair* estimate = estimates; estimate < estimates + count; ++estimate)
        for (size_t path = rx * transmitters; path < (rx + 1) * transmitters; ++path) {
            const aj_complex* taps = taps_of(profile, estimate->gains + path * layout->subcarriers);
            sum += estimate->precision[rx] *
                   aj_samples()->energy(taps + layout->prefix + delays / 2, delays);
        }
    return sum / (float)(layout->subcarriers * transmitters * count * delays);
}

/* In noise, the logarithm of a ratio of mean powers is nearly Gaussian. */
double aj_delay_profile_contrast(const aj_delay_profile* profile) {
    const aj_layout* layout = &profile->layout;
    const size_t inside = layout->prefix + 3;
    const size_t outside = layout->fft_size - inside;
    double sums[2] = {0, 0};
    for (size_t i = 0; i < layout->fft_size; ++i)
        sums[i >= inside] += 1.0 + profile->snr[wrap(profile, (ptrdiff_t)i - 1)];
    const double terms = (double)(profile->antennas * layout->tx_antennas * profile->estimates *
                                  layout->subcarriers) /
                         (double)layout->fft_size;
    return log((sums[0] / (double)inside + 1e-3) / (sums[1] / (double)outside + 1e-3)) *
           sqrt(terms / (1 / (double)inside + 1 / (double)outside));
}

/* The inter-symbol interference from the taps that stand out of the noise, at timing `shift`. A
 * small quadratic term centres those taps in the prefix. */
static double timing_cost(const aj_delay_profile* self, int shift, int reach) {
    const double half_prefix = (double)self->layout.prefix / 2;
    const float clear = 3 / sqrtf((float)(self->antennas * self->layout.tx_antennas));
    double cost = 0;
    for (int delay = -reach; delay <= (int)self->layout.prefix + reach; ++delay) {
        const float snr = self->snr[wrap(self, delay)];
        const double off_centre = fabs(delay - shift - half_prefix);
        if (snr > clear)
            cost += snr * (fmax(off_centre - half_prefix, 0) +
                           0.1 * off_centre * off_centre / (half_prefix * half_prefix + 1));
    }
    return cost;
}

int aj_delay_profile_timing(const aj_delay_profile* profile, int reach) {
    /* The cost is convex, so walking downhill finds its minimum. */
    const double unmoved = timing_cost(profile, 0, reach);
    const int step = timing_cost(profile, 1, reach) < unmoved ? 1 : -1;
    double least = unmoved;
    int shift = 0;
    for (; abs(shift) < reach; shift += step) {
        const double next = timing_cost(profile, shift + step, reach);
        if (!(next < least))
            break;
        least = next;
    }
    return least < 0.8 * unmoved ? shift : 0;
}

static float smoothed_snr(const aj_delay_profile* self, size_t delay) {
    const size_t size = self->layout.fft_size;
    const float neighbours =
        self->snr[delay ? delay - 1 : size - 1] + self->snr[delay + 1 < size ? delay + 1 : 0];
    return 0.7F * self->snr[delay] + 0.15F * neighbours;
}

static void choose_delays(aj_delay_profile* self, size_t margin) {
    const size_t span = aj_min(self->layout.prefix + 2 * margin + 1, self->layout.fft_size);
    float least = 0.6F / sqrtf((float)(self->antennas * self->layout.tx_antennas));
    for (self->delay_count = SIZE_MAX; self->delay_count > MAX_DELAYS; least *= 1.5F) {
        self->delay_count = 0;
        for (size_t i = 0; i < span; ++i) {
            const size_t delay = wrap(self, (ptrdiff_t)i - (ptrdiff_t)margin);
            if (smoothed_snr(self, delay) > least)
                self->delays[self->delay_count++] = delay;
        }
    }
}

void aj_delay_profile_design(aj_delay_profile* profile, size_t margin) {
    choose_delays(profile, margin);
    const size_t count = profile->delay_count;
    const size_t stride = aj_symmetric_stride(count);
    const size_t* delays = profile->delays;
    const double occupancy = (double)profile->layout.subcarriers / (double)profile->layout.fft_size;
    for (size_t rx = 0; rx < profile->antennas; ++rx) {
        double* matrix = memset(profile->factors[rx], 0, count * stride * sizeof(double));
        profile->kept_dimensions[rx] = 0;
        for (size_t row = 0; row < count; ++row) {
            for (size_t column = row + 1; column < count; ++column)
                matrix[row * stride + column] =
                    profile->overlap[aj_max(delays[row], delays[column]) -
                                     aj_min(delays[row], delays[column])];
            const double snr = smoothed_snr(profile, delays[row]) * profile->share[rx];
            matrix[row * (stride + 1)] = 1 + 1e-9 + 1 / snr;
            profile->kept_dimensions[rx] += occupancy * snr * snr / ((1 + snr) * (1 + snr));
        }
        if (!AJ_KERNEL(aj_symmetric_kernel)->factorize(matrix, count))
            profile->delay_count = 0;
    }
}

void aj_delay_profile_denoise(aj_delay_profile* profile, const aj_complex* gains,
                              aj_complex* clean) {
    const aj_layout* layout = &profile->layout;
    const size_t count = profile->delay_count;
    double complex* taps = (double complex*)profile->taps;
    memset(profile->to_subcarriers.in, 0, layout->fft_size * sizeof(aj_complex));
    for (size_t rx = 0; rx < profile->antennas; ++rx) {
        const size_t first = rx * layout->tx_antennas * layout->subcarriers;
        for (size_t tx = 0; tx < layout->tx_antennas; ++tx) {
            const aj_complex* matched = taps_of(profile, gains + first + tx * layout->subcarriers);
            for (size_t i = 0; i < count; ++i)
                taps[2 * i + tx] = matched[profile->delays[i]] * (1 / (double)layout->subcarriers);
        }
        AJ_KERNEL(aj_symmetric_kernel)->solve(profile->factors[rx], count, profile->taps);
        for (size_t tx = 0; tx < layout->tx_antennas; ++tx) {
            for (size_t i = 0; i < count; ++i)
                profile->to_subcarriers.in[profile->delays[i]] = (aj_complex)taps[2 * i + tx];
            aj_fft_run(&profile->to_subcarriers);
            aj_pick_subcarriers(layout, profile->to_subcarriers.out,
                                clean + first + tx * layout->subcarriers);
        }
    }
}
