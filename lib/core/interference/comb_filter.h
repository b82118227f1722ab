/* Against a jammer that loops a piece of waveform, such as our own preamble. A null only weakens
 * it, and a matched filter still finds what is left. But it is periodic, so the mean over its
 * periods,
 *
 *   m[n] = mean over i of x[n + i P] exp(-j w i P)
 *
 * is the jammer alone, and can be subtracted, also on one antenna. w is its frequency offset. */
#ifndef AJ_INTERFERENCE_COMB_FILTER_H
#define AJ_INTERFERENCE_COMB_FILTER_H

#include "interference/training.h"

enum { AJ_LONGEST_LOOP = 512 };

/* The lag, from 32 samples up, at which the window is most like itself. */
size_t aj_find_period(const aj_training_window* window, size_t antennas);

/* A quick test: whether most of the window's power repeats with this period, and often enough. */
bool aj_is_periodic(const aj_training_window* window, size_t antennas, size_t period);

/* Writes the window's output, and `before` more samples ahead of its margin. */
void aj_remove_loop(const aj_training_window* window, size_t antennas, size_t period,
                    size_t before);

#endif
