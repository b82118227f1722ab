/* The faults of a receiving radio, in the order in which they happen: compression, phase noise, IQ
 * imbalance, and the converters. Under a strong jammer, each leaves a part of it that no null
 * removes. The output does not depend on how the input is chunked. */
#ifndef ANTIJAM_FRONT_END_H
#define ANTIJAM_FRONT_END_H

#include <antijam/types.h>

typedef enum {
    AJ_OSCILLATORS_SHARED,   /* one for all antennas, as in a B210 */
    AJ_OSCILLATORS_SEPARATE, /* one for each, as on two daughterboards or two radios */
} aj_oscillators;

/* "shared" or "separate" */
AJ_API aj_status aj_oscillators_parse(const char* text, aj_oscillators* oscillators);

/* In each field, 0 turns that fault off. */
typedef struct {
    double iq_image_db; /* against the signal, -100 to -10; its phase differs between antennas */
    /* Third-order distortion of a Gaussian input at the expected power, against that input; -100 to
     * -10. */
    double compression_db;
    /* RMS, up to 30, of each oscillator. Its spectrum is flat up to 100 kHz. */
    double phase_noise_deg;
    int adc_bits; /* 2 to 24; the expected power is 15 dB under full scale */
    aj_oscillators oscillators;
} aj_front_end_faults;

typedef struct {
    int antennas; /* 1 to 8 */
    aj_front_end_faults faults;
    /* The input power that the radio's gain is set for. The output has the input's scale. */
    double power_db;
    double sample_rate;
    uint64_t seed;
} aj_front_end_config;

/* The faults are about those of a small USRP. */
AJ_API aj_front_end_config aj_front_end_defaults(void);

typedef struct aj_front_end aj_front_end;

AJ_API aj_status aj_front_end_create(const aj_front_end_config* config, aj_front_end** front_end);
AJ_API void aj_front_end_destroy(aj_front_end* front_end);

/* Draws new phase noise. The IQ images stay, since the radio is the same. */
AJ_API void aj_front_end_reset(aj_front_end* front_end, uint64_t seed);
AJ_API aj_status aj_front_end_set_power_db(aj_front_end* front_end, double power_db);

/* `out` may be `in`. Samples that are NaN or beyond 1e15 count as zero. */
AJ_API void aj_front_end_apply(aj_front_end* front_end, const aj_complex* const* in, size_t count,
                               aj_complex* const* out);

#endif
