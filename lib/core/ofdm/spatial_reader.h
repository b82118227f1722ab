/* The payload of a spatial burst: the channel matrix on each carrier from the training pairs, and
 * LLRs from the detector. The matrix is taken to hold for the whole burst. */
#ifndef AJ_OFDM_SPATIAL_READER_H
#define AJ_OFDM_SPATIAL_READER_H

#include "ofdm/equalizer.h"

typedef struct {
    aj_spatial scheme;
    aj_spatial_detector* detector;
    aj_known_pair training[AJ_MAX_TX_ANTENNAS / 2];
    aj_complex* column[AJ_MAX_RX_ANTENNAS]; /* one carrier's cells */
    float* column_llrs;
    float* llrs;
} aj_spatial_reader;

aj_status aj_spatial_reader_init(aj_spatial_reader* reader, aj_pool* pool,
                                 const aj_waveform* waveform, int rx_antennas,
                                 aj_algorithm algorithm, size_t max_uses);
void aj_spatial_reader_release(aj_spatial_reader* reader);

/* After the equaliser has locked to the burst. */
const float* aj_spatial_read(aj_spatial_reader* reader, aj_equalizer* equalizer, size_t uses);

#endif
