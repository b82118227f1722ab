/* Permutations. Output i of an interleaver is input permutation[i]. */
#ifndef ANTIJAM_INTERLEAVER_H
#define ANTIJAM_INTERLEAVER_H

#include <antijam/rsc.h>

enum {
    AJ_MAX_PERMUTATION = 1 << 20,
    AJ_INTERLEAVER_FILE_VERSION = 1,
};

/* Fills `permutation` from a description:
 *   random       uniformly drawn
 *   srandom      S-random (Dolinar and Divsalar), with S up to sqrt(length / 2)
 *   cmi          matched to `codes`; see code_matched.h
 *   qpp:F1,F2    (F1 i + F2 i^2) mod length
 *   file:PATH    a text file of indices, from 0 or from 1
 * The result depends on the arguments alone. `codes` may be NULL for all but cmi. */
AJ_API aj_status aj_interleaver_make(const char* description, int length, uint64_t seed,
                                     const aj_rsc codes[2], uint32_t* permutation);

/* The largest S such that any two positions within S hold indices more than S apart. */
AJ_API size_t aj_interleaver_spread(const uint32_t* permutation, size_t length);

/* `in` and `out` must not overlap. */
AJ_API void aj_interleave(const uint32_t* permutation, size_t length, size_t item_size,
                          const void* in, void* out);
AJ_API void aj_deinterleave(const uint32_t* permutation, size_t length, size_t item_size,
                            const void* in, void* out);

#endif
