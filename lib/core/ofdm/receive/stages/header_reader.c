/* Stage 4, the header: equalised with the channel that the preamble shows, and decoded by the
 * Viterbi algorithm. Once it is known, it serves the later stages as more pilots. */
#include "ofdm/receive/stages/stages.h"

/* The header's SINRs must add up to this, 4 dB under what it needs, to be worth decoding. */
static const float MIN_HEADER_ENERGY = 35;

/* Equalises the header, and returns the sum of its symbols' SINRs. */
static float equalize_header(aj_stages* stages) {
    const aj_layout* layout = &stages->layout;
    aj_equalizer_start(&stages->equalizer, aj_estimate_of(stages));
    for (size_t pair = 0; pair < layout->header_pairs; ++pair)
        aj_equalize_pair(stages, stages->synchronizer.map.header[pair], 1,
                         stages->trial.symbols + pair * layout->pair_symbols,
                         stages->trial.sinr + pair * layout->pair_symbols);
    float energy = 0;
    for (size_t i = 0; i < layout->header_pairs * layout->pair_symbols; ++i)
        energy += stages->trial.sinr[i];
    return energy;
}

bool aj_read_header(aj_stages* stages, aj_header* header, aj_header_verdict* verdict) {
    if (!(equalize_header(stages) > MIN_HEADER_ENERGY))
        return false;
    if (stages->mcs_map) {
        *verdict =
            aj_mcs_header_decode(&stages->mcs_map->header_key, stages->trial.symbols,
                                 stages->trial.sinr, stages->mcs_map->depth, &stages->mcs_header);
        return true;
    }
    *verdict = aj_header_decode(&stages->synchronizer.map.header_key, stages->trial.symbols,
                                stages->trial.sinr,
                                stages->layout.header_pairs * stages->layout.pair_symbols, header);
    return true;
}
