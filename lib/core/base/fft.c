#include "base/fft.h"

#include <fftw3.h>

/* FFTW's own lock, unlike one of ours, also covers the plans that GNU Radio makes. */
__attribute__((constructor)) static void lock_planner(void) {
    fftwf_make_planner_thread_safe();
}

static void destroy_plan(void* plan) {
    fftwf_destroy_plan(plan);
}

aj_status aj_fft_init(aj_fft* fft, aj_pool* pool, size_t size, aj_fft_direction direction) {
    fft->size = size;
    fft->in = AJ_TAKE(pool, aj_complex, size);
    fft->out = AJ_TAKE(pool, aj_complex, size);
    AJ_TRY(aj_pool_status(pool));
    /* A measured plan could differ from run to run, and with it the rounding of seeded results.
     * GNU Radio loads such plans as wisdom, and sets a thread count, for the whole process. Wisdom
     * serves only plans with no stricter flags than its own, and GNU Radio never conserves memory.
     */
    const int threads = fftwf_planner_nthreads();
    if (threads > 1)
        fftwf_plan_with_nthreads(1);
    fft->plan = fftwf_plan_dft_1d((int)size, (fftwf_complex*)fft->in, (fftwf_complex*)fft->out,
                                  direction == AJ_FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD,
                                  FFTW_ESTIMATE | FFTW_PRESERVE_INPUT | FFTW_CONSERVE_MEMORY);
    if (threads > 1)
        fftwf_plan_with_nthreads(threads);
    return fft->plan ? aj_pool_defer(pool, destroy_plan, fft->plan)
                     : AJ_FAIL(AJ_ERROR_MEMORY, "FFTW cannot plan %zu points", size);
}

void aj_fft_run(const aj_fft* fft) {
    fftwf_execute(fft->plan);
}
