/* A radio's converters, for simulated radios and for recordings. */
#ifndef ANTIJAM_CONVERTER_H
#define ANTIJAM_CONVERTER_H

#include <antijam/types.h>

/* Scales by `gain`, adds `offset`, and rounds each part to `bits` bits with a full scale of 1.
 * Returns how many parts were clipped. `out` may be `in`. */
AJ_API size_t aj_digitize(const aj_complex* in, size_t count, float gain, float offset, int bits,
                          aj_complex* out);

#endif
