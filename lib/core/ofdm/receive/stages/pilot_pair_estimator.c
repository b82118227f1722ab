#include <antijam/estimator.h>

#include "base/cholesky.h"
#include "base/fft.h"
#include "base/samples_kernel.h"
#include "ofdm/burst/golay.h"
#include "ofdm/receive/stages/channel_estimator.h"

#include <antijam/stbc.h>

#include <string.h>

enum { MAX_TAPS = 256 };

struct aj_estimator {
    aj_pool pool;
    aj_layout layout;
    size_t taps;
    size_t* bins;
    aj_fft forward;
    aj_fft inverse;
    aj_complex* pilots;
    aj_complex* matched; /* the pilots over their energy on each subcarrier */
    aj_complex* received;
    double complex* gram;
    double complex* fitted;
    aj_estimator_method method;
    aj_delay_profile profile;
};

aj_status aj_pilot_kind_parse(const char* text, aj_pilot_kind* kind) {
    return aj_parse_setting("pilots", text, (int*)kind);
}

aj_status aj_estimator_method_parse(const char* text, aj_estimator_method* method) {
    return aj_parse_setting("method", text, (int*)method);
}

aj_estimator_config aj_estimator_defaults(void) {
    const aj_waveform waveform = aj_waveform_defaults();
    return (aj_estimator_config){.fft_size = waveform.fft_size,
                                 .prefix = waveform.prefix,
                                 .carriers = waveform.carriers,
                                 .tx_antennas = waveform.tx_antennas};
}

static void pick(const aj_estimator* self, const aj_complex* bins, aj_complex* subcarriers) {
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier)
        subcarriers[subcarrier] = bins[self->bins[subcarrier]];
}

static const aj_complex* to_time(aj_estimator* self, const aj_complex* subcarriers) {
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier)
        self->inverse.in[self->bins[subcarrier]] = subcarriers[subcarrier];
    aj_fft_run(&self->inverse);
    return self->inverse.out;
}

static float next_chip(aj_scrambler* chips) {
    return (float)(2 * aj_scrambler_next(chips) - 1);
}

/* The two sequences on the subcarriers, one after the other. */
static void make_sequences(aj_estimator* self, aj_pilot_kind kind, aj_complex* sequences) {
    const size_t size = self->layout.fft_size;
    const size_t subcarriers = self->layout.subcarriers;
    aj_scrambler chips = aj_scrambler_start();
    /* The sequence's first chips are mostly zeros, so they are skipped. */
    for (size_t skipped = 0; skipped < 1000; ++skipped)
        next_chip(&chips);
    if (kind == AJ_PILOTS_BURST) {
        aj_pilot_symbols(&self->layout, sequences);
        return;
    }
    if (kind == AJ_PILOTS_ORTHOGONAL) {
        for (size_t subcarrier = 0; subcarrier < subcarriers; ++subcarrier)
            sequences[subcarrier] = sequences[subcarriers + subcarrier] = next_chip(&chips);
        return;
    }
    /* A shorter pair padded with zeros is still complementary. */
    const size_t length = aj_golay_length(size) == size ? size : aj_golay_length(size / 2);
    for (size_t sequence = 0; sequence < 2; ++sequence) {
        for (size_t n = 0; n < size; ++n) {
            const float golay = n < length ? aj_golay(length, sequence, n) : 0;
            self->forward.in[n] = kind == AJ_PILOTS_PN ? next_chip(&chips) : golay;
        }
        aj_fft_run(&self->forward);
        pick(self, self->forward.out, sequences + sequence * subcarriers);
    }
}

