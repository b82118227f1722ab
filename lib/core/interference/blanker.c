#include "interference/blanker.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

/* Power is judged against the neighbourhood, since a fading signal changes over a long burst. */
enum { NEIGHBOURHOOD_RUNS = 512, PROBES = 61 };

/* The blanking threshold, as a multiple of the runs' lower quartile: about six times their mean. */
static const float OVER_LOWER_QUARTILE = 8;

/* Of a short pulse: the samples in a run, and the threshold as a multiple of the median. */
enum { SHORT_RUN = 4 };
static const float OVER_MEDIAN = 8;

static size_t count_below(const float* energies, size_t count, float level) {
    unsigned below = 0;
    for (size_t i = 0; i < count; ++i)
        below += energies[i] < level;
    return below;
}

/* Counting is quicker than finding a quantile, and usually shows that there is no pulse. This
 * gives the number of probes that lie far below the loudest run. */
static size_t probe(const float* energies, size_t runs, float factor, float* probes) {
    uint32_t loudest = 0;
    volk_32f_index_max_32u(&loudest, energies, (uint32_t)runs);
    for (size_t i = 0; i < PROBES; ++i)
        probes[i] = energies[i * runs / PROBES];
    return count_below(probes, PROBES, energies[loudest] / factor);
}

static bool blank_neighbourhood(aj_complex* samples, size_t runs, size_t run, float over_quiet) {
    float energies[NEIGHBOURHOOD_RUNS];
    float probes[PROBES];
    aj_samples()->energies(energies, samples, run, runs);
    if (probe(energies, runs, over_quiet, probes) <= PROBES / 4)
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

static bool blank_short_runs(const aj_complex* in, size_t runs, size_t side, aj_complex* out) {
    float energies[NEIGHBOURHOOD_RUNS + 2 * AJ_LONGEST_SHORT_PULSE / SHORT_RUN];
    float probes[PROBES];
    aj_samples()->energies(energies, in - side * SHORT_RUN, SHORT_RUN, runs + 2 * side);
    if (probe(energies, runs + 2 * side, OVER_MEDIAN, probes) <= PROBES / 4)
        return false;
    bool found = false;
    for (size_t i = 0; i < runs; ++i)
        if (count_below(energies + i, 2 * side + 1, energies[i + side] / OVER_MEDIAN) > side) {
            memset(out + i * SHORT_RUN, 0, SHORT_RUN * sizeof *out);
            found = true;
        }
    return found;
}

bool aj_blank_short_pulses(const aj_complex* in, size_t count, size_t longest, aj_complex* out) {
    const size_t side = aj_min(longest, AJ_LONGEST_SHORT_PULSE) / SHORT_RUN;
    const size_t runs = count / SHORT_RUN;
    bool found = false;
    for (size_t first = 0; side && first < runs; first += NEIGHBOURHOOD_RUNS)
        found |= blank_short_runs(in + first * SHORT_RUN, aj_min(runs - first, NEIGHBOURHOOD_RUNS),
                                  side, out + first * SHORT_RUN);
    return found;
}
