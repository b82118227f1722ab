#ifndef AJ_OFDM_TRANSMIT_SYNTHESIS_H
#define AJ_OFDM_TRANSMIT_SYNTHESIS_H

#include "base/fft.h"
#include "base/samples_kernel.h"
#include "ofdm/burst/layout.h"

#include <string.h>

/* Writes one OFDM symbol with its cyclic prefix. */
static inline void aj_synthesize_symbol(const aj_layout* layout, const aj_fft* inverse,
                                        const aj_complex* subcarriers, float gain,
                                        aj_complex* out) {
    aj_place_subcarriers(layout, subcarriers, inverse->in);
    aj_fft_run(inverse);
    aj_samples()->scale(out + layout->prefix, inverse->out, gain, layout->fft_size);
    memcpy(out, out + layout->fft_size, layout->prefix * sizeof *out);
}

#endif
