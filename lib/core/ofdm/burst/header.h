/* The burst header: its fields and an 11-bit check, as BPSK symbols. `key` is the header's own, and
 * is not set for format 1. */
#ifndef AJ_OFDM_BURST_HEADER_H
#define AJ_OFDM_BURST_HEADER_H

#include <antijam/ofdm.h>

typedef enum { AJ_HEADER_DAMAGED, AJ_HEADER_OTHER_VERSION, AJ_HEADER_GOOD } aj_header_verdict;

void aj_header_encode(const aj_key* key, const aj_header* header, aj_complex* symbols,
                      size_t count);

aj_header_verdict aj_header_decode(const aj_key* key, const aj_complex* symbols, const float* snr,
                                   size_t count, aj_header* header);

enum { AJ_MAX_HEADER_BITS = 96 };

/* The channel code of every format's header, in header_code.c: a word of 28 bits or more, one to a
 * byte, in a tail-biting convolutional code of rate 1/4 and memory 6, repeated to fill its symbols.
 * Decoding gives the best word's match in standard deviations, or 0 if noise would match as well.
 */
void aj_header_bits_encode(const uint8_t* word, size_t bits, aj_complex* symbols, size_t count);
double aj_header_bits_decode(const aj_complex* symbols, const float* snr, size_t count, size_t bits,
                             uint8_t* word);

/* The same for a word of up to 64 bits in a number. Decoding gives false in place of 0. */
void aj_header_word_encode(uint64_t word, size_t bits, aj_complex* symbols, size_t count);
bool aj_header_word_decode(const aj_complex* symbols, const float* snr, size_t count, size_t bits,
                           uint64_t* word);

#endif
