/* For antennas with an oscillator each. Their phases wander apart, which no filter can follow, and
 * a strong jammer then leaks through the null. But the jammer itself shows that wander:
 *
 *   p[n] = sum over l of a_l x_0[n + l],   phi[n] = arg sum over m near n of x[m] conj(p[m])
 *
 * Here p predicts an antenna's samples x from those of the strongest antenna, x_0. Turning x back
 * by phi leaves both with one oscillator's phase noise, which does a null no harm. */
#ifndef AJ_INTERFERENCE_PHASE_FOLLOWER_H
#define AJ_INTERFERENCE_PHASE_FOLLOWER_H

#include "interference/training.h"

/* A quick test on a filter's last output: whether its error turns an antenna's samples by more than
 * chance would. */
bool aj_phases_wander(const aj_training_window* window, const aj_whitening* filter);

/* Writes the window's output, and `before` more samples ahead of its margin. The output may be the
 * input. `work` is room for as many samples, round the same index. */
void aj_follow_phases(const aj_training_window* window, size_t before, aj_covariance* covariance,
                      aj_complex* work);

#endif
