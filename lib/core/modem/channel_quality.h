/* The effective SINR of a channel whose symbols differ in SINR: that of a steady channel with the
 * same mutual information (Brueninghaus et al. 2005). A constellation of q bits is taken to carry
 *
 *   I(s) = -1/2 log2(4^-q + (1 - 4^-q) / (1 + s)^2)
 *
 * which follows Shannon's bound at a low SINR s, tends to q, and has a closed inverse. */
#ifndef AJ_MODEM_CHANNEL_QUALITY_H
#define AJ_MODEM_CHANNEL_QUALITY_H

#include <antijam/constellation.h>

/* What a burst showed of the channel, whatever its own scheme. The SINRs are effective ones, on a
 * subcarrier and before despreading. */
typedef struct {
    float one_stream_db[4]; /* QPSK, 16QAM, 64QAM and 256QAM */
    float two_streams_db;   /* V-BLAST in 64QAM */
    float doppler;          /* radians in each sample, by which the fastest path turns */
} aj_channel_quality;

/* Start it zeroed. */
typedef struct {
    double bits;
    size_t symbols;
} aj_information;

/* Adds every `stride`th of `count` symbols. */
void aj_information_add(aj_information* sum, aj_modulation modulation, const float* sinr,
                        size_t count, size_t stride);

/* Linear, and at least 1e-4. */
double aj_effective_sinr(aj_information sum, aj_modulation modulation);

#endif
