/* Follows a burst's hop timing and frequency offset, and measures the tones of each hop. */
#ifndef AJ_FFH_RECEIVE_DEHOPPER_H
#define AJ_FFH_RECEIVE_DEHOPPER_H

#include "base/fft.h"
#include "base/history.h"
#include "ffh/burst/hop_plan.h"

/* A keyed burst's hops are read at most this many hops from where the search put them. */
enum { AJ_MAX_LATE_HOPS = 3 };

typedef struct {
    const aj_hop_plan* plan;
    const aj_history* history;
    aj_fft fft;
    aj_complex* baseband;
    int64_t start;
    double lateness; /* timing offset from the nominal hop times, in samples */
    double drift;    /* change of `lateness` per hop, from the timing loop */
    double slope;    /* change of timing per hop, from a keyed burst's spread preamble */
    double offset;   /* frequency offset, in tones */
} aj_dehopper;

aj_status aj_dehopper_init(aj_dehopper* dehopper, aj_pool* pool, const aj_hop_plan* plan,
                           const aj_history* history);

/* Refines the search's coarse start and offset on the preamble, which must be in the history with a
 * hop to spare. */
void aj_dehopper_lock(aj_dehopper* dehopper, int64_t start, double offset);

/* The stream index of a hop's first sample. */
int64_t aj_dehopper_hop_start(const aj_dehopper* dehopper, size_t hop);

/* Writes each antenna's tone energies for the symbol that starts at `first_hop`. Its strongest tone
 * updates the timing and frequency loops. */
void aj_dehop_symbol(aj_dehopper* dehopper, size_t first_hop, float* const* energies);

#endif