static void make_pilots(aj_estimator* self, aj_pilot_kind kind) {
    const size_t subcarriers = self->layout.subcarriers;
    const size_t transmitters = self->layout.tx_antennas;
    const size_t total = 2 * transmitters * subcarriers;
    make_sequences(self, kind, self->received);
    for (size_t row = 0; row < 2 * transmitters; ++row)
        aj_stbc_encode(self->received, subcarriers, transmitters, row % transmitters,
                       row / transmitters, self->pilots + row * subcarriers);
    const float scale = sqrtf(2 * (float)subcarriers / aj_samples()->energy(self->pilots, total));
    aj_samples()->scale(self->pilots, self->pilots, scale, total);
    /* The antennas' pilots are orthogonal over the pair, so least squares is a matched filter. */
    for (size_t i = 0; i < total; ++i) {
        const size_t early = i % (transmitters * subcarriers);
        const double energy =
            aj_power(self->pilots[early]) + aj_power(self->pilots[early + total / 2]);
        self->matched[i] = energy > 1e-9 ? self->pilots[i] / (float)energy : 0;
    }
}

static void factorize_gram(aj_estimator* self) {
    for (size_t subcarrier = 0; subcarrier < self->layout.subcarriers; ++subcarrier)
        self->received[subcarrier] = 1;
    const aj_complex* overlap = to_time(self, self->received);
    for (size_t row = 0; row < self->taps; ++row)
        for (size_t column = 0; column <= row; ++column)
            self->gram[row * self->taps + column] =
                overlap[row - column] * (row == column ? 1 + 1e-5 : 1);
    aj_cholesky(self->gram, self->taps);
}

static aj_status setup(aj_estimator* self, const aj_estimator_config* config) {
    AJ_REQUIRE(config);
    const bool uses_all = config->carriers == config->fft_size;
    aj_waveform waveform = aj_waveform_defaults();
    waveform.fft_size = config->fft_size;
    waveform.prefix = config->prefix;
    waveform.carriers = uses_all ? 8 : config->carriers;
    waveform.tx_antennas = config->tx_antennas;
    AJ_TRY(aj_waveform_check(&waveform));
    AJ_TRY(aj_check_range("pilots", config->pilots, AJ_PILOTS_COMPLEMENTARY, AJ_PILOTS_BURST));
    AJ_TRY(aj_check_range("taps", config->taps, 0, fmin(config->prefix + 1, MAX_TAPS)));
    AJ_TRY(aj_check_range("method", config->method, AJ_ESTIMATE_LEAST_SQUARES,
                          uses_all ? AJ_ESTIMATE_LEAST_SQUARES : AJ_ESTIMATE_AS_RECEIVER));
    if (config->method == AJ_ESTIMATE_AS_RECEIVER && config->taps)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "taps must be 0 for the receiver's method, which finds them");
    self->method = config->method;
    waveform.carriers = config->carriers;
    const aj_layout layout = self->layout = aj_layout_of(&waveform);
    self->taps = (size_t)config->taps;
    self->bins = AJ_TAKE(&self->pool, size_t, layout.subcarriers);
    self->pilots = AJ_TAKE(&self->pool, aj_complex, layout.tx_antennas * layout.pair_symbols);
    self->matched = AJ_TAKE(&self->pool, aj_complex, layout.tx_antennas * layout.pair_symbols);
    self->received = AJ_TAKE(&self->pool, aj_complex, layout.pair_symbols);
    self->gram = AJ_TAKE(&self->pool, double complex, self->taps * self->taps);
    self->fitted = AJ_TAKE(&self->pool, double complex, self->taps);
    AJ_TRY(aj_fft_init(&self->forward, &self->pool, layout.fft_size, AJ_FFT_FORWARD));
    AJ_TRY(aj_fft_init(&self->inverse, &self->pool, layout.fft_size, AJ_FFT_INVERSE));
    for (size_t subcarrier = 0; subcarrier < layout.subcarriers; ++subcarrier)
        self->bins[subcarrier] =
            uses_all ? subcarrier
                     : (size_t)(aj_subcarrier_bin(&layout, subcarrier) + config->fft_size) %
                           layout.fft_size;
    if (self->method == AJ_ESTIMATE_AS_RECEIVER)
        AJ_TRY(aj_delay_profile_init(&self->profile, &self->pool, &layout, 1));
    make_pilots(self, config->pilots);
    factorize_gram(self);
    return AJ_OK;
}

