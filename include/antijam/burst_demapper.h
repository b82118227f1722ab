/* Turns a burst of an OFDM or spatial link into LLRs of its codeword, as the nodes do before they
 * decode: it demaps, descrambles and deinterleaves. */
#ifndef ANTIJAM_BURST_DEMAPPER_H
#define ANTIJAM_BURST_DEMAPPER_H

#include <antijam/link.h>
#include <antijam/ofdm_demodulator.h>

typedef struct aj_burst_demapper aj_burst_demapper;

AJ_API aj_status aj_burst_demapper_create(const aj_link* link, aj_algorithm algorithm,
                                          aj_burst_demapper** demapper);
AJ_API void aj_burst_demapper_destroy(aj_burst_demapper* demapper);

/* Writes aj_turbo_length() LLRs. Those that other nodes send are 0, so the codewords of a frame's
 * bursts can be added. It fails for a burst that this link cannot have. */
AJ_API aj_status aj_demap_burst(aj_burst_demapper* demapper, const aj_ofdm_burst* burst,
                                float* codeword);

#endif
