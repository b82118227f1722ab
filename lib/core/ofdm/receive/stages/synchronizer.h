/* Stage 3, synchronisation: finds a burst's timing, frequency offset and clock drift, and takes its
 * OFDM symbols to the subcarriers.
 *
 *   Y[m][k] = FFT over n of y[n + t_m] exp(-2 pi i f (n + t_m)),   t_m = (m N_s + N_cp)(1 + d) + s
 *
 * The shift s puts the delay profile inside the cyclic prefix. The offset f is the phase rotation
 * of the channel from one known symbol to the next (Moose 1994), and the drift d is that rotation's
 * slope across the subcarriers (Speth, Fechtel, Fock and Meyr 1999). */
#ifndef AJ_OFDM_RECEIVE_STAGES_SYNCHRONIZER_H
#define AJ_OFDM_RECEIVE_STAGES_SYNCHRONIZER_H

#include "ofdm/receive/stages/measurements/despreading.h"
#include "ofdm/receive/stages/measurements/offsets.h"

/* A burst's samples as the jammer canceller leaves them. */
typedef struct {
    const aj_complex* const* samples;
    bool may_have_pulses;
    bool has_blanks;               /* zeros among the samples mark blanked pulses */
    const aj_spread_burst* spread; /* in place of `samples`, or NULL */
} aj_clean_burst;

/* The later stages may read every field. */
typedef struct {
    aj_layout layout;
    aj_burst_map map;
    aj_alignment alignment;
    aj_grid grid;
    aj_pilots pilots;
    aj_delay_profile profile;
    aj_snapshots snapshots;
    aj_known_pair front; /* the mean of preamble and header */
} aj_synchronizer;

aj_status aj_synchronizer_init(aj_synchronizer* synchronizer, aj_pool* pool,
                               const aj_waveform* waveform, size_t antennas, size_t max_symbols,
                               bool takes_soft_symbols);

/* How many samples the synchroniser may read before and after a burst of this length. */
size_t aj_synchronizer_margin(const aj_layout* layout, size_t burst_length);

/* The aj_synchronize functions need aj_burst_map_plan() first. This one works from the preamble
 * alone, and transforms the header's symbols too. It returns the standard error of the frequency
 * offset, in cycles per sample. */
double aj_synchronize_preamble(aj_synchronizer* synchronizer, aj_clean_burst burst, double cfo);

/* Like aj_synchronize_preamble() without a search, for a burst whose start and frequency are
 * predicted. Returns the corrected alignment. */
aj_alignment aj_synchronize_as_predicted(aj_synchronizer* synchronizer, aj_clean_burst burst,
                                         double cfo);

/* Moves the frequency offset by `cfo`. */
void aj_synchronizer_retune(aj_synchronizer* synchronizer, double cfo);

/* Synchronises the whole burst, from every known symbol. */
void aj_synchronize_burst(aj_synchronizer* synchronizer, aj_clean_burst burst,
                          aj_alignment alignment, const aj_header* header);

/* Like aj_synchronize_burst(), when the preamble may be too weak to give the frequency offset.
 * payload.means may be NULL. Returns aj_delay_profile_contrast(), which shows if a burst is
 * there. */
double aj_synchronize_weak_burst(aj_synchronizer* synchronizer, aj_clean_burst burst,
                                 aj_alignment alignment, const aj_header* header,
                                 aj_soft_symbols payload);

#endif
