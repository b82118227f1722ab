#include "ofdm/burst_reader.h"

#include "base/samples_kernel.h"
#include "ofdm/levels.h"

/* In nats per sample: what the longer canceller must add to be tried at all. */
static const double LONGER_FILTER_BENEFIT = 0.15;

/* And the benefit beyond which, if the header needed a canceller, going without is pointless. */
static const double CERTAIN_BENEFIT = 3;

static const double AMPLE_MERIT = 0.97;

/* The header's SNRs must add up to this, 4 dB under what it needs, to be worth decoding. */
static const float LEAST_HEADER_ENERGY = 35;

aj_status aj_burst_reader_init(aj_burst_reader* reader, aj_pool* pool, const aj_waveform* waveform,
                               size_t antennas, size_t max_payload_symbols, size_t search_block) {
    const aj_layout layout = reader->layout = aj_layout_of(waveform);
    reader->waveform = *waveform;
    reader->antennas = antennas;
    reader->lags[1] =
        aj_min(aj_max(layout.prefix / 2, aj_min(8, layout.fft_size / 4)), AJ_MAX_LAGS / 2);
    reader->lags[2] = 2 * reader->lags[1];
    const size_t payload_pairs = aj_payload_pairs(&layout, max_payload_symbols);
    const size_t longest = aj_max(aj_burst_length(waveform, max_payload_symbols), search_block);
    const size_t margin = aj_equalizer_margin(&layout, longest);
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        aj_complex* samples = AJ_TAKE(pool, aj_complex, longest + 2 * margin);
        AJ_TRY(aj_pool_status(pool));
        reader->filtered[antenna] = samples + margin;
    }
    const size_t cells = aj_max(payload_pairs, layout.header_pairs) * layout.pair_symbols;
    for (size_t i = 0; i < 2; ++i) {
        reader->symbols[i] = AJ_TAKE(pool, aj_complex, cells);
        reader->snr[i] = AJ_TAKE(pool, float, cells);
    }
    AJ_TRY(aj_whitener_init(&reader->whitener, pool, antennas, reader->lags[2], longest));
    return aj_equalizer_init(&reader->equalizer, pool, &layout, antennas, payload_pairs);
}

void aj_burst_reader_release(aj_burst_reader* reader) {
    aj_equalizer_release(&reader->equalizer);
}

size_t aj_burst_reader_margin(const aj_burst_reader* reader, size_t count) {
    return aj_equalizer_margin(&reader->layout, count) + reader->lags[2];
}

static aj_stretch stretch_of(aj_burst_reader* self, const aj_complex* const* samples,
                             size_t count) {
    return (aj_stretch){samples, self->filtered, count, aj_equalizer_margin(&self->layout, count)};
}

/* False if this choice has nothing to offer. `benefit` carries the shorter canceller's on to the
 * longer one. */
static bool filter(aj_burst_reader* self, const aj_stretch* stretch, size_t choice,
                   double* benefit) {
    if (choice == 0) {
        aj_whitener_scale(&self->whitener, stretch);
        return true;
    }
    if (choice == 2 && *benefit < LONGER_FILTER_BENEFIT)
        return false;
    const double least = choice == 1 ? 0 : *benefit + LONGER_FILTER_BENEFIT;
    if (!aj_whitener_whiten(&self->whitener, stretch, self->lags[choice], least))
        return false;
    *benefit = self->whitener.filter.benefit;
    return true;
}

const aj_complex* const* aj_burst_reader_whiten(aj_burst_reader* reader,
                                                const aj_complex* const* samples, size_t count) {
    const aj_stretch stretch = {samples, reader->filtered, count, 0};
    double benefit = 0;
    if (!reader->cancels || !filter(reader, &stretch, 1, &benefit)) {
        filter(reader, &stretch, 0, &benefit);
    } else if (benefit > 1.5) {
        /* Only a strong jammer can leave enough behind to hide a preamble. */
        const aj_whitening shorter = reader->whitener.filter;
        if (!filter(reader, &stretch, 2, &benefit))
            aj_whitening_apply(&shorter, samples, count, reader->filtered);
    }
    return (const aj_complex* const*)reader->filtered;
}

