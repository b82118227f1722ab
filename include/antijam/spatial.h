/* Spatial modulation (Mesleh et al. 2008) and V-BLAST, with soft detection.
 *
 * In each channel use of spatial modulation, the first log2(tx_antennas) bits, highest first,
 * choose the one antenna that sends, and the rest its symbol. In V-BLAST every antenna sends a
 * symbol, antenna 0 taking the first bits. Either way a use has unit mean energy. */
#ifndef ANTIJAM_SPATIAL_H
#define ANTIJAM_SPATIAL_H

#include <antijam/constellation.h>

enum {
    AJ_MAX_VBLAST_ANTENNAS = 8,
    /* With more candidates than this, V-BLAST is detected by MMSE instead of maximum likelihood. */
    AJ_MAX_CANDIDATES = 4096,
};

typedef enum { AJ_SPATIAL_NONE, AJ_SPATIAL_SM, AJ_SPATIAL_VBLAST } aj_spatial_kind;

/* "sm" or "vblast" */
AJ_API aj_status aj_spatial_kind_parse(const char* text, aj_spatial_kind* kind);

typedef struct {
    aj_spatial_kind kind;
    int tx_antennas; /* 2, 4, 8, 16 or 32; for V-BLAST 2 to 8 */
    aj_modulation modulation;
} aj_spatial;

AJ_API aj_status aj_spatial_check(const aj_spatial* scheme);

/* The bits in one channel use. */
AJ_API size_t aj_spatial_bits(const aj_spatial* scheme);

/* Writes out[antenna][use]. */
AJ_API void aj_spatial_map(const aj_spatial* scheme, const uint8_t* bits, size_t uses,
                           aj_complex* const* out);

typedef struct aj_spatial_detector aj_spatial_detector;

/* AJ_LOG_MAP sums over all candidates, exactly up to LLRs of size 50; AJ_MAX_LOG takes the best. */
AJ_API aj_status aj_spatial_detector_create(const aj_spatial* scheme, int rx_antennas,
                                            aj_algorithm algorithm, aj_spatial_detector** detector);
AJ_API void aj_spatial_detector_destroy(aj_spatial_detector* detector);

/* `gains` is [rx][tx]. The noise is white, with this power at each antenna. */
AJ_API void aj_spatial_set_channel(aj_spatial_detector* detector, const aj_complex* gains,
                                   double noise_power);

/* Writes aj_spatial_bits() LLRs for each use of in[rx][use]; zeros where a sample is not finite. */
AJ_API void aj_spatial_detect(aj_spatial_detector* detector, const aj_complex* const* in,
                              size_t uses, float* llrs);

#endif
