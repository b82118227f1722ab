#include "interference/sweep_excisor.h"

#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

enum { LONGEST = AJ_LONGEST_SWEEP_FRAME, QUICK_PROBES = 8, PROBES = 24 };

/* The logarithm of a noise cell's power lies on average this far below that of the mean. */
static const double EULERS_CONSTANT = 0.5772;

/* In nats per sample. Noise scatters by 0.09 over the quick probes, and a sweep 6 dB above all else
 * gives about 1. */
static const double CLEARLY_PEAKED = 0.35;

/* Multiples of a frame's median power. A cell above PEAK is a peak, which noise reaches in one cell
 * of a thousand. Neighbouring cells above SKIRT are excised with it. */
static const float PEAK = 10;
static const float SKIRT = 3;

/* The squares of Hann windows a quarter apart add up to this. */
static const float OVERLAP_GAIN = 1.5F;

aj_status aj_sweep_excisor_init(aj_sweep_excisor* excisor, aj_pool* pool, size_t antennas) {
    excisor->antennas = antennas;
    for (size_t i = 0; i < AJ_SWEEP_FRAME_SIZES; ++i) {
        aj_sweep_frames* frames = &excisor->sizes[i];
        const size_t size = LONGEST >> (AJ_SWEEP_FRAME_SIZES - 1 - i);
        AJ_TRY(aj_fft_init(&frames->forward, pool, size, AJ_FFT_FORWARD));
        AJ_TRY(aj_fft_init(&frames->inverse, pool, size, AJ_FFT_INVERSE));
        for (size_t n = 0; n < size; ++n)
            frames->hann[n] = aj_hann(n, size);
    }
    return AJ_OK;
}

/* How much less flat than noise the frames' spectra are, in nats per sample. */
static double peakedness(const aj_fft* fft, const aj_complex* window, const aj_complex* samples,
                         size_t count, size_t probes) {
    enum { FACTORS = 32, CHAINS = 4 };
    double sum = 0;
    for (size_t probe = 0; probe < probes; ++probe) {
        volk_32fc_x2_multiply_32fc(fft->in, samples + probe * (count - fft->size) / (probes - 1),
                                   window, (unsigned)fft->size);
        aj_fft_run(fft);
        const double mean = aj_samples()->energy(fft->out, fft->size) / (double)fft->size;
        if (!(mean > 0) || isinf(mean))
            continue;
        /* Each product stays within a double's range, and spares 31 logarithms. */
        float powers[LONGEST];
        memset(powers, 0, fft->size * sizeof *powers);
        aj_samples()->scale(fft->out, fft->out, (float)(1 / sqrt(mean)), fft->size);
        aj_samples()->power_add(powers, fft->out, 1, fft->size);
        for (size_t first = 0; first < fft->size; first += FACTORS) {
            double products[CHAINS] = {1, 1, 1, 1};
            for (size_t cell = first; cell < aj_min(first + FACTORS, fft->size); cell += CHAINS)
                for (size_t chain = 0; chain < CHAINS; ++chain)
                    products[chain] *= powers[cell + chain] + 1e-9;
            sum -= log(products[0] * products[1] * products[2] * products[3]);
        }
        sum -= (double)fft->size * EULERS_CONSTANT;
    }
    return sum / (double)(probes * fft->size);
}

bool aj_looks_swept(const aj_sweep_excisor* excisor, const aj_complex* samples, size_t count) {
    const aj_sweep_frames* frames = &excisor->sizes[1];
    return count >= LONGEST && peakedness(&frames->forward, frames->hann, samples, count,
                                          QUICK_PROBES) > CLEARLY_PEAKED;
}

/* The sweep rate in cycles per sample squared, from the second difference of the phase over `gap`
 * samples (Peleg and Porat 1991). It is ambiguous by 1 / gap^2, which `rough` resolves. */
static double refine_rate(const aj_complex* samples, size_t count, size_t gap, double rough) {
    enum { MAX_TERMS = 1024 };
    double complex sum = 0;
    const size_t step = aj_max(1, count / MAX_TERMS);
    for (size_t n = gap; n + gap < count; n += step) {
        const double complex middle = conj(samples[n]);
        sum += (samples[n + gap] * middle) * (samples[n - gap] * middle);
    }
    const double square = (double)(gap * gap);
    return rough + carg(sum * aj_phasor(-rough * square)) / AJ_TWO_PI / square;
}

static void make_window(const aj_sweep_frames* frames, double rate, aj_complex* window) {
    const double complex acceleration = aj_phasor(-rate);
    double complex step = aj_phasor(-rate / 2);
    double complex chirp = 1;
    for (size_t n = 0; n < frames->forward.size; ++n, chirp *= step, step *= acceleration)
        window[n] = (aj_complex)(frames->hann[n] * chirp);
}

