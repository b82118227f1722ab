#ifndef AJ_VLC_DECODER_H
#define AJ_VLC_DECODER_H

#include "base/workers.h"

#include <antijam/vlc.h>

/* From now on they decode the codebooks' parts side by side. The caller keeps them alive. */
void aj_vlc_decoder_share(aj_vlc_decoder* decoder, aj_workers* workers);

#endif
