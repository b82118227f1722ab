/* A distributed turbo code and its encoder. Bits are one to a byte.
 *
 * A codeword has parts. Part 0, the source's, is the k bits, the first encoder's parity and its
 * tail. Part r, relay r's, is the second encoder's parity and tail for the bits in the order of
 * interleaver r. Parts 0 and 1, one after the other, are the ordinary turbo codeword. At rate 1/2
 * the source keeps the parity bits at even steps and the relays those at odd steps. */
#ifndef ANTIJAM_TURBO_H
#define ANTIJAM_TURBO_H

#include <antijam/rsc.h>

enum { AJ_MAX_PARTS = 1 + AJ_MAX_RELAYS };

typedef enum { AJ_RATE_THIRD, AJ_RATE_HALF } aj_rate;

/* "1/3" or "1/2" */
AJ_API aj_status aj_rate_parse(const char* text, aj_rate* rate);

typedef struct {
    int k;                   /* information bits, AJ_MIN_K to AJ_MAX_K */
    const char* code;        /* see aj_rsc_parse_pair */
    const char* interleaver; /* see aj_interleaver_make */
    aj_rate rate;
    /* Relay r's interleaver is made with seed + r - 1. A qpp or file interleaver serves relay 1,
     * and further relays then get S-random ones. */
    uint64_t seed;
    /* 0 to AJ_MAX_RELAYS. With 0 the source sends parts 0 and 1 itself. */
    int relays;
} aj_turbo_config;

AJ_API aj_turbo_config aj_turbo_defaults(void);

/* Never changes once made, so threads may share it. Objects that are given a code keep it alive. */
typedef struct aj_turbo aj_turbo;

AJ_API aj_status aj_turbo_create(const aj_turbo_config* config, aj_turbo** code);

/* With relay 1's k indices in place of the config's interleaver, as if they came from a file. */
AJ_API aj_status aj_turbo_create_from_permutation(const aj_turbo_config* config,
                                                  const uint32_t* permutation, aj_turbo** code);
AJ_API aj_turbo* aj_turbo_retain(aj_turbo* code);
AJ_API void aj_turbo_destroy(aj_turbo* code);

AJ_API size_t aj_turbo_k(const aj_turbo* code);
AJ_API size_t aj_turbo_relays(const aj_turbo* code);
AJ_API aj_rate aj_turbo_rate(const aj_turbo* code);

/* 1 + relays, and at least 2. */
AJ_API size_t aj_turbo_parts(const aj_turbo* code);

/* For part < aj_turbo_parts(). Part 0's permutation is the identity. */
AJ_API size_t aj_turbo_part_length(const aj_turbo* code, size_t part);
AJ_API const aj_rsc* aj_turbo_constituent(const aj_turbo* code, size_t part);
AJ_API const uint32_t* aj_turbo_permutation(const aj_turbo* code, size_t part);
AJ_API void aj_turbo_encode_part(const aj_turbo* code, size_t part, const uint8_t* bits,
                                 uint8_t* coded);

/* All parts, one after the other. */
AJ_API size_t aj_turbo_length(const aj_turbo* code);
AJ_API void aj_turbo_encode(const aj_turbo* code, const uint8_t* bits, uint8_t* codeword);

#endif
