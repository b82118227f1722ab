#include "base/samples_kernel.h"
#include "modem/modem_kernel.h"

#include <string.h>

void aj_stbc_encode(const aj_complex* symbols, size_t carriers, size_t tx_antennas, size_t antenna,
                    size_t time, aj_complex* sent) {
    const aj_complex* from = symbols + (antenna ^ time) * carriers;
    if (tx_antennas == 1 || time == 0) {
        memcpy(sent, from, carriers * sizeof *sent);
        return;
    }
    aj_samples()->conjugate(sent, from, antenna ? 1 : -1, carriers);
}

void aj_stbc_combine(const aj_stbc_pair* pair, aj_complex* symbols, float* snr) {
    AJ_KERNEL(aj_modem_kernel)->combine(pair, symbols, snr);
}
