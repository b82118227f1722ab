/* Finds bursts in received samples and equalises them, with nothing known of timing, frequency
 * offset, channel, noise or jammer. docs/receiver.md describes the method. The bursts found do not
 * depend on how the input is chunked. */
#ifndef ANTIJAM_OFDM_DEMODULATOR_H
#define ANTIJAM_OFDM_DEMODULATOR_H

#include <antijam/ofdm.h>
#include <antijam/reception.h>

/* The arrays last until the handler returns. */
typedef struct {
    aj_header header;
    int64_t start; /* index of its first sample in the stream, to within half the prefix */
    aj_burst_quality quality;
    const aj_complex* symbols;
    const float* snr; /* linear, for each symbol */
    size_t symbol_count;
    /* From a detector hook, or of a spatial waveform in place of symbols and SNRs; else NULL. */
    const float* llrs;
    bool reused_remedy; /* only the cached filter of an earlier burst was tried, to save time */
} aj_ofdm_burst;

typedef struct {
    /* Payload symbols of a burst in each slot; bursts in a slot with 0 are ignored. */
    size_t slot_symbols[AJ_SLOT_COUNT];
    size_t max_length;      /* bytes in a full frame; a header that claims more is ignored */
    aj_algorithm algorithm; /* of the detector, where it gives LLRs */
    void (*on_burst)(void* context, const aj_ofdm_burst* burst);
    void* context;
} aj_burst_listener;

typedef struct aj_ofdm_demodulator aj_ofdm_demodulator;

AJ_API aj_status aj_ofdm_demodulator_create(const aj_waveform* waveform,
                                            const aj_receiver_config* config,
                                            const aj_burst_listener* listener,
                                            aj_ofdm_demodulator** demodulator);
AJ_API void aj_ofdm_demodulator_destroy(aj_ofdm_demodulator* demodulator);

/* Forgets all samples and counts the next one as index 0. The counters go on. */
AJ_API void aj_ofdm_demodulator_reset(aj_ofdm_demodulator* demodulator);

/* Like a reset, but keeps the estimates of the radio's DC offset and IQ imbalance. */
AJ_API void aj_ofdm_demodulator_restart(aj_ofdm_demodulator* demodulator);
AJ_API void aj_ofdm_demodulator_set_canceller(aj_ofdm_demodulator* demodulator, bool on);

/* A new demodulator has 1 thread, and 0 means one for each core. Extra threads read payloads during
 * calls that hold several bursts. The bursts are the same, and still reach the listener on the
 * caller's thread, within the call. */
AJ_API aj_status aj_ofdm_demodulator_set_threads(aj_ofdm_demodulator* demodulator, int threads);

/* Takes `count` samples of each antenna, or silence if `in` is NULL. Samples that are NaN or
 * beyond 1e15 count as zero. */
AJ_API void aj_ofdm_demodulate(aj_ofdm_demodulator* demodulator, const aj_complex* const* in,
                               size_t count);

/* Reports `count` lost samples, as after a radio's overflow. The stream index advances by them. */
AJ_API void aj_ofdm_demodulator_skip(aj_ofdm_demodulator* demodulator, uint64_t count);

/* A burst is handed over no later than this many samples after its end. */
AJ_API size_t aj_ofdm_demodulator_latency(const aj_ofdm_demodulator* demodulator);

/* At the end of the input: hands over the bursts that are still inside. */
AJ_API void aj_ofdm_demodulator_flush(aj_ofdm_demodulator* demodulator);

AJ_API aj_demodulator_counters aj_ofdm_demodulator_counters(const aj_ofdm_demodulator* demodulator);

#endif
