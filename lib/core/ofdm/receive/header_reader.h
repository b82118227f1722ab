/* Stage 4, the header: equalised with the channel that the preamble shows, and decoded by the
 * Viterbi algorithm. Once it is known, it serves the later stages as more pilots. */
#ifndef AJ_OFDM_RECEIVE_HEADER_READER_H
#define AJ_OFDM_RECEIVE_HEADER_READER_H

#include "ofdm/burst/header.h"
#include "ofdm/receive/stages.h"

/* After synchronising to the preamble, which left the frequency offset uncertain by `deviation`. */
aj_header_verdict aj_read_header(aj_stages* stages, double deviation, aj_header* header);

#endif
