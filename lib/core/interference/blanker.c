#include "interference/blanker.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

/* Power is judged against the neighbourhood, since a fading signal changes over a long burst. */
enum { NEIGHBOURHOOD_RUNS = 512, PROBES = 61 };

/* The blanking threshold, as a multiple of the runs' lower quartile: about six times their mean. */
static const float OVER_LOWER_QUARTILE = 8;

static bool blank_neighbourhood(aj_complex* samples, size_t runs, size_t run, float over_quiet) {
    float energies[NEIGHBOURHOOD_RUNS];
    aj_samples()->energies(energies, samples, run, runs);
    uint32_t loudest = 0;
    volk_32f_index_max_32u(&loudest, energies, (uint32_t)runs);
    const float most = energies[loudest];
    float probes[PROBES];
    size_t far_below = 0;
    for (size_t i = 0; i < PROBES; ++i) {
        probes[i] = energies[i * runs / PROBES];
        far_below += over_quiet * probes[i] < most;
    }
    /* Counting is quicker than finding the quartile, and usually shows that there is no pulse. */
    if (far_below <= PROBES / 4)
        return false;
    const float limit = over_quiet * aj_quantile(probes, PROBES, 0.25);
    if (!(limit > 0))
        return false;
    for (size_t i = 0; i < runs; ++i)
        if (!(energies[i] <= limit))
            memset(samples + i * run, 0, run * sizeof *samples);
    return true;
}

bool aj_blank_pulses(aj_complex* samples, size_t count, size_t run, float headroom) {
    const size_t runs = count / run;
    const size_t parts = aj_divide_up(runs, NEIGHBOURHOOD_RUNS);
    bool found = false;
    for (size_t part = 0; part < parts; ++part) {
        const size_t first = part * runs / parts;
        found |= blank_neighbourhood(samples + first * run, (part + 1) * runs / parts - first, run,
                                     headroom * OVER_LOWER_QUARTILE);
    }
    return found;
}
