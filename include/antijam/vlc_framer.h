/* A variable-length code in frames of a fixed number of bits, for streams. A frame holds as many
 * symbols as fit, after a protected header with their count and the codebooks' lengths. */
#ifndef ANTIJAM_VLC_FRAMER_H
#define ANTIJAM_VLC_FRAMER_H

#include <antijam/vlc.h>

typedef struct aj_vlc_framer aj_vlc_framer;

/* frame_bits is from 4096 to 2^22. */
AJ_API aj_status aj_vlc_framer_create(const aj_vlc* code, int frame_bits, aj_vlc_framer** framer);
AJ_API void aj_vlc_framer_destroy(aj_vlc_framer* framer);

AJ_API size_t aj_vlc_framer_most_symbols(const aj_vlc_framer* framer);

/* Writes one frame, and returns how many of the symbols it holds: at least one, if there is one. */
AJ_API size_t aj_vlc_framer_pack(aj_vlc_framer* framer, const uint8_t* symbols, size_t count,
                                 uint8_t* frame);

/* The likeliest symbols for a frame's LLRs, and their count; 0 if its header is damaged. */
AJ_API size_t aj_vlc_framer_unpack(aj_vlc_framer* framer, const float* llrs, uint8_t* symbols);

#endif
