/* Synchronises to one burst in filtered samples, estimates its channel and noise, and equalises. */
#ifndef AJ_OFDM_EQUALIZER_H
#define AJ_OFDM_EQUALIZER_H

#include "ofdm/noise_map.h"
#include "ofdm/offsets.h"

typedef struct {
    aj_layout layout;
    size_t antennas;
    bool weighs_noise; /* by carrier and by symbol */
    aj_alignment alignment;
    aj_grid grid;
    aj_pilots pilots;
    aj_delay_profile profile;
    aj_tracker tracker;
    aj_noise_map noise;
    aj_known_pair front;
    aj_complex* inverse;       /* of the noise covariance outside pulses */
    aj_complex* pulse_inverse; /* and within one */
    aj_complex* weights;
    aj_complex* pulse_weights[2];
    bool weights_are_stale;
} aj_equalizer;

aj_status aj_equalizer_init(aj_equalizer* equalizer, aj_pool* pool, const aj_layout* layout,
                            size_t antennas, size_t max_payload_pairs);
void aj_equalizer_release(aj_equalizer* equalizer);

/* How many samples it may read before and after a burst of so many samples. */
size_t aj_equalizer_margin(const aj_layout* layout, size_t burst_length);

/* From the preamble alone, ready to equalise the header. Returns the standard error of the
 * frequency offset, in cycles per sample. */
double aj_equalizer_lock_preamble(aj_equalizer* equalizer, aj_complex* const* samples, double cfo);

/* Moves the frequency offset by `cfo` and estimates the channel again. */
void aj_equalizer_retune(aj_equalizer* equalizer, double cfo);

/* From every known symbol, ready to equalise the payload. */
void aj_equalizer_lock_burst(aj_equalizer* equalizer, aj_complex* const* samples,
                             aj_alignment alignment, const aj_header* header, size_t payload_pairs);

void aj_equalizer_run(aj_equalizer* equalizer, size_t place, aj_complex* symbols, float* snr);

#endif
