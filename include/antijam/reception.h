/* What the receivers of all links take as settings, and what they report. */
#ifndef ANTIJAM_RECEPTION_H
#define ANTIJAM_RECEPTION_H

#include <antijam/types.h>

typedef struct {
    int rx_antennas; /* 1 to 4, or to 8 for a spatial waveform */
    /* Cancel the jammer, and weigh each carrier and symbol by its own noise. Without it the
     * jammer counts as white noise, as it always does for a spatial waveform. */
    bool canceller;
    /* The search covers this frequency offset, but no more than 16 times the OFDM symbol rate and
     * no less than 0.3 times. */
    double max_cfo_hz;
} aj_receiver_config;

AJ_API aj_receiver_config aj_receiver_defaults(void);

typedef struct {
    /* Per antenna, over the sample band. What the canceller leaves of a jammer counts as noise. */
    double snr_db;
    double js_db; /* -infinity when no jammer stands out from the noise */
    double cfo_hz;
    bool cancelled; /* the jammer canceller's filter was used */
} aj_burst_quality;

typedef struct {
    uint64_t samples;
    uint64_t detections; /* preambles found, true or false */
    uint64_t bursts;     /* those with a good header that was wanted */
    uint64_t foreign;    /* good headers of another format version, slot or length */
} aj_demodulator_counters;

#endif
