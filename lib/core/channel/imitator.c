#include "channel/imitator.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

static void normalize(aj_piece* piece) {
    double energy = 0;
    for (size_t n = 0; n < piece->length; ++n)
        energy += aj_power(piece->samples[n]);
    const double scale = sqrt((double)piece->length / fmax(energy, 1e-60));
    aj_samples()->scale(piece->samples, piece->samples, (float)scale, piece->length);
}

size_t aj_piece_learn(aj_piece* piece, const aj_complex* heard, size_t count) {
    size_t passed = 0;
    for (; passed < count && piece->filled < piece->length; ++passed)
        if (piece->filled || heard[passed] != 0)
            piece->samples[piece->filled++] = heard[passed];
    if (passed && piece->filled == piece->length)
        normalize(piece);
    return passed;
}

void aj_piece_finish(aj_piece* piece) {
    if (piece->filled == 0 || piece->filled == piece->length)
        return;
    piece->length = piece->filled;
    normalize(piece);
}

void aj_piece_read(const aj_piece* piece, uint64_t position, aj_complex* out, size_t count) {
    for (size_t n = 0; n < count; ++n)
        out[n] = piece->samples[(position + n) % piece->length];
}
