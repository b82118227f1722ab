#include "ofdm/receive/stages/quality.h"

#include "base/samples_kernel.h"

enum { MAX_PROBES = 16, MAX_ANTENNAS = AJ_MAX_RX_ANTENNAS };

/* From this SINR on, it is a spread signal that the canceller has whitened, and no jammer. */
static const double STRONG_SPREAD_SINR = 0.8;

typedef double complex matrix[MAX_ANTENNAS][MAX_ANTENNAS];

/* The inverse noise covariance at the antennas on one subcarrier is W^H R^-1 W, where W is the
 * filter's response. A filter that only scales has a diagonal W. */
static void inverse_at_antennas(const aj_equalizer* equalizer, const aj_whitening* filter,
                                double cfo, size_t subcarrier, matrix result) {
    const aj_layout* layout = &equalizer->layout;
    const size_t n = equalizer->antennas;
    const aj_complex* inverse = equalizer->burst.noise->inverse + subcarrier;
    const double complex step =
        filter->mixes
            ? aj_phasor(aj_subcarrier_bin(layout, subcarrier) / (double)layout->fft_size + cfo)
            : 1;
    matrix response;
    for (size_t a = 0; a < n; ++a)
        for (size_t b = 0; b < n; ++b)
            if (filter->mixes)
                response[a][b] = aj_whitening_response(filter, a, b, step);
            else
                result[a][b] = (double)crealf(filter->taps[a][a][0]) *
                               crealf(filter->taps[b][b][0]) *
                               inverse[(a * n + b) * layout->subcarriers];
    for (size_t b = 0; filter->mixes && b < n; ++b) {
        double complex weighted[MAX_ANTENNAS] = {0};
        for (size_t row = 0; row < n; ++row)
            for (size_t column = 0; column < n; ++column)
                weighted[row] +=
                    inverse[(row * n + column) * layout->subcarriers] * response[column][b];
        for (size_t a = 0; a < n; ++a) {
            result[a][b] = 0;
            for (size_t row = 0; row < n; ++row)
                result[a][b] += conj(response[row][a]) * weighted[row];
        }
    }
}

static double subcarrier_snr(const aj_equalizer* equalizer, size_t subcarrier) {
    double snr = 0;
    for (size_t i = subcarrier;
         i < equalizer->antennas * equalizer->layout.tx_antennas * equalizer->layout.subcarriers;
         i += equalizer->layout.subcarriers)
        snr += crealf(conjf(equalizer->weights[i]) * equalizer->gains[i]);
    return snr;
}

static void measure_levels(const aj_equalizer* equalizer, const aj_whitening* filter, double cfo,
                           double input_power, aj_burst_quality* quality) {
    const aj_layout* layout = &equalizer->layout;
    const size_t probes = aj_min(MAX_PROBES, layout->subcarriers);
    float quietest[MAX_PROBES];
    double snr_sum = 0;
    double trace_sum = 1e-300;
    for (size_t i = 0; i < probes; ++i) {
        const size_t subcarrier = (2 * i + 1) * layout->subcarriers / (2 * probes);
        matrix inverse;
        inverse_at_antennas(equalizer, filter, cfo, subcarrier, inverse);
        double trace = 0;
        double squares = 0;
        for (size_t a = 0; a < equalizer->antennas; ++a) {
            trace += creal(inverse[a][a]);
            for (size_t b = 0; b < equalizer->antennas; ++b)
                squares += aj_power(inverse[a][b]);
        }
        /* The ratio is about the largest eigenvalue. */
        quietest[i] = (float)(squares / (trace + 1e-300) * input_power);
        trace_sum += trace;
        snr_sum += subcarrier_snr(equalizer, subcarrier);
    }
    /* The noise is what remains in the quietest direction of the quieter subcarriers. */
    const double noise = input_power / aj_quantile(quietest, probes, 0.6);
    /* Pilots that match nothing give no signal at all, and the levels must stay finite. */
    const double signal =
        fmax(1e-10 * input_power,
             snr_sum / trace_sum * (double)layout->subcarriers / (double)layout->fft_size);
    const double jammer = input_power - signal - noise;
    quality->snr_db = aj_to_db(signal / noise);
    quality->js_db = jammer > 0.5 * noise + 0.3 * signal ? aj_to_db(jammer / signal) : -INFINITY;
}

/* A spatial burst's signal is measured on its known pairs, which only two antennas send. Unless
 * there is a jammer to outweigh the difference, the input must be measured there too. */
static double input_power_of(const aj_stages* stages) {
    const aj_window_canceller* canceller = &stages->canceller;
    const aj_pilots* pilots = &stages->synchronizer.pilots;
    const bool by_pairs = stages->layout.training_pairs && !canceller->method.lags;
    const size_t runs = by_pairs ? pilots->count : 1;
    const size_t run = by_pairs ? 2 * stages->layout.symbol_length : canceller->count;
    double energy = 0;
    for (size_t antenna = 0; antenna < stages->settings.antennas; ++antenna)
        for (size_t i = 0; i < runs; ++i)
            energy += aj_samples()->energy(
                canceller->input[antenna] + (by_pairs ? pilots->pairs[i].place * run : 0), run);
    return energy / (double)(stages->settings.antennas * runs * run);
}