static aj_header_verdict decode_header(aj_burst_reader* self, double cfo, aj_header* header) {
    /* The preamble leaves the frequency uncertain enough to turn the header's end. */
    static const double deviations[] = {0, 1.5, -1.5, 3, -3};
    const aj_layout* layout = &self->layout;
    const size_t count = layout->header_pairs * layout->pair_symbols;
    const double deviation = aj_equalizer_lock_preamble(&self->equalizer, self->filtered, cfo);
    for (size_t attempt = 0; attempt < AJ_COUNT(deviations); ++attempt) {
        if (attempt)
            aj_equalizer_retune(&self->equalizer,
                                deviation * (deviations[attempt] - deviations[attempt - 1]));
        for (size_t pair = 0; pair < layout->header_pairs; ++pair)
            aj_equalizer_run(&self->equalizer, layout->preamble_pairs + pair,
                             self->symbols[0] + pair * layout->pair_symbols,
                             self->snr[0] + pair * layout->pair_symbols);
        float energy = 0;
        for (size_t i = 0; i < count; ++i)
            energy += self->snr[0][i];
        if (!(energy > LEAST_HEADER_ENERGY))
            break;
        const aj_header_verdict verdict =
            aj_header_decode(self->symbols[0], self->snr[0], count, header);
        if (verdict != AJ_HEADER_DAMAGED)
            return verdict;
    }
    return AJ_HEADER_DAMAGED;
}

/* With nothing but white noise beside the signal, a canceller has nothing to take out. */
static bool is_clear(const aj_equalizer* equalizer) {
    return equalizer->noise.is_white && !equalizer->grid.has_pulses;
}

aj_header_verdict aj_burst_reader_header(aj_burst_reader* reader, const aj_complex* const* samples,
                                         double cfo, aj_header* header, aj_header_lock* lock) {
    const aj_layout* layout = &reader->layout;
    const aj_stretch stretch =
        stretch_of(reader, samples, 2 * layout->front_pairs * layout->symbol_length);
    reader->equalizer.weighs_noise = reader->cancels;
    double benefit = 0;
    for (size_t choice = 0; choice < (reader->cancels ? AJ_FILTER_CHOICES : 1); ++choice) {
        if (!filter(reader, &stretch, choice, &benefit))
            break;
        const aj_header_verdict verdict = decode_header(reader, cfo, header);
        if (verdict != AJ_HEADER_DAMAGED) {
            *lock = (aj_header_lock){reader->equalizer.alignment, reader->cancels, choice > 0,
                                     choice == 0 && is_clear(&reader->equalizer)};
            return verdict;
        }
    }
    return AJ_HEADER_DAMAGED;
}

/* The share of its bits that a symbol would carry if its SNR were 6 dB lower. Near 1, there is
 * nothing left for a canceller to gain. */
static double merit_of(const float* snr, size_t count, aj_modulation modulation) {
    const size_t stride = 7;
    const double full = (double)(1U << modulation);
    double sum = 0;
    double product = 1;
    for (size_t i = 0; i < count; i += stride) {
        product *= snr[i] > 0 ? fmin(1 + snr[i] / 4.0, full) : 1;
        if (product > 1e290) {
            sum += log2(product);
            product = 1;
        }
    }
    return (sum + log2(product)) / (double)(aj_divide_up(count, stride) * modulation);
}

static double mean_power(const aj_burst_reader* self, const aj_stretch* stretch) {
    double energy = 0;
    for (size_t antenna = 0; antenna < self->antennas; ++antenna)
        energy += aj_samples()->energy(stretch->in[antenna], stretch->count);
    return energy / (double)(self->antennas * stretch->count);
}

static void equalize_payload(aj_burst_reader* self, aj_alignment alignment,
                             const aj_ofdm_burst* burst, size_t buffer) {
    const aj_layout* layout = &self->layout;
    const size_t pairs = aj_payload_pairs(layout, burst->symbol_count);
    aj_equalizer_lock_burst(&self->equalizer, self->filtered, alignment, &burst->header, pairs);
    for (size_t pair = 0; pair < pairs; ++pair)
        aj_equalizer_run(&self->equalizer, aj_payload_place(layout, pair),
                         self->symbols[buffer] + pair * layout->pair_symbols,
                         self->snr[buffer] + pair * layout->pair_symbols);
}

