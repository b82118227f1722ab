/* Random codebooks of a given free distance and about a given mean length. */
#ifndef AJ_VLC_WORD_PICKER_H
#define AJ_VLC_WORD_PICKER_H

#include "vlc/codebook.h"

/* `source` gives the alphabet and the probabilities. Returns the mean length of the nearest
 * codebook that it found, or 0 if none. */
double aj_pick_codebook(const aj_vlc* source, int distance, double mean_length, aj_random* random,
                        aj_codebook* book);

#endif
