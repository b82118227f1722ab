/* Alamouti's space-time block code over a pair of time slots, on many carriers at once.
 *
 * A pair carries symbols a and b on each carrier. Antenna 0 sends a and then -conj(b); antenna 1
 * sends b and then conj(a). A single antenna sends a and then b. Arrays of symbols hold every
 * carrier's a, then every carrier's b. */
#ifndef ANTIJAM_STBC_H
#define ANTIJAM_STBC_H

#include <antijam/types.h>

/* What `antenna` sends in slot `time` (0 or 1), not scaled. */
AJ_API void aj_stbc_encode(const aj_complex* symbols, size_t carriers, size_t tx_antennas,
                           size_t antenna, size_t time, aj_complex* sent);

typedef struct {
    size_t carriers;
    size_t tx_antennas;
    size_t rx_antennas;
    const aj_complex* received[2]; /* for each slot: [rx][carrier] */
    const aj_complex* gains;       /* [rx][tx][carrier] */
    /* For each slot: the gains multiplied by the inverse covariance of its noise. */
    const aj_complex* weights[2];
} aj_stbc_pair;

/* Unbiased estimates and their linear SNRs. This is maximum-ratio combining when both slots have
 * the same weights, and the linear MMSE estimate when they differ. */
AJ_API void aj_stbc_combine(const aj_stbc_pair* pair, aj_complex* symbols, float* snr);

#endif