/* A steady jammer's residue can look like pulses, so the raw input must confirm them. Fading and a
 * sweep's band edges change its power by less than `contrast`. */
static bool input_is_pulsed(const aj_stages* stages) {
    const float contrast = 10;
    const aj_window_canceller* canceller = &stages->canceller;
    const size_t run = stages->layout.symbol_length;
    float least = INFINITY;
    float most = 0;
    for (size_t first = run; first + 2 * run <= canceller->count; first += run) {
        float energy = 0;
        for (size_t antenna = 0; antenna < stages->settings.antennas; ++antenna)
            energy += aj_samples()->energy(canceller->input[antenna] + first, run);
        least = fminf(least, energy);
        most = fmaxf(most, energy);
    }
    return most > contrast * least && !canceller->method.excises;
}

static void measure_switched(const aj_stages* stages, aj_burst_quality* quality) {
    const double input = input_power_of(stages);
    const double signal =
        fmax(aj_switched_signal_power(&stages->switching, &stages->layout), 1e-10 * input);
    const double noise = stages->switching.noise_power;
    const double jammer = input - signal - noise;
    const bool is_jammed = jammer > 0.5 * noise + 0.3 * signal;
    *quality = (aj_burst_quality){aj_to_db(signal / noise),
                                  is_jammed ? aj_to_db(jammer / signal) : -INFINITY,
                                  quality->cfo_hz,
                                  true,
                                  is_jammed ? AJ_FOUND_JAMMER : 0,
                                  AJ_REMEDY_WHITENING | AJ_REMEDY_SWITCHING,
                                  (uint8_t)stages->canceller.bank.lags,
                                  (float)aj_to_db(input / (signal + noise))};
}

aj_burst_quality aj_measure_quality(const aj_stages* stages) {
    const aj_grid* grid = &stages->synchronizer.grid;
    const double cfo = stages->synchronizer.alignment.cfo;
    aj_burst_quality quality = {.cfo_hz = cfo * stages->settings.waveform.sample_rate};
    if (stages->is_switching) {
        measure_switched(stages, &quality);
        return quality;
    }
    measure_levels(&stages->equalizer, &stages->canceller.filter, cfo, input_power_of(stages),
                   &quality);
    aj_report_cancelling(&stages->canceller, &quality);
    if (isfinite(quality.js_db))
        quality.found |=
            AJ_FOUND_JAMMER | (grid->has_pulses && input_is_pulsed(stages) ? AJ_FOUND_PULSES : 0);
    if (grid->has_blanks)
        quality.remedies |= AJ_REMEDY_BLANKING;
    return quality;
}

/* The SINR at the antennas, roughly: the burst's last pilots have the signal at the channel's
 * delays, and all else at the others too. It overwrites their row of the grid. */
static double raw_sinr(aj_stages* stages, const aj_spread_burst* raw) {
    aj_synchronizer* burst = &stages->synchronizer;
    aj_known_pair* last = &burst->pilots.pairs[burst->pilots.count - 1];
    for (burst->grid.symbols = 0; burst->grid.symbols < 2; ++burst->grid.symbols)
        burst->grid.places[burst->grid.symbols] = (uint32_t)(2 * last->place + burst->grid.symbols);
    aj_grid_despread(&burst->grid, raw, burst->alignment);
    aj_pilots_measure_pair(&burst->pilots, &burst->grid, last);
    double total = 0;
    double floor = 1e-30;
    for (size_t rx = 0; rx < burst->pilots.antennas; ++rx) {
        total += aj_samples()->energy(last->gains + rx * AJ_ROW_CELLS, AJ_ROW_CELLS) / AJ_ROW_CELLS;
        floor += aj_delay_profile_floor(&burst->profile, last, 1, rx) / last->precision[rx];
    }
    return (total / floor - 1) / (double)stages->layout.repeats;
}

aj_burst_quality aj_measure_spread_quality(aj_stages* stages, const aj_spread_burst* raw,
                                           aj_band_level level, aj_burst_quality methods) {
    const double antennas = (double)stages->settings.antennas;
    const double combined =
        aj_from_db(stages->best.channel.one_stream_db[3]) * AJ_MCS_SUBCARRIERS / AJ_MCS_FFT_SIZE;
    const double cancelled = level.residual > 0 ? level.power / level.residual - 1 : 0;
    const bool is_signal = raw_sinr(stages, raw) > STRONG_SPREAD_SINR;
    const bool is_jammed = !is_signal && cancelled > 0.5;
    const double snr = combined / (is_jammed && antennas > 1 ? antennas - 1 : antennas);
    aj_burst_quality quality = is_jammed ? methods : (aj_burst_quality){0};
    quality.snr_db = aj_to_db(is_signal ? fmax(snr, cancelled) : snr);
    quality.js_db = is_jammed ? aj_to_db(cancelled / snr) : -INFINITY;
    quality.cfo_hz = stages->best.alignment.cfo * stages->settings.waveform.sample_rate;
    quality.found |= is_jammed ? AJ_FOUND_JAMMER : 0;
    return quality;
}

