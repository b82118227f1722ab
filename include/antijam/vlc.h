/* Variable-length codes, regular or irregular (Maunder and Hanzo's IrVLC). A frame's symbols are
 * split among the codebooks by their weights, in order. Bits are one to a byte. */
#ifndef ANTIJAM_VLC_H
#define ANTIJAM_VLC_H

#include <antijam/quantizer.h>

enum {
    AJ_MAX_CODEBOOKS = 16,
    AJ_MAX_WORD_LENGTH = 40,
    AJ_MAX_VLC_SYMBOLS = 1000000,
    AJ_CODEBOOK_FILE_VERSION = 1,
};

typedef struct {
    uint8_t lengths[AJ_MAX_ALPHABET];
    uint64_t words[AJ_MAX_ALPHABET]; /* in the low `lengths` bits; the highest is sent first */
} aj_codebook;

typedef struct {
    int alphabet;
    double probabilities[AJ_MAX_ALPHABET];
    int codebook_count;
    double weights[AJ_MAX_CODEBOOKS]; /* shares of a frame's symbols */
    aj_codebook codebooks[AJ_MAX_CODEBOOKS];
} aj_vlc;

/* Probabilities and weights must sum to 1 within 0.001, and each codebook be prefix-free. */
AJ_API aj_status aj_vlc_check(const aj_vlc* code);

/* A shipped design: "irvlc-2", "irvlc-3", "vlc-2" or "vlc-3" for the 16-level Laplacian source and
 * a receiver of 2 or 3 stages, or "bytes" for 16 equally likely symbols. Or "file:PATH". */
AJ_API aj_status aj_vlc_load(const char* description, aj_vlc* code);

/* Reads a text file of 2 to AJ_MAX_ALPHABET probabilities. */
AJ_API aj_status aj_probabilities_read(const char* path, double* probabilities, int* alphabet);

AJ_API double aj_vlc_entropy(const aj_vlc* code);
AJ_API double aj_vlc_mean_length(const aj_vlc* code, size_t codebook);

/* The entropy over the mean length of all codebooks together. */
AJ_API double aj_vlc_rate(const aj_vlc* code);

/* A lower bound on the free distance (Buttigieg and Farrell 2000). */
AJ_API int aj_vlc_distance(const aj_vlc* code, size_t codebook);

/* The mean number of bits for `symbols` symbols plus `deviations` standard deviations, but at most
 * the longest possible. */
AJ_API size_t aj_vlc_bits(const aj_vlc* code, size_t symbols, double deviations);

/* The bits in each codebook's part of a frame, which the decoder must be told. */
typedef struct {
    uint32_t bits[AJ_MAX_CODEBOOKS];
} aj_vlc_lengths;

AJ_API size_t aj_vlc_total(const aj_vlc_lengths* lengths);

/* With `bits` NULL it only measures. A symbol past the alphabet counts as the last one. */
AJ_API aj_vlc_lengths aj_vlc_encode(const aj_vlc* code, const uint8_t* symbols, size_t count,
                                    uint8_t* bits);

typedef struct aj_vlc_decoder aj_vlc_decoder;

AJ_API aj_status aj_vlc_decoder_create(const aj_vlc* code, size_t max_bits,
                                       aj_vlc_decoder** decoder);
AJ_API void aj_vlc_decoder_destroy(aj_vlc_decoder* decoder);

/* The bit-level APP decoder (Balakirsky 1997), exact for LLRs up to 20 in size. The lengths may not
 * total more than max_bits. A length that no words add up to gives LLRs of zero. */
AJ_API void aj_vlc_decode(aj_vlc_decoder* decoder, const aj_vlc_lengths* lengths, const float* llrs,
                          float* extrinsic);

/* The most likely sequence of words, as bits and as `count` symbols. Where a codebook's part has
 * too few symbols, the likeliest one fills it up. */
AJ_API void aj_vlc_estimate(aj_vlc_decoder* decoder, const aj_vlc_lengths* lengths,
                            const float* llrs, uint8_t* bits, uint8_t* symbols, size_t count);

#endif
