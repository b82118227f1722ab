#ifndef AJ_FFH_MFSK_H
#define AJ_FFH_MFSK_H

#include <antijam/mfsk.h>
#include <antijam/random.h>

static inline size_t aj_tone_bits(int m) {
    return (size_t)__builtin_ctz((unsigned)m);
}

/* Draws one symbol's energies from the detector's levels. The signal has Rayleigh fading if `fades`
 * is set, and a constant amplitude otherwise. */
void aj_mfsk_draw(const aj_mfsk_detector* detector, aj_random* random, size_t tone, bool fades,
                  float* energies);

#endif
