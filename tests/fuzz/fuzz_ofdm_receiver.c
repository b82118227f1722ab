#include "air.h"

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    aj_waveform waveform = aj_waveform_defaults();
    waveform.tx_antennas = choose(&input, 1, 2);
    fuzz_ofdm_link(&input, waveform, choose(&input, 1, AJ_MAX_STBC_RX_ANTENNAS));
    return 0;
}
