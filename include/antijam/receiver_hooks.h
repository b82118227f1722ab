/* Shows the OFDM receiver's inner values, and lets your own functions stand in for its channel
 * estimator and its detector. It serves the STBC-OFDM bursts of formats 1 and 2.
 *
 * The receiver has found the burst, cancelled the jammer, corrected timing and frequency, and read
 * the header. What is left is, on OFDM symbol m and subcarrier k,
 *
 *   grid[r][m][k] = sum over t of channel[r][t][m][k] sent[t][m][k] + noise
 *
 * So `channel` includes the canceller's filter and the receiver's gain. */
#ifndef ANTIJAM_RECEIVER_HOOKS_H
#define ANTIJAM_RECEIVER_HOOKS_H

#include <antijam/frame_header.h>

/* The arrays last until the hook returns. */
typedef struct {
    aj_header header;
    int64_t start; /* index of its first sample in the stream, to within half the prefix */
    size_t rx_antennas;
    size_t tx_antennas;
    size_t ofdm_symbols; /* in the whole burst; Alamouti's code spans each pair of them */
    size_t subcarriers;
    const int32_t* bins;    /* each subcarrier's signed FFT bin */
    const aj_complex* grid; /* [rx][symbol][subcarrier] */
    /* [tx][symbol][subcarrier]: what was sent in preamble, header and pilots. The payload is 0, or
     * the decoder's soft symbols when a failed frame is read again. */
    const aj_complex* pilots;
    const bool* is_pilot; /* [symbol] */
    /* [rx][tx][symbol][subcarrier]. The receiver uses the mean over each pair of symbols. */
    aj_complex* channel;

    /* The rest is NULL or 0 for the estimator. */
    const aj_complex* noise;  /* [subcarrier][rx][rx]: the covariance of noise and jammer */
    const float* pulse_noise; /* [rx][symbol]: the power that a pulse adds to that */
    size_t data_symbols;      /* constellation symbols; they fill the payload's rows in order */
    size_t bits_per_symbol;
    const aj_complex* equalized; /* [data symbol] */
    const float* sinr;           /* [data symbol], linear */
    float* llrs;                 /* [data symbol][bit], still scrambled and interleaved */
} aj_burst_view;

/* Either function may be NULL. Each finds the receiver's own result in the view, and may overwrite
 * it. They run on the thread that hands over the samples, since a receiver with hooks reads its
 * bursts on that thread alone. */
typedef struct {
    /* For `channel`. It is called for each cancelling method that is tried on a burst. */
    void (*estimator)(void* context, const aj_burst_view* burst);
    /* For `llrs`. It is called once for each reading of a burst, with the method that was kept. */
    void (*detector)(void* context, const aj_burst_view* burst);
    void* context;
} aj_receiver_hooks;

#endif
