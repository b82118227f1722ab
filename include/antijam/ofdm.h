/* The STBC-OFDM burst: its waveform, its header and its modulator. docs/burst-format.md defines
 * every bit. */
#ifndef ANTIJAM_OFDM_H
#define ANTIJAM_OFDM_H

#include <antijam/frame_header.h>
#include <antijam/key.h>
#include <antijam/spatial.h>

enum {
    AJ_BURST_VERSION = 1,
    AJ_MAX_FFT_SIZE = 2048,
    AJ_MAX_PAYLOAD_SYMBOLS = 1 << 19,
    /* A burst's slot says which part of the codeword it holds; relay r sends in slot r. */
    AJ_SLOT_SOURCE = 0,
    AJ_SLOT_ACKNOWLEDGING = 5, /* like AJ_SLOT_SOURCE, and acknowledges a frame; see partner.h */
    AJ_SLOT_DIRECT = 7,
    AJ_SLOT_COUNT = 8,
};

typedef struct {
    int fft_size;    /* 16 to AJ_MAX_FFT_SIZE */
    int prefix;      /* samples, up to half the FFT size */
    int carriers;    /* even, from 8; half on each side of the unused carrier 0 */
    int tx_antennas; /* 1, or 2 for Alamouti's code; or as `spatial` allows */
    aj_modulation modulation;
    int pilot_interval; /* payload OFDM symbols from one pair of pilots to the next; even */
    double sample_rate;
    /* If set, each carrier of the payload is one use of this scheme in place of a constellation
     * symbol. Preamble, header and pilots come from antennas 0 and 1, as in any burst. */
    aj_spatial_kind spatial;
    aj_key key; /* if set, bursts have format 2, and the nodes seal their frames */
} aj_waveform;

AJ_API aj_waveform aj_waveform_defaults(void);
AJ_API aj_status aj_waveform_check(const aj_waveform* waveform);

/* Coded bits in each payload symbol or channel use. */
AJ_API size_t aj_waveform_bits(const aj_waveform* waveform);

/* Samples in a burst of `payload_symbols` constellation symbols. The waveform must be valid. */
AJ_API size_t aj_burst_length(const aj_waveform* waveform, size_t payload_symbols);

typedef struct aj_ofdm_modulator aj_ofdm_modulator;

/* A burst's power, summed over the antennas, is the square of `amplitude`. */
AJ_API aj_status aj_ofdm_modulator_create(const aj_waveform* waveform, double amplitude,
                                          aj_ofdm_modulator** modulator);
AJ_API void aj_ofdm_modulator_destroy(aj_ofdm_modulator* modulator);

/* Each writes aj_burst_length() samples for each antenna; a spatial waveform needs
 * aj_ofdm_modulate_spatial(). A payload has up to AJ_MAX_PAYLOAD_SYMBOLS symbols or uses. */
AJ_API void aj_ofdm_modulate_spatial(aj_ofdm_modulator* modulator, const aj_header* header,
                                     const uint8_t* bits, size_t uses, aj_complex* const* out);
AJ_API void aj_ofdm_modulate(aj_ofdm_modulator* modulator, const aj_header* header,
                             const aj_complex* symbols, size_t symbol_count,
                             aj_complex* const* out);

#endif
