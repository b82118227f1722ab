/* A constellation of any shape, given as a table of points. The rectangular ones of
 * antijam/constellation.h are much faster to demap. */
#ifndef ANTIJAM_CUSTOM_CONSTELLATION_H
#define ANTIJAM_CUSTOM_CONSTELLATION_H

#include <antijam/constellation.h>

enum { AJ_MAX_POINTS = 1 << AJ_256QAM };

/* A symbol's bits, with the highest first, are the index of its point. */
typedef struct {
    int bits;
    aj_complex points[AJ_MAX_POINTS];
} aj_custom_constellation;

/* `count` is a power of two, from 2 to AJ_MAX_POINTS. The points are scaled to unit mean energy. */
AJ_API aj_status aj_custom_constellation_init(aj_custom_constellation* constellation,
                                              const aj_complex* points, size_t count);

/* Like aj_map(), aj_demap() and aj_demap_int8(). */
AJ_API void aj_custom_map(const aj_custom_constellation* constellation, const uint8_t* bits,
                          size_t symbol_count, aj_complex* symbols);
AJ_API void aj_custom_demap(const aj_custom_constellation* constellation, aj_algorithm algorithm,
                            const aj_complex* symbols, const float* snr, size_t symbol_count,
                            float* llrs);
AJ_API void aj_custom_demap_int8(const aj_custom_constellation* constellation,
                                 aj_algorithm algorithm, const aj_complex* symbols,
                                 const float* snr, size_t symbol_count, int8_t* llrs);

#endif
