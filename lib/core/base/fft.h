/* An FFTW plan with its buffers. Neither direction is scaled. */
#ifndef AJ_BASE_FFT_H
#define AJ_BASE_FFT_H

#include "base/pool.h"

typedef struct {
    size_t size;
    aj_complex* in;
    aj_complex* out;
    struct fftwf_plan_s* plan;
} aj_fft;

typedef enum { AJ_FFT_FORWARD, AJ_FFT_INVERSE } aj_fft_direction;

aj_status aj_fft_init(aj_fft* fft, aj_pool* pool, size_t size, aj_fft_direction direction);

/* Transforms `in` to `out` and leaves `in` as it was. */
void aj_fft_run(const aj_fft* fft);

#endif
