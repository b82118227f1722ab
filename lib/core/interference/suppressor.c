#include "interference/suppressor.h"

/* In nats per sample: what a remedy must add to the one before. It is 0.65 dB on one antenna. */
static const double WORTH_ESCALATING = 0.15;

/* Only a jammer that is worth this much can leave enough behind to hide a preamble. */
static const double STRONG_JAMMER = 1.5;

aj_status aj_suppressor_init(aj_suppressor* suppressor, aj_pool* pool, size_t antennas,
                             size_t short_lags, size_t most_samples, size_t most_margin) {
    suppressor->antennas = antennas;
    suppressor->short_lags = short_lags;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        aj_complex* samples = AJ_TAKE(pool, aj_complex, most_samples + 2 * most_margin);
        AJ_TRY(aj_pool_status(pool));
        suppressor->output[antenna] = samples + most_margin;
    }
    return aj_training_init(&suppressor->training, pool, antennas, 2 * short_lags, most_samples);
}

size_t aj_suppressor_reach(const aj_suppressor* suppressor) {
    return 2 * suppressor->short_lags;
}

void aj_suppressor_open(aj_suppressor* suppressor, const aj_complex* const* samples, size_t count,
                        size_t margin) {
    suppressor->window = (aj_training_window){samples, suppressor->output, count, margin};
    suppressor->remedies_offered = 0;
    suppressor->benefit = 0;
}

void aj_suppressor_scale(aj_suppressor* suppressor) {
    aj_training_scale(&suppressor->training, &suppressor->window);
    suppressor->filter = suppressor->training.filter;
}

bool aj_suppressor_escalate(aj_suppressor* suppressor) {
    const size_t offered = suppressor->remedies_offered++;
    if (offered > 1 || (offered && suppressor->benefit < WORTH_ESCALATING))
        return false;
    if (!aj_training_whiten(&suppressor->training, &suppressor->window,
                            suppressor->short_lags << offered,
                            offered ? suppressor->benefit + WORTH_ESCALATING : 0))
        return false;
    suppressor->filter = suppressor->training.filter;
    suppressor->benefit = suppressor->filter.benefit;
    return true;
}

void aj_suppress(aj_suppressor* suppressor) {
    if (!aj_suppressor_escalate(suppressor))
        aj_suppressor_scale(suppressor);
    else if (suppressor->benefit > STRONG_JAMMER && !aj_suppressor_escalate(suppressor))
        aj_whitening_apply(&suppressor->filter, suppressor->window.in, suppressor->window.count,
                           suppressor->output);
}

bool aj_suppressor_apply_trained(aj_suppressor* suppressor) {
    if (!aj_training_apply_learned(&suppressor->training, &suppressor->window))
        return false;
    suppressor->filter = suppressor->training.filter;
    return true;
}
