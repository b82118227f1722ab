/* The burst header: 45 bits of fields and a CRC-11, in a tail-biting convolutional code of rate
 * 1/4 and memory 6, repeated to fill its BPSK symbols. */
#ifndef AJ_OFDM_BURST_HEADER_H
#define AJ_OFDM_BURST_HEADER_H

#include <antijam/ofdm.h>

typedef enum { AJ_HEADER_DAMAGED, AJ_HEADER_OTHER_VERSION, AJ_HEADER_GOOD } aj_header_verdict;

void aj_header_encode(const aj_header* header, aj_complex* symbols, size_t count);

aj_header_verdict aj_header_decode(const aj_complex* symbols, const float* snr, size_t count,
                                   aj_header* header);

#endif
