#include "air.h"

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    aj_waveform waveform = aj_waveform_defaults();
    waveform.spatial = (aj_spatial_kind)choose(&input, AJ_SPATIAL_SM, AJ_SPATIAL_VBLAST);
    waveform.tx_antennas = waveform.spatial == AJ_SPATIAL_SM
                               ? 1 << choose(&input, 1, 5)
                               : choose(&input, 2, AJ_MAX_VBLAST_ANTENNAS);
    fuzz_ofdm_link(&input, waveform, choose(&input, 1, AJ_MAX_RX_ANTENNAS));
    return 0;
}
