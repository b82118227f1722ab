/* The detector's matched filters for many frequency offsets at once, one in each vector lane. The
 * samples are cut into short overlapping pieces and transformed once. Only the products with the
 * pilots' spectra and the inverse FFTs are done for every offset, and those are the same steps in
 * every lane. */
#ifndef AJ_OFDM_RECEIVE_STAGES_CORRELATOR_BANK_H
#define AJ_OFDM_RECEIVE_STAGES_CORRELATOR_BANK_H

#include "base/fft.h"
#include "ofdm/burst/layout.h"

/* A group's lanes hold its offsets for pilot sequence 0, and then the same for sequence 1. Its last
 * offset is the next group's first. Complex numbers are stored as all real, then all imaginary
 * parts.
 */
enum { AJ_BANK_OFFSETS = 8, AJ_BANK_WIDTH = 2 * AJ_BANK_OFFSETS };

typedef struct {
    aj_layout layout;
    size_t antennas;
    size_t block;
    size_t stride; /* delays that are added up in one cell; it divides a symbol's length */
    size_t groups;
    size_t advance; /* samples from one piece to the next */
    size_t pieces;
    aj_fft fft;           /* of a piece; its size is a power of 4 */
    uint32_t* order;      /* of the bins in `spectra` and `templates`: bit-reversed */
    aj_complex* twiddles; /* exp(2 pi i k / size) */
    aj_complex* spectra;  /* [antenna][piece][bin] */
    float* templates;     /* [group][bin][lane], conjugate */
    float* matches;       /* filter outputs of this piece and the one before */
} aj_correlator_bank;

/* The caller has set the first five fields. `symbols` are the two pilot symbols in time, one after
 * the other. The offsets go up from `lowest` by `step`, in cycles per sample. */
aj_status aj_correlator_bank_init(aj_correlator_bank* bank, aj_pool* pool,
                                  const aj_complex* symbols, double lowest, double step);

/* Takes one antenna's block of samples. */
void aj_correlator_bank_load(aj_correlator_bank* bank, size_t antenna, const aj_complex* samples);

#endif
