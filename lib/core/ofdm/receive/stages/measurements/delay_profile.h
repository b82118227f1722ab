/* The channel's power against delay, measured from noisy gains. It gives the timing, and the
 * linear MMSE filter that removes the noise at delays where there is no channel. */
#ifndef AJ_OFDM_RECEIVE_MEASUREMENTS_DELAY_PROFILE_H
#define AJ_OFDM_RECEIVE_MEASUREMENTS_DELAY_PROFILE_H

#include "base/symmetric_kernel.h"
#include "ofdm/receive/stages/measurements/pilots.h"

/* A delay between two samples spreads over this many more on each side. */
enum { AJ_TAP_SKIRT = 4 };

typedef struct {
    aj_layout layout;
    size_t antennas;
    aj_fft to_taps;
    aj_fft to_subcarriers;
    float* snr;       /* of the tap at each delay, modulo the FFT size; mean over the paths */
    size_t estimates; /* the number of estimates averaged in `snr` */
    float* antenna_power;
    float share[AJ_MAX_RX_ANTENNAS]; /* each antenna's SNR over the antennas' mean */
    /* overlap[n] is the correlation of two taps n samples apart, on the used subcarriers. */
    double* overlap;
    size_t* delays; /* the delays that the filter keeps */
    size_t delay_count;
    double* factors[AJ_MAX_RX_ANTENNAS];
    aj_quad* taps;                              /* real and imaginary, for both transmit antennas */
    double kept_dimensions[AJ_MAX_RX_ANTENNAS]; /* noise dimensions that pass, for each path */
} aj_delay_profile;

aj_status aj_delay_profile_init(aj_delay_profile* profile, aj_pool* pool, const aj_layout* layout,
                                size_t antennas);

/* Takes the mean power of `count` estimates, which need not agree in phase. */
void aj_delay_profile_measure(aj_delay_profile* profile, const aj_known_pair* estimates,
                              size_t count);

/* The mean power at the delays that are furthest from the prefix, where there is only noise. It is
 * 1 if the estimates' precisions on this antenna are right. */
float aj_delay_profile_floor(aj_delay_profile* profile, const aj_known_pair* estimates,
                             size_t count, size_t rx);

/* By how many standard deviations the delays within the prefix are stronger than the others. */
double aj_delay_profile_contrast(const aj_delay_profile* profile);

/* How many samples later, at most `reach` either way, the FFT windows should lie. */
int aj_delay_profile_timing(const aj_delay_profile* profile, int reach);

/* Makes the filter for delays within the prefix and `margin` to either side. */
void aj_delay_profile_design(aj_delay_profile* profile, size_t margin);
void aj_delay_profile_denoise(aj_delay_profile* profile, const aj_complex* gains,
                              aj_complex* clean);

#endif