aj_status aj_estimator_create(const aj_estimator_config* config, aj_estimator** estimator) {
    AJ_CREATE(aj_estimator, estimator, setup(self, config));
}

void aj_estimator_destroy(aj_estimator* estimator) {
    aj_destroy(estimator);
}

const aj_complex* aj_estimator_pilots(const aj_estimator* estimator) {
    return estimator->pilots;
}

void aj_estimator_pilot_samples(aj_estimator* estimator, size_t antenna, aj_complex* samples) {
    const aj_layout* layout = &estimator->layout;
    for (size_t time = 0; time < 2; ++time, samples += layout->symbol_length) {
        const aj_complex* row =
            estimator->pilots + (time * layout->tx_antennas + antenna) * layout->subcarriers;
        aj_samples()->scale(samples + layout->prefix, to_time(estimator, row),
                            1 / sqrtf((float)layout->subcarriers), layout->fft_size);
        memcpy(samples, samples + layout->fft_size, layout->prefix * sizeof *samples);
    }
}

static void fit_taps(aj_estimator* self, aj_complex* gains) {
    const aj_complex* matched = to_time(self, gains);
    for (size_t tap = 0; tap < self->taps; ++tap)
        self->fitted[tap] = matched[tap];
    aj_cholesky_solve(self->gram, self->taps, self->fitted);
    for (size_t n = 0; n < self->layout.fft_size; ++n)
        self->forward.in[n] = n < self->taps ? (aj_complex)self->fitted[n] : 0;
    aj_fft_run(&self->forward);
    pick(self, self->forward.out, gains);
}

/* The noise variance of a least-squares gain, measured at the delays furthest from the prefix.
 * Hann's window keeps the channel from leaking there. */
static float noise_of(aj_estimator* self, const aj_complex* gains) {
    const aj_layout* layout = &self->layout;
    const size_t count = (layout->fft_size - layout->prefix) / 2;
    const float window_power = 0.375F;
    float energy = 0;
    for (size_t tx = 0; tx < layout->tx_antennas; ++tx) {
        for (size_t i = 0; i < layout->subcarriers; ++i)
            self->received[i] =
                gains[tx * layout->subcarriers + i] * aj_hann(i, layout->subcarriers);
        energy +=
            aj_samples()->energy(to_time(self, self->received) + layout->prefix + count / 2, count);
    }
    return energy / window_power / (float)(layout->tx_antennas * count * layout->subcarriers);
}

static void refine_as_receiver(aj_estimator* self, aj_complex* gains) {
    const float noise = noise_of(self, gains);
    aj_known_pair pair = {.gains = gains, .precision = {1 / noise}};
    if (noise > 1e-30F && isfinite(noise))
        aj_channel_refine(&self->profile, &pair, 1);
}

void aj_estimate_channel(aj_estimator* estimator, const aj_complex* samples, aj_complex* gains) {
    const aj_layout* layout = &estimator->layout;
    const size_t subcarriers = layout->subcarriers;
    const size_t total = layout->tx_antennas * subcarriers;
    memset(gains, 0, total * sizeof *gains);
    for (size_t time = 0; time < 2; ++time) {
        aj_samples()->sanitize(estimator->forward.in,
                               samples + time * layout->symbol_length + layout->prefix,
                               layout->fft_size);
        aj_fft_run(&estimator->forward);
        pick(estimator, estimator->forward.out, estimator->received);
        for (size_t at = 0; at < total; at += subcarriers)
            aj_samples()->conjugate_multiply_add(gains + at, estimator->matched + time * total + at,
                                                 estimator->received, subcarriers);
    }
    aj_samples()->scale(gains, gains, sqrtf((float)subcarriers) / (float)layout->fft_size, total);
    for (size_t at = 0; estimator->taps && at < total; at += subcarriers)
        fit_taps(estimator, gains + at);
    if (estimator->method == AJ_ESTIMATE_AS_RECEIVER)
        refine_as_receiver(estimator, gains);
}
