/* Between a frame's bits and an FFH-MFSK burst of fixed length.
 *
 * The symbols are whitened, so that a VLC's length does not depend on the data. If it still comes
 * out too long, the next whitening is tried; the header says which one fitted. */
#ifndef AJ_PHY_FFH_CODER_H
#define AJ_PHY_FFH_CODER_H

#include "ffh/codec.h"

#include <antijam/ffh_link.h>

typedef struct {
    aj_ffh_codec* codec;
    aj_ffh_format format;
    size_t k;
    size_t length; /* of a burst, in samples */
    aj_ffh_modulator* modulator;
    uint8_t* symbols;
    uint8_t* tones;
} aj_ffh_coder;

aj_status aj_ffh_coder_init(aj_ffh_coder* coder, aj_pool* pool, const aj_ffh_link* link, size_t k,
                            double amplitude);

/* Encodes a frame and loads it into the coder's modulator. */
void aj_ffh_coder_encode(aj_ffh_coder* coder, const aj_header* header, const uint8_t* bits);

/* Returns the iterations, or 0 if the header's lengths are impossible. */
int aj_ffh_coder_decode(aj_ffh_coder* coder, const aj_ffh_burst* burst,
                        const aj_jisiso_config* decoder, uint8_t* bits);

#endif
