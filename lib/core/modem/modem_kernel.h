#ifndef AJ_MODEM_MODEM_KERNEL_H
#define AJ_MODEM_MODEM_KERNEL_H

#include "base/dispatch.h"

#include <antijam/constellation.h>
#include <antijam/stbc.h>

typedef struct {
    void (*demap)(aj_modulation modulation, aj_algorithm algorithm, const aj_complex* symbols,
                  const float* snr, size_t count, float* llrs);
    void (*combine)(const aj_stbc_pair* pair, aj_complex* symbols, float* snr);
    /* The unbiased linear MMSE estimates of two V-BLAST streams, as [slot][stream][carrier]. */
    void (*separate)(const aj_stbc_pair* pair, aj_complex* symbols, float* snr);
} aj_modem_kernel;

AJ_DECLARE_KERNEL(aj_modem_kernel);

#endif
