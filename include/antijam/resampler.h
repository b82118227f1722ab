/* Changes the sample rate by any ratio. Output n is the input at the time n / output_rate, so it
 * adds no delay to a signal's times. It is flat to 0.01 dB up to 0.45 of the lower rate, and at
 * least 70 dB down beyond 0.55 of it. The output does not depend on how the input is chunked. */
#ifndef ANTIJAM_RESAMPLER_H
#define ANTIJAM_RESAMPLER_H

#include <antijam/types.h>

enum { AJ_MAX_RESAMPLING_RATIO = 1000 };

typedef struct {
    double input_rate;
    double output_rate;
    int antennas;
} aj_resampler_config;

typedef struct aj_resampler aj_resampler;

AJ_API aj_resampler_config aj_resampler_defaults(void);
AJ_API aj_status aj_resampler_create(const aj_resampler_config* config, aj_resampler** resampler);
AJ_API void aj_resampler_destroy(aj_resampler* resampler);

/* Forgets all samples, and counts input and output from 0 again. */
AJ_API void aj_resampler_reset(aj_resampler* resampler);

/* The input samples that must follow an output's time before that output is given. */
AJ_API size_t aj_resampler_lookahead(const aj_resampler* resampler);

/* The room that `count` samples need in `out`. With 0, the room that a flush needs. */
AJ_API size_t aj_resampler_max_output(const aj_resampler* resampler, size_t count);

/* Takes `count` samples of each antenna, or silence if `in` is NULL, and returns how many it wrote.
 * Samples that are NaN or beyond 1e15 count as zero. */
AJ_API size_t aj_resample(aj_resampler* resampler, const aj_complex* const* in, size_t count,
                          aj_complex* const* out);

/* At the end of a stream or a burst: writes the outputs whose times lie before that end, returns
 * their number, and resets. */
AJ_API size_t aj_resampler_flush(aj_resampler* resampler, aj_complex* const* out);

/* The index of the first output at or after input `index`, which is also the number of outputs that
 * `index` inputs give. `later_s`, unless NULL, gets the time from that input to that output. */
AJ_API uint64_t aj_resampler_output_index(const aj_resampler* resampler, uint64_t index,
                                          double* later_s);

#endif
