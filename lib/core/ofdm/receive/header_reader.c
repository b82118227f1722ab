#include "ofdm/receive/header_reader.h"

/* The header's SINRs must add up to this, 4 dB under what it needs, to be worth decoding. */
static const float MIN_HEADER_ENERGY = 35;

/* The preamble leaves the frequency uncertain enough to rotate the header's end. These offsets are
 * tried, in standard errors. */
static const double CFO_TRIALS[] = {0, 1.5, -1.5, 3, -3};

/* Returns the sum of its SINRs. */
static float equalize_header(aj_stages* stages) {
    const aj_layout* layout = &stages->layout;
    aj_equalizer_start(&stages->equalizer, aj_estimate_of(stages));
    for (size_t pair = 0; pair < layout->header_pairs; ++pair)
        aj_equalize(&stages->equalizer, stages->synchronizer.map.header[pair],
                    stages->trial.symbols + pair * layout->pair_symbols,
                    stages->trial.sinr + pair * layout->pair_symbols);
    float energy = 0;
    for (size_t i = 0; i < layout->header_pairs * layout->pair_symbols; ++i)
        energy += stages->trial.sinr[i];
    return energy;
}

aj_header_verdict aj_read_header(aj_stages* stages, double deviation, aj_header* header) {
    const size_t count = stages->layout.header_pairs * stages->layout.pair_symbols;
    /* Each pair of a keyed header lies next to one of the preamble. */
    const size_t trials = stages->layout.is_keyed || deviation == 0 ? 1 : AJ_COUNT(CFO_TRIALS);
    for (size_t trial = 0; trial < trials; ++trial) {
        if (trial) {
            aj_synchronizer_retune(&stages->synchronizer,
                                   deviation * (CFO_TRIALS[trial] - CFO_TRIALS[trial - 1]));
            aj_channel_estimator_fit(stages->channel, &stages->synchronizer);
        }
        if (!(equalize_header(stages) > MIN_HEADER_ENERGY))
            break;
        const aj_header_verdict verdict =
            aj_header_decode(&stages->synchronizer.map.header_key, stages->trial.symbols,
                             stages->trial.sinr, count, header);
        if (verdict != AJ_HEADER_DAMAGED)
            return verdict;
    }
    return AJ_HEADER_DAMAGED;
}
