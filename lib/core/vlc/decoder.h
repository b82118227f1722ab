#ifndef AJ_VLC_DECODER_H
#define AJ_VLC_DECODER_H

#include "base/workers.h"

#include <antijam/vlc.h>

/* Lets `workers` decode the codebooks' parts in parallel. The caller keeps them alive. */
void aj_vlc_decoder_share(aj_vlc_decoder* decoder, aj_workers* workers);

#endif