void aj_sweep_excisor_fit(aj_sweep_excisor* excisor, const aj_complex* samples, size_t count) {
    const double rates[] = {0, refine_rate(samples, count, 12, refine_rate(samples, count, 3, 0))};
    double most = -INFINITY;
    /* From the longest frames down, for as long as shorter ones do better. */
    for (size_t size = AJ_SWEEP_FRAME_SIZES; size-- > 0;) {
        const aj_sweep_frames* frames = &excisor->sizes[size];
        for (size_t i = 0; i < AJ_COUNT(rates); ++i) {
            aj_complex window[LONGEST];
            make_window(frames, rates[i], window);
            const double value = peakedness(&frames->forward, window, samples, count, PROBES);
            if (isinf(most) || value > most) {
                most = value;
                excisor->frames = frames;
                memcpy(excisor->window, window, frames->forward.size * sizeof *window);
            }
        }
        if (excisor->frames != frames)
            break;
    }
}

/* The part of a frame that lies within the samples at hand. */
typedef struct {
    ptrdiff_t start; /* of the whole frame, among the samples */
    size_t first;    /* within the frame */
    size_t count;
} frame_part;

static frame_part part_within(ptrdiff_t start, size_t size, ptrdiff_t from, ptrdiff_t to) {
    const size_t first = start < from ? (size_t)(from - start) : 0;
    return (frame_part){start, first, aj_min(size, (size_t)(to - start)) - first};
}

static void analyse(aj_sweep_excisor* self, const aj_complex* const* in, frame_part part,
                    float* powers) {
    const aj_fft* fft = &self->frames->forward;
    memset(powers, 0, fft->size * sizeof *powers);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        memset(fft->in, 0, fft->size * sizeof *fft->in);
        aj_samples()->multiply_add(fft->in + part.first, in[antenna] + part.start + part.first,
                                   self->window + part.first, part.count);
        aj_fft_run(fft);
        memcpy(self->cells[antenna], fft->out, fft->size * sizeof *fft->out);
        aj_samples()->power_add(powers, fft->out, 1, fft->size);
    }
}

/* The cells to take out of a frame. */
typedef struct {
    bool is_hit[LONGEST];
    uint8_t cells[LONGEST];
    size_t count;
} hits;

/* Marks cells from `cell` on, `step` at a time, for as long as they lie over the skirt's level. */
static void mark_slope(const float* powers, size_t size, size_t cell, size_t step, float skirt,
                       hits* found) {
    for (cell &= size - 1; !found->is_hit[cell] && powers[cell] > skirt;
         cell = (cell + step) & (size - 1)) {
        found->is_hit[cell] = true;
        found->cells[found->count++] = (uint8_t)cell;
    }
}

/* False if no cell is hit. */
static bool find_hits(const float* powers, size_t size, bool spares_tones, hits* found) {
    const float median = aj_samples()->select_among_few(powers, size, (size - 1) / 2);
    const float level = PEAK * median;
    uint8_t peaks[LONGEST] = {0};
    size_t count = 0;
    for (size_t cell = 0; cell < size; ++cell) {
        peaks[count] = (uint8_t)cell;
        count += powers[cell] > level;
    }
    for (; spares_tones && count > 1; --count)
        if (powers[peaks[count - 1]] > powers[peaks[count - 2]])
            peaks[count - 2] = peaks[count - 1];
    memset(found->is_hit, 0, sizeof found->is_hit);
    found->count = 0;
    for (size_t i = 0; i < count; ++i) {
        mark_slope(powers, size, peaks[i], 1, SKIRT * median, found);
        mark_slope(powers, size, peaks[i] + size - 1, size - 1, SKIRT * median, found);
    }
    return count > 0;
}

static void subtract_hits(aj_sweep_excisor* self, const hits* found, frame_part part,
                          aj_complex* const* out) {
    const aj_fft* fft = &self->frames->inverse;
    const float scale = -1 / (OVERLAP_GAIN * (float)fft->size);
    memset(fft->in, 0, fft->size * sizeof *fft->in);
    for (size_t antenna = 0; antenna < self->antennas; ++antenna) {
        for (const uint8_t* cell = found->cells; cell < found->cells + found->count; ++cell)
            fft->in[*cell] = self->cells[antenna][*cell] * scale;
        aj_fft_run(fft);
        aj_samples()->conjugate_multiply_add(out[antenna] + part.start + part.first,
                                             self->window + part.first, fft->out + part.first,
                                             part.count);
    }
}

void aj_excise_sweep(aj_sweep_excisor* excisor, const aj_complex* const* in, size_t count,
                     size_t context, bool spares_tones, aj_complex* const* out) {
    const size_t size = excisor->frames->forward.size;
    const ptrdiff_t step = (ptrdiff_t)size / 4;
    for (size_t antenna = 0; antenna < excisor->antennas; ++antenna)
        memcpy(out[antenna], in[antenna], count * sizeof(aj_complex));
    for (ptrdiff_t start = -3 * step; start < (ptrdiff_t)count; start += step) {
        float powers[LONGEST];
        hits found;
        analyse(excisor, in,
                part_within(start, size, -(ptrdiff_t)context, (ptrdiff_t)(count + context)),
                powers);
        if (find_hits(powers, size, spares_tones, &found))
            subtract_hits(excisor, &found, part_within(start, size, 0, (ptrdiff_t)count), out);
    }
}

double aj_excision_work(const aj_sweep_excisor* excisor, size_t count) {
    const double antennas = (double)excisor->antennas;
    const double each_frame = 150 * (2 + antennas) / (double)excisor->frames->forward.size;
    return 28000 + (double)count * (4 + 11 * antennas + each_frame);
}
