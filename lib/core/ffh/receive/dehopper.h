/* Follows a burst's hop timing and frequency offset, and measures the tones of each hop. */
#ifndef AJ_FFH_RECEIVE_DEHOPPER_H
#define AJ_FFH_RECEIVE_DEHOPPER_H

#include "base/fft.h"
#include "base/history.h"
#include "ffh/burst/hop_plan.h"

/* A keyed burst is read within this many hops of where it was sighted. */
enum { AJ_MAX_LATE_HOPS = 3 };

typedef struct {
    const aj_hop_plan* plan;
    const aj_history* history;
    aj_fft fft;
    aj_complex* baseband;
    int64_t start;
    double lateness; /* samples, beyond the start and the hops so far */
    double drift;    /* samples for each hop */
    double slope;    /* the same, as a keyed burst's spread preamble has shown it beforehand */
    double offset;   /* tones */
} aj_dehopper;

aj_status aj_dehopper_init(aj_dehopper* dehopper, aj_pool* pool, const aj_hop_plan* plan,
                           const aj_history* history);

/* Refines a coarse sighting on the preamble, which must be in the history with a hop to spare. */
void aj_dehopper_lock(aj_dehopper* dehopper, int64_t start, double offset);

/* The stream index of a hop's first sample. */
int64_t aj_dehopper_hop_start(const aj_dehopper* dehopper, size_t hop);

/* Writes each antenna's energies of the symbol that starts at this hop, and steers by its strongest
 * tone. */
void aj_dehop_symbol(aj_dehopper* dehopper, size_t first_hop, float* const* energies);

#endif
