/* Arithmetic on runs of complex samples that VOLK has no kernel for. */
#ifndef AJ_BASE_SAMPLES_KERNEL_H
#define AJ_BASE_SAMPLES_KERNEL_H

#include "base/dispatch.h"

#include <antijam/types.h>

/* Sums of squares of larger parts would overflow a float. */
#define AJ_LARGEST_SAMPLE 1e15F

enum { AJ_FEW_VALUES = 128 };

/* The sums of in[n], in[n]^2 and |in[n]|^2. */
typedef struct {
    aj_complex sum;
    aj_complex squares;
    float energy;
} aj_moments;

typedef struct {
    /* Copies, with zero for every part that is NaN or beyond AJ_LARGEST_SAMPLE. */
    void (*sanitize)(aj_complex* out, const aj_complex* in, size_t count);
    /* out[n] += sum over i of taps[i] in[n - i]; reads tap_count - 1 samples before `in`. */
    void (*filter_add)(aj_complex* out, const aj_complex* in, const aj_complex* taps,
                       size_t tap_count, size_t count);
    /* out[n] = sum over i of taps[i] in[n + i] */
    void (*interpolate)(aj_complex* out, const aj_complex* in, const float* taps, size_t tap_count,
                        size_t count);
    /* sums[lag] = sum over n of a[n] conj(b[n - lag]) */
    void (*correlate)(double _Complex* sums, const aj_complex* a, const aj_complex* b,
                      size_t lag_count, size_t count);
    /* out[n] = in[n] first step^n, to float precision however long the run. */
    void (*rotate)(aj_complex* out, const aj_complex* in, double _Complex first,
                   double _Complex step, size_t count);
    /* out[n] = scale in[n], and out[n] += scale in[n] */
    void (*scale)(aj_complex* out, const aj_complex* in, float scale, size_t count);
    void (*scale_add)(aj_complex* out, const aj_complex* in, float scale, size_t count);
    /* out[n] += a[n] b[n], and out[n] += conj(a[n]) b[n] */
    void (*multiply_add)(aj_complex* out, const aj_complex* a, const aj_complex* b, size_t count);
    void (*conjugate_multiply_add)(aj_complex* out, const aj_complex* a, const aj_complex* b,
                                   size_t count);
    /* out[n] += scale |in[n]|^2 */
    void (*power_add)(float* out, const aj_complex* in, float scale, size_t count);
    float (*energy)(const aj_complex* in, size_t count);
    /* out[i] is the energy of the ith of `runs` runs of `run` samples. */
    void (*energies)(float* out, const aj_complex* in, size_t run, size_t runs);
    /* out[n] = scale conj(in[n]) */
    void (*conjugate)(aj_complex* out, const aj_complex* in, float scale, size_t count);
    /* out[n] = in[n] (first + n step) */
    void (*ramp)(aj_complex* out, const aj_complex* in, float first, float step, size_t count);
    /* samples[n] += weight conj(samples[n]) */
    void (*add_image)(aj_complex* samples, aj_complex weight, size_t count);
    aj_moments (*moments)(const aj_complex* in, size_t count);
    /* filter_add and correlate for two sets of taps or two `a` at once, which halves the loads. */
    void (*filter_add_two)(aj_complex* const* out, const aj_complex* in,
                           const aj_complex* const* taps, size_t tap_count, size_t count);
    void (*correlate_two)(double _Complex* const* sums, const aj_complex* const* a,
                          const aj_complex* b, size_t lag_count, size_t count);
    /* The value that would stand at `rank` if up to AJ_FEW_VALUES were sorted. */
    float (*select_among_few)(const float* values, size_t count, size_t rank);
} aj_samples_kernel;

AJ_DECLARE_KERNEL(aj_samples_kernel);

static inline const aj_samples_kernel* aj_samples(void) {
    return AJ_WIDEST_KERNEL(aj_samples_kernel);
}

#endif