/* A filter learned with a strong signal present wastes part of itself on that signal. The
 * difference between two of the preamble's pairs holds the jammer alone. */
static bool filter_by_preamble(aj_burst_reader* self, const aj_stretch* stretch, int shift,
                               double cfo) {
    const aj_layout* layout = &self->layout;
    const size_t pair_length = 2 * layout->symbol_length;
    const size_t lags = self->lags[1];
    const size_t first = aj_min(layout->prefix + 4, pair_length / 2);
    const size_t count = pair_length - first - 4;
    aj_covariance_start(&self->whitener.covariance, lags);
    for (size_t pair = 0; pair + 1 < layout->preamble_pairs; ++pair) {
        const double complex turn = -aj_preamble_sign(pair) * aj_preamble_sign(pair + 1) *
                                    aj_turn(-cfo * (double)pair_length);
        for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
            const aj_complex* early = stretch->in[antenna] + shift + pair * pair_length + first;
            aj_samples()->rotate(self->filtered[antenna], early + pair_length, turn, 1, count);
            aj_samples()->scale_add(self->filtered[antenna], early, 1, count);
        }
        aj_covariance_add(&self->whitener.covariance, (const aj_complex* const*)self->filtered,
                          lags, count - lags);
    }
    return aj_whitener_apply_learned(&self->whitener, stretch);
}

typedef struct {
    aj_ofdm_burst* burst;
    aj_alignment alignment;
    int64_t detected_start;
    double input_power;
    double merit;
    double cfo;
    size_t spare;
} payload_choice;

static void try_filtered(aj_burst_reader* self, payload_choice* best) {
    aj_ofdm_burst* burst = best->burst;
    const bool cancels = self->whitener.filter.mixes;
    equalize_payload(self, best->alignment, burst, best->spare);
    /* A filter fitted to these very samples looks slightly better than it is. */
    const double merit =
        merit_of(self->snr[best->spare], burst->symbol_count, self->waveform.modulation) *
        (cancels ? 0.98 : 1);
    if (merit <= best->merit)
        return;
    best->merit = merit;
    best->cfo = self->equalizer.alignment.cfo;
    burst->symbols = self->symbols[best->spare];
    burst->snr = self->snr[best->spare];
    burst->start =
        best->detected_start + self->equalizer.alignment.shift + (int64_t)(self->layout.prefix / 2);
    burst->quality.cfo_hz = best->cfo * self->waveform.sample_rate;
    burst->quality.cancelled = cancels;
    aj_measure_levels(&self->equalizer, &self->whitener.filter, best->input_power, &burst->quality);
    best->spare = 1 - best->spare;
}

void aj_burst_reader_payload(aj_burst_reader* reader, const aj_complex* const* samples,
                             const aj_header_lock* lock, aj_ofdm_burst* burst) {
    reader->equalizer.weighs_noise = lock->cancels;
    const aj_stretch stretch =
        stretch_of(reader, samples, aj_burst_length(&reader->waveform, burst->symbol_count));
    payload_choice best = {burst, lock->alignment, burst->start, mean_power(reader, &stretch),
                           .merit = -1};
    double benefit = 0;
    /* If the header needed a canceller the payload does too, unless the jammer has stopped. */
    const size_t first = lock->needed_canceller ? 1 : 0;
    const size_t choices = lock->cancels ? AJ_FILTER_CHOICES : 1;
    for (size_t turn = 0; turn < choices && best.merit < AMPLE_MERIT; ++turn) {
        const size_t choice = (first + turn) % AJ_FILTER_CHOICES;
        if ((choice > 0 || benefit < CERTAIN_BENEFIT) && filter(reader, &stretch, choice, &benefit))
            try_filtered(reader, &best);
        if (first + turn == 0 && is_clear(&reader->equalizer))
            return;
    }
    /* A jammer weaker than the signal does not show in js_db, but still limits dense
     * constellations. */
    const bool signal_is_strong = burst->quality.snr_db > (isfinite(burst->quality.js_db) ? 2 : 8);
    if (best.merit < AMPLE_MERIT && benefit > 0 && signal_is_strong &&
        filter_by_preamble(reader, &stretch, lock->alignment.shift, best.cfo))
        try_filtered(reader, &best);
}
