/* Removes a jammer from a stream of samples with a multichannel prediction-error filter.
 *
 * It learns from the quietest stretches of each window, which are those between bursts, and
 * changes its filter only when that clearly helps, at a quiet moment. Until it finds a jammer the
 * samples pass unchanged. Afterwards each output has about the power of the noise alone, and the
 * wanted signal's channel is longer by `lags` samples. It follows a change within two windows.
 * The output does not depend on how the input is chunked. */
#ifndef ANTIJAM_CANCELLER_H
#define ANTIJAM_CANCELLER_H

#include <antijam/types.h>

enum { AJ_MAX_LAGS = 32 };

typedef struct {
    int antennas; /* 1 to AJ_MAX_STBC_RX_ANTENNAS */
    int lags;     /* 0 to AJ_MAX_LAGS; one less than the taps of the jammer's path is enough */
    int window;   /* samples, 1024 to 1048576; best longer than a burst and its gap */
} aj_canceller_config;

AJ_API aj_canceller_config aj_canceller_defaults(void);

typedef struct aj_canceller aj_canceller;

AJ_API aj_status aj_canceller_create(const aj_canceller_config* config, aj_canceller** canceller);
AJ_API void aj_canceller_destroy(aj_canceller* canceller);
AJ_API void aj_canceller_reset(aj_canceller* canceller);

/* While off it passes the samples unchanged and goes on learning. */
AJ_API void aj_canceller_set_enabled(aj_canceller* canceller, bool enabled);

/* Input power over output power between bursts; 0 while the samples pass unchanged. */
AJ_API double aj_canceller_suppression_db(const aj_canceller* canceller);

/* Samples that are NaN or beyond 1e15 count as zero. */
AJ_API void aj_canceller_apply(aj_canceller* canceller, const aj_complex* const* in, size_t count,
                               aj_complex* const* out);

#endif