/* Clarke's correlation falls as 1 - (w t)^2 / 4. Comparing two lags leaves the noise out. */
static float measure_doppler(const aj_snapshots* taken) {
    double near = 1e-300;
    double far = 0;
    double spread = 0;
    for (const aj_snapshot* each = taken->list + 2; each < taken->list + taken->count; ++each) {
        for (size_t rx = 0; rx < taken->antennas; ++rx) {
            const double weight =
                fminf(each->estimate.precision[rx],
                      fminf(each[-1].estimate.precision[rx], each[-2].estimate.precision[rx]));
            const double step =
                weight * creal(each->products[rx][1] + each[-1].products[rx][1]) / 2;
            const double span = each->time - each[-2].time;
            const double first = each[-1].time - each[-2].time;
            near += step;
            far += weight * creal(each->products[rx][2]);
            spread += step * (span * span - (first * first + (span - first) * (span - first)) / 2);
        }
    }
    const double per_pair = spread > 0 ? 2 * sqrt(fmax(near - far, 0) / spread) : 0;
    return isfinite(per_pair) ? (float)(per_pair / (double)aj_pair_period(&taken->layout)) : 0;
}

aj_channel_quality aj_measure_channel(aj_stages* stages) {
    enum { PROBED_PAIRS = 24, STRIDE = 7 };
    const aj_burst_map* map = &stages->synchronizer.map;
    const size_t probes = aj_min(PROBED_PAIRS, map->payload_pairs);
    aj_channel_quality quality = {
        .doppler = stages->is_switching ? 0 : measure_doppler(&stages->synchronizer.snapshots)};
    aj_information one_stream[AJ_COUNT(quality.one_stream_db)] = {{0}};
    aj_information two_streams = {0};
    for (size_t probe = 0; probe < probes; ++probe) {
        const size_t place = map->payload[(2 * probe + 1) * map->payload_pairs / (2 * probes)];
        aj_complex symbols[2 * AJ_ROW_CELLS];
        float sinr[2 * AJ_ROW_CELLS];
        aj_equalize_pair(stages, place, 1, symbols, sinr);
        /* Despreading has multiplied the SINR, which would hide how unevenly it is spread. */
        for (size_t i = 0; i < AJ_ROW_CELLS; i += STRIDE)
            sinr[i] /= (float)stages->layout.repeats;
        for (size_t i = 0; i < AJ_COUNT(one_stream); ++i)
            aj_information_add(&one_stream[i], 2 * i + 2, sinr, AJ_ROW_CELLS, STRIDE);
        aj_equalize_pair(stages, place, 2, symbols, sinr);
        aj_information_add(&two_streams, AJ_64QAM, sinr, AJ_COUNT(sinr), STRIDE);
    }
    for (size_t i = 0; i < AJ_COUNT(one_stream); ++i)
        quality.one_stream_db[i] = (float)aj_to_db(aj_effective_sinr(one_stream[i], 2 * i + 2));
    quality.two_streams_db =
        (float)aj_to_db(aj_effective_sinr(two_streams, AJ_64QAM) / (double)stages->layout.repeats);
    return quality;
}

double aj_usable_capacity(const float* sinr, size_t count, size_t bits_per_symbol) {
    const size_t stride = 7;
    const double full = ldexp(1, (int)bits_per_symbol);
    double sum = 0;
    double product = 1;
    for (size_t i = 0; i < count; i += stride) {
        product *= sinr[i] > 0 ? fmin(1 + sinr[i] / 4.0, full) : 1;
        if (product > 1e270) {
            sum += log2(product);
            product = 1;
        }
    }
    return (sum + log2(product)) / (double)(aj_divide_up(count, stride) * bits_per_symbol);
}

bool aj_payload_is_louder(const aj_stages* stages) {
    const aj_window_canceller* canceller = &stages->canceller;
    const size_t run = 2 * stages->layout.symbol_length;
    float loudest[2] = {0, 0};
    for (size_t pair = 0; (pair + 1) * run <= canceller->count; ++pair) {
        float energy = 0;
        for (size_t antenna = 0; antenna < stages->settings.antennas; ++antenna)
            energy += aj_samples()->energy(canceller->input[antenna] + pair * run, run);
        float* most = &loudest[pair >= stages->layout.front_pairs];
        *most = fmaxf(*most, energy);
    }
    return loudest[1] > 2 * loudest[0];
}

void aj_correct_quality(aj_burst_quality front, aj_burst_quality* quality) {
    if (isfinite(front.js_db) && front.js_db > quality->js_db - 3)
        return;
    quality->snr_db = front.snr_db;
    quality->js_db = front.js_db;
    quality->cfo_hz = front.cfo_hz;
    quality->found = (uint8_t)((quality->found & AJ_FOUND_IQ_IMAGE) | front.found);
}
