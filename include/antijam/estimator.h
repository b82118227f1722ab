/* Channel estimation from one pair of pilot symbols, with the pilot designs compared
 * by El-Khamy, Korany and Hassan (2021), and their study of its error. */
#ifndef ANTIJAM_ESTIMATOR_H
#define ANTIJAM_ESTIMATOR_H

#include <antijam/types.h>

typedef enum {
    AJ_PILOTS_COMPLEMENTARY, /* the DFTs of a Golay pair, in Alamouti's arrangement */
    AJ_PILOTS_ORTHOGONAL,    /* a Walsh code over the two symbols */
    AJ_PILOTS_PN,            /* the DFTs of two stretches of an m-sequence, arranged likewise */
    AJ_PILOTS_BURST,         /* a Golay pair placed on the carriers, as in our bursts */
} aj_pilot_kind;

/* "complementary", "orthogonal", "pn" or "burst" */
AJ_API aj_status aj_pilot_kind_parse(const char* text, aj_pilot_kind* kind);

typedef enum {
    AJ_ESTIMATE_LEAST_SQUARES, /* as in that paper */
    /* Least squares, and then our receiver's own estimator, which needs to know neither the taps
     * nor the noise. Not for a waveform that uses every bin. */
    AJ_ESTIMATE_AS_RECEIVER,
} aj_estimator_method;

/* "least-squares" or "receiver" */
AJ_API aj_status aj_estimator_method_parse(const char* text, aj_estimator_method* method);

typedef struct {
    int fft_size;
    int prefix;
    int carriers; /* as in aj_waveform; or fft_size for every bin, in the FFT's order */
    int tx_antennas;
    aj_pilot_kind pilots;
    int taps; /* taps to fit, up to prefix + 1; 0 treats each carrier alone */
    aj_estimator_method method;
} aj_estimator_config;

AJ_API aj_estimator_config aj_estimator_defaults(void);

typedef struct aj_estimator aj_estimator;

AJ_API aj_status aj_estimator_create(const aj_estimator_config* config, aj_estimator** estimator);
AJ_API void aj_estimator_destroy(aj_estimator* estimator);

/* The pilots as [symbol][antenna][carrier], with unit mean energy summed over the antennas. */
AJ_API const aj_complex* aj_estimator_pilots(const aj_estimator* estimator);

/* The 2 (fft_size + prefix) samples that an antenna sends; all together have unit power. */
AJ_API void aj_estimator_pilot_samples(aj_estimator* estimator, size_t antenna,
                                       aj_complex* samples);

/* Estimates gains[tx antenna][carrier] from one receive antenna's 2 (fft_size + prefix) samples. */
AJ_API void aj_estimate_channel(aj_estimator* estimator, const aj_complex* samples,
                                aj_complex* gains);

/* Two transmit antennas on every bin, through Rayleigh taps of unit total power. */
typedef struct {
    int fft_size; /* 16 to 256 */
    aj_pilot_kind pilots;
    int taps;      /* 1 to fft_size / 4 + 1 */
    bool fit_taps; /* the estimator is told the number of taps */
    double snr_db;
    /* The jammer has its own Rayleigh path, and puts its whole power on `jammed` carriers drawn
     * anew for each trial. */
    double js_db;
    int jammed;
    double doppler_scale; /* within each symbol, carrier k lies at k (1 + doppler_scale) */
} aj_mse_config;

AJ_API aj_mse_config aj_mse_defaults(void);

/* The mean squared error of a gain, and the standard error of that mean. */
AJ_API aj_status aj_measure_mse(const aj_mse_config* config, uint64_t seed, int trials, double* mse,
                                double* standard_error);

#endif
