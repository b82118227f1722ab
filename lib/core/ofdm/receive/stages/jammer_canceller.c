#include "ofdm/receive/stages/jammer_canceller.h"

#include "base/samples_kernel.h"
#include "interference/blanker.h"

/* Extra headroom for the blanker. A spatial burst's training moves the power between antennas,
 * which must not be taken for a pulse. */
static const float SPATIAL_HEADROOM = 4;

size_t aj_short_filter_lags(const aj_layout* layout) {
    return aj_min(aj_max(layout->prefix / 2, aj_min(8, layout->fft_size / 4)), AJ_MAX_LAGS / 2);
}

aj_clean_burst aj_clean_output(aj_window_canceller* canceller, const aj_layout* layout,
                               bool cancels) {
    cancels &= aj_uses_method(canceller, AJ_REMEDY_BLANKING);
    aj_clean_burst burst = {(const aj_complex* const*)canceller->output,
                            .may_have_pulses = cancels};
    const size_t run = 4 * aj_divide_up(3 * layout->fft_size, 2 * layout->subcarriers);
    for (size_t rx = 0; cancels && rx < canceller->config.antennas; ++rx)
        burst.has_blanks |= aj_blank_pulses(canceller->output[rx], canceller->count, run,
                                            layout->training_pairs ? SPATIAL_HEADROOM : 1);
    return burst;
}

bool aj_cancel_by_preamble(aj_window_canceller* canceller, const aj_burst_map* map,
                           aj_alignment alignment) {
    const aj_layout* layout = &map->layout;
    const size_t pair_length = 2 * layout->symbol_length;
    const size_t lags = canceller->config.short_lags;
    /* Skip the samples near a pair's edges, where multipath mixes in the neighbouring pairs. */
    const size_t first = aj_min(layout->prefix + AJ_TAP_SKIRT, pair_length / 2);
    const size_t count = pair_length - first - AJ_TAP_SKIRT;
    aj_complex* const* differences = canceller->output;
    aj_covariance* covariance = &canceller->covariance;
    aj_covariance_start(covariance, 1, lags);
    for (size_t pair = 0; pair + 1 < layout->preamble_pairs; ++pair) {
        const size_t gap = (map->preamble[pair + 1] - map->preamble[pair]) * pair_length;
        /* The fronts of format 3 lie so far apart that the channel changes in between. */
        if (layout->names_scheme && gap > pair_length)
            continue;
        const double complex rotation =
            -map->signs[pair] * map->signs[pair + 1] * aj_phasor(-alignment.cfo * (double)gap);
        for (size_t antenna = 0; antenna < canceller->config.antennas; ++antenna) {
            const aj_complex* early = canceller->input[antenna] + alignment.shift +
                                      map->preamble[pair] * pair_length + first;
            aj_samples()->rotate(differences[antenna], early + gap, rotation, 1, count);
            aj_samples()->scale_add(differences[antenna], early, 1, count);
        }
        aj_covariance_add(covariance, (const aj_complex* const*)differences, lags, count - lags);
    }
    return aj_cancel_by_covariance(canceller);
}
