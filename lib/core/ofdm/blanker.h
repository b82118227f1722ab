/* Zeroes the samples under a strong pulse, so that the rest of their OFDM symbol can be used. */
#ifndef AJ_OFDM_BLANKER_H
#define AJ_OFDM_BLANKER_H

#include "ofdm/layout.h"

/* The samples must lie within one burst. True if any were zeroed. */
bool aj_blank_pulses(const aj_layout* layout, aj_complex* samples, size_t count);

#endif
