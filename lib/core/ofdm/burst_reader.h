/* Reads a detected burst. It tries the samples as they are and through jammer cancellers learned
 * from the burst's own span, and keeps what gives the best result; so a canceller holds still
 * during a burst, and costs nothing where it does not help. */
#ifndef AJ_OFDM_BURST_READER_H
#define AJ_OFDM_BURST_READER_H

#include "ofdm/equalizer.h"
#include "ofdm/header.h"
#include "ofdm/whitener.h"

#include <antijam/ofdm_demodulator.h>

enum { AJ_FILTER_CHOICES = 3 };

/* What the header's reading leaves for the payload's. */
typedef struct {
    aj_alignment alignment;
    bool cancels;
    bool needed_canceller;
    bool was_clear; /* of jamming */
} aj_header_lock;

typedef struct {
    aj_layout layout;
    aj_waveform waveform;
    size_t antennas;
    bool cancels;
    /* Choice 0 is no canceller. Choice 1 leaves half the prefix to the channel, and choice 2 is
     * for a jammer with a longer path. */
    size_t lags[AJ_FILTER_CHOICES];
    aj_whitener whitener;
    aj_complex* filtered[AJ_MAX_RX_ANTENNAS];
    aj_equalizer equalizer;
    aj_complex* symbols[2]; /* the best so far, and the one being tried */
    float* snr[2];
} aj_burst_reader;

aj_status aj_burst_reader_init(aj_burst_reader* reader, aj_pool* pool, const aj_waveform* waveform,
                               size_t antennas, size_t max_payload_symbols, size_t search_block);
void aj_burst_reader_release(aj_burst_reader* reader);

/* The functions below read this many samples around those they are given. */
size_t aj_burst_reader_margin(const aj_burst_reader* reader, size_t count);

/* The samples for the detector: as white as the cancellers can make them. */
const aj_complex* const* aj_burst_reader_whiten(aj_burst_reader* reader,
                                                const aj_complex* const* samples, size_t count);

aj_header_verdict aj_burst_reader_header(aj_burst_reader* reader, const aj_complex* const* samples,
                                         double cfo, aj_header* header, aj_header_lock* lock);

/* After a good header. `burst` has its header and symbol count, and its start is corrected. */
void aj_burst_reader_payload(aj_burst_reader* reader, const aj_complex* const* samples,
                             const aj_header_lock* lock, aj_ofdm_burst* burst);

#endif
