/* Stage 4, the header: equalised with the channel that the preamble shows, and decoded by the
 * Viterbi algorithm. Once it is known, it serves the later stages as more pilots. */
#ifndef AJ_OFDM_RECEIVE_STAGES_HEADER_READER_H
#define AJ_OFDM_RECEIVE_STAGES_HEADER_READER_H

#include "ofdm/burst/header.h"
#include "ofdm/receive/stages/stages.h"

/* False if it is too weak to be worth decoding. */
bool aj_read_header(aj_stages* stages, aj_header* header, aj_header_verdict* verdict);

#endif
