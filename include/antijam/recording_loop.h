/* A recording of interference, made ready for a jammer to play without end. It is resampled, loses
 * its DC offset, and has its end faded into its beginning, so that it loops without a click. Its
 * mean power over all antennas is 1. It never changes, so jammers on any threads may share it. */
#ifndef ANTIJAM_RECORDING_LOOP_H
#define ANTIJAM_RECORDING_LOOP_H

#include <antijam/types.h>

/* Samples of each antenna, before and after resampling. */
enum { AJ_MIN_LOOP_SAMPLES = 64 };

typedef struct {
    const aj_complex* const* samples; /* of each antenna; NaN or beyond 1e15 counts as zero */
    size_t count;
    int antennas;       /* 1 to 8 */
    double input_rate;  /* the recording's */
    double output_rate; /* the jammer's; within a factor of 1000 */
} aj_recording_loop_config;

typedef struct aj_recording_loop aj_recording_loop;

AJ_API aj_status aj_recording_loop_create(const aj_recording_loop_config* config,
                                          aj_recording_loop** loop);

/* A jammer that plays it keeps it alive. */
AJ_API void aj_recording_loop_destroy(aj_recording_loop* loop);

AJ_API int aj_recording_loop_antennas(const aj_recording_loop* loop);
AJ_API double aj_recording_loop_rate(const aj_recording_loop* loop);
AJ_API size_t aj_recording_loop_length(const aj_recording_loop* loop);

/* Copies `count` samples of one antenna, from any position on and round the loop. */
AJ_API void aj_recording_loop_read(const aj_recording_loop* loop, size_t antenna, uint64_t position,
                                   aj_complex* out, size_t count);

#endif
