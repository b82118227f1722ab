/* The header of format 3: its fields and a keyed 16-bit check, as BPSK symbols. `front` says which
 * of the burst's fronts carries this copy. `key` is the header's own. */
#ifndef AJ_OFDM_BURST_MCS_HEADER_H
#define AJ_OFDM_BURST_MCS_HEADER_H

#include "ofdm/burst/header.h"
#include "ofdm/burst/mcs_plan.h"

enum { AJ_MCS_FIELD_BITS = 77, AJ_MCS_HEADER_BITS = AJ_MCS_FIELD_BITS + 16 };

/* Between the fields and their bits, one to a byte. Parsing gives AJ_HEADER_OTHER_VERSION unless
 * they describe a burst of this version and this depth that is within all limits. */
void aj_mcs_header_pack(const aj_mcs_header* header, size_t front, uint8_t* bits);
aj_header_verdict aj_mcs_header_parse(const uint8_t* bits, int depth, aj_mcs_header* header,
                                      size_t* front);

/* Masks the fields' bits in place, and appends their check. */
void aj_mcs_header_protect(const aj_key* key, uint8_t* bits);

void aj_mcs_header_encode(const aj_key* key, const aj_mcs_header* header, size_t front,
                          aj_complex* symbols, size_t count);

typedef struct {
    aj_mcs_header header;
    size_t front;
    double match; /* as aj_header_bits_decode() gives it */
} aj_decoded_header;

aj_header_verdict aj_mcs_header_decode(const aj_key* key, const aj_complex* symbols,
                                       const float* snr, int depth, aj_decoded_header* decoded);

#endif
