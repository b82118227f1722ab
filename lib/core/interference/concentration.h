/* How much of some frames' power lies in one spectral peak. A tone is concentrated in frames of any
 * length, a sweep only in short ones, and noise in none. */
#ifndef AJ_INTERFERENCE_CONCENTRATION_H
#define AJ_INTERFERENCE_CONCENTRATION_H

#include "base/fft.h"

typedef struct {
    aj_fft fft;
    float* window;
    float* shares;
    float* mean_shares;
} aj_concentration_meter;

aj_status aj_concentration_meter_init(aj_concentration_meter* meter, aj_pool* pool, size_t frame);

/* Each is about 0 for noise and 1 for a tone. */
typedef struct {
    double instant; /* the mean of each frame's concentration */
    double steady;  /* the concentration of the frames' mean spectrum */
} aj_concentration;

/* Measures on `frames` frames, two or more, spread evenly over the samples. */
aj_concentration aj_measure_concentration(aj_concentration_meter* meter, const aj_complex* samples,
                                          size_t count, size_t frames);

#endif
