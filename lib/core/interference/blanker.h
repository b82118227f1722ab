/* Pulse blanking: zeroes the samples under a strong pulse, so that the rest of their symbol can be
 * used. A run of samples is blanked if its energy is far above that of the quieter runs near it. */
#ifndef AJ_INTERFERENCE_BLANKER_H
#define AJ_INTERFERENCE_BLANKER_H

#include <antijam/types.h>

/* The samples must lie within one burst, and a run should hold six independent samples of the
 * signal. The signal's own power may vary by the factor `headroom`. True if any were zeroed. */
bool aj_blank_pulses(aj_complex* samples, size_t count, size_t run, float headroom);

enum { AJ_LONGEST_SHORT_PULSE = 128 };

/* For a stream, in which bursts and hops are far above their neighbours too. A run is judged
 * against the median of those within `longest` samples on either side (Hampel's test), so whatever
 * lasts longer than that stays. `in` is read that far beyond both ends. `out` holds its copy, and
 * gets the zeros. True if there were any. */
bool aj_blank_short_pulses(const aj_complex* in, size_t count, size_t longest, aj_complex* out);

#endif
