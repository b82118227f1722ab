/* Interleaves the windows of one frame. Its values lie as the max-log kernel wants them: the
 * windows in groups of one vector's lanes, and each group step by step. */
#ifndef AJ_FEC_SHUFFLE_KERNEL_H
#define AJ_FEC_SHUFFLE_KERNEL_H

#include "fec/max_log_kernel.h"

/* A step of a contention-free interleaver (Takeshita 2006), such as LTE's: all windows read the
 * same step. */
typedef struct {
    uint16_t step;
    uint8_t windows[AJ_WINDOWS]; /* the window that each window reads */
} aj_shuffled_step;

typedef struct {
    /* to[i] = from[places[i]] */
    void (*gather)(int16_t* to, const int16_t* from, const uint16_t* places, size_t count);
    /* NULL if the instruction set has nothing quicker than gathering. */
    void (*shuffle)(int16_t* to, const int16_t* from, const aj_shuffled_step* steps, size_t length);
} aj_shuffle_kernel;

AJ_DECLARE_KERNEL(aj_shuffle_kernel);

#endif
