/* For antennas with an oscillator each. Their phases wander apart, which no filter can follow, and
 * a strong jammer then leaks through the null. But the jammer itself shows that wander. With x an
 * antenna's samples, w its taps in the whitening filter and e the filter's output,
 *
 *   b[n] = sum over l of conj(w_l) e[n + l],   phi[n] = mean near n of Im(conj(x) b) / |x|^2
 *
 * is the direction in which turning x lowers the output's power fastest. Each antenna is turned
 * back by phi, times one factor from least squares. That leaves them all with the same phase noise,
 * which does a null no harm. The angles must be small. */
#ifndef AJ_INTERFERENCE_PHASE_FOLLOWER_H
#define AJ_INTERFERENCE_PHASE_FOLLOWER_H

#include "interference/training.h"

/* For both functions, the window's output must come from `filter`. */

/* A quick test: whether the filter's error turns the samples by more than chance would. */
bool aj_phases_wander(const aj_training_window* window, const aj_whitening* filter);

/* Writes the turned samples to `followed`, with the margins and `before` more ahead of them. */
void aj_follow_phases(const aj_training_window* window, const aj_whitening* filter, size_t before,
                      aj_complex* const* work, aj_complex* const* followed);

#endif
