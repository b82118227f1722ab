/* Removes a jammer from a stream of samples with a multichannel prediction-error filter.
 *
 * It learns from each window, and changes its filter only when that clearly helps, at a quiet
 * moment. Until it finds a jammer the samples pass unchanged. Afterwards any IQ image is gone, each
 * output has about the power of the noise alone, and the wanted signal's channel is longer by
 * `lags` samples. It follows a change within two windows. The output does not depend on how the
 * input is chunked. */
#ifndef ANTIJAM_CANCELLER_H
#define ANTIJAM_CANCELLER_H

#include <antijam/reception.h>

enum { AJ_MAX_LAGS = 32 };

/* Which samples of a window a filter is learned from. */
typedef enum {
    /* The quietest samples. This finds a steady jammer, and never takes the wanted signal for
     * one. */
    AJ_TRAIN_BETWEEN_BURSTS,
    /* The loud samples too, as in the nodes' receivers. This also finds a pulsed or reactive
     * jammer. It may filter the wanted signal when there is none, which loses nothing if the
     * channel is estimated afterwards. */
    AJ_TRAIN_ON_ALL,
} aj_training_scope;

/* "between-bursts" or "all" */
AJ_API aj_status aj_training_scope_parse(const char* text, aj_training_scope* scope);

typedef struct {
    int antennas; /* 1 to AJ_MAX_STBC_RX_ANTENNAS */
    int lags;     /* 0 to AJ_MAX_LAGS; one less than the taps of the jammer's path is enough */
    int window;   /* samples, 1024 to 1048576; best longer than a burst and its gap */
    aj_training_scope training;
    bool looks_ahead;     /* delay the output, so that each window is cleaned by all methods */
    unsigned methods_off; /* bits of aj_remedy that are left out */
} aj_canceller_config;

AJ_API aj_canceller_config aj_canceller_defaults(void);

typedef struct aj_canceller aj_canceller;

AJ_API aj_status aj_canceller_create(const aj_canceller_config* config, aj_canceller** canceller);
AJ_API void aj_canceller_destroy(aj_canceller* canceller);
AJ_API void aj_canceller_reset(aj_canceller* canceller);

/* While disabled, the canceller passes the samples unchanged and goes on learning. */
AJ_API void aj_canceller_set_enabled(aj_canceller* canceller, bool enabled);

/* Samples by which the output lags the input: 0 unless it looks ahead. */
AJ_API size_t aj_canceller_delay(const aj_canceller* canceller);

/* The bits of aj_remedy behind the latest output. */
AJ_API unsigned aj_canceller_methods(const aj_canceller* canceller);

/* Input power over output power between bursts; 0 while the samples pass unchanged. */
AJ_API double aj_canceller_suppression_db(const aj_canceller* canceller);

/* Samples that are NaN or beyond 1e15 count as zero. */
AJ_API void aj_canceller_apply(aj_canceller* canceller, const aj_complex* const* in, size_t count,
                               aj_complex* const* out);

#endif
