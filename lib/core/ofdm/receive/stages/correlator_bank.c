#include "ofdm/receive/stages/correlator_bank.h"

#include "base/samples_kernel.h"

#include <string.h>

static void make_template(aj_correlator_bank* self, const aj_complex* symbol, double offset,
                          float* lane) {
    const size_t length = self->layout.symbol_length;
    const float scale = 1 / ((float)self->fft.size * (float)length);
    aj_samples()->rotate(self->fft.in, symbol, scale, aj_phasor(offset), length);
    aj_fft_run(&self->fft);
    for (size_t bin = 0; bin < self->fft.size; ++bin, lane += 2 * AJ_BANK_WIDTH) {
        lane[0] = crealf(self->fft.out[self->order[bin]]);
        lane[AJ_BANK_WIDTH] = -cimagf(self->fft.out[self->order[bin]]);
    }
}

aj_status aj_correlator_bank_init(aj_correlator_bank* bank, aj_pool* pool,
                                  const aj_complex* symbols, double lowest, double step) {
    const size_t length = bank->layout.symbol_length;
    size_t size = 64;
    while (size < 3 * length)
        size *= 4;
    bank->advance = (size - length + 1) / bank->stride * bank->stride;
    bank->pieces = aj_divide_up(bank->block - length, bank->advance);
    const size_t floats = 2 * size * AJ_BANK_WIDTH;
    bank->order = AJ_TAKE(pool, uint32_t, size);
    bank->twiddles = AJ_TAKE(pool, aj_complex, size);
    bank->spectra = AJ_TAKE(pool, aj_complex, size * bank->pieces * bank->antennas);
    bank->templates = AJ_TAKE(pool, float, bank->groups* floats);
    bank->matches = AJ_TAKE(pool, float, 2 * floats);
    AJ_TRY(aj_fft_init(&bank->fft, pool, size, AJ_FFT_FORWARD));
    for (size_t bin = 0; bin < size; ++bin) {
        bank->order[bin] = (uint32_t)(bank->order[bin / 2] / 2 + bin % 2 * size / 2);
        bank->twiddles[bin] = (aj_complex)aj_phasor((double)bin / (double)size);
    }
    for (size_t group = 0; group < bank->groups; ++group)
        for (size_t lane = 0; lane < AJ_BANK_WIDTH; ++lane) {
            const size_t steps = group * (AJ_BANK_OFFSETS - 1) + lane % AJ_BANK_OFFSETS;
            make_template(bank, symbols + lane / AJ_BANK_OFFSETS * length,
                          lowest + (double)steps * step, bank->templates + group * floats + lane);
        }
    return AJ_OK;
}

void aj_correlator_bank_load(aj_correlator_bank* bank, size_t antenna, const aj_complex* samples) {
    const size_t size = bank->fft.size;
    aj_complex* spectrum = bank->spectra + antenna * bank->pieces * size;
    for (size_t piece = 0; piece < bank->pieces; ++piece, spectrum += size) {
        const size_t count = aj_min(size, bank->block - piece * bank->advance);
        memcpy(bank->fft.in, samples + piece * bank->advance, count * sizeof *samples);
        memset(bank->fft.in + count, 0, (size - count) * sizeof *samples);
        aj_fft_run(&bank->fft);
        for (size_t bin = 0; bin < size; ++bin)
            spectrum[bin] = bank->fft.out[bank->order[bin]];
    }
}
