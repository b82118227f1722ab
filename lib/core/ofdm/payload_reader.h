/* Reads the payload of a burst of either kind, once its header is known. */
#ifndef AJ_OFDM_PAYLOAD_READER_H
#define AJ_OFDM_PAYLOAD_READER_H

#include "ofdm/burst_reader.h"
#include "ofdm/spatial_reader.h"

typedef struct {
    aj_burst_reader reader;
    aj_spatial_reader spatial;
    size_t most_symbols;
    aj_algorithm algorithm;
} aj_payload_reader;

aj_status aj_payload_reader_init(aj_payload_reader* payload, aj_pool* pool,
                                 const aj_waveform* waveform, size_t antennas, size_t most_symbols,
                                 aj_algorithm algorithm, size_t search_block);
void aj_payload_reader_release(aj_payload_reader* payload);

/* The burst's arrays last until the reader's next use. */
void aj_payload_read(aj_payload_reader* payload, const aj_complex* const* samples,
                     const aj_header_lock* lock, aj_ofdm_burst* burst);

#endif
