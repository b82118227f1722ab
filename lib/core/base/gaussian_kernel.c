/* Compiled without fused multiply-add, so that every instruction set draws the same values. */
#include "base/gaussian_kernel.h"

#include "base/vector.h"

V_INLINE vuint rotate_left(vuint value, int bits) {
    return (value << bits) | (value >> (32 - bits));
}

V_INLINE vuint next_words(vuint state[4]) {
    const vuint result = rotate_left(state[0] + state[3], 7) + state[0];
    const vuint shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate_left(state[3], 11);
    return result;
}

/* A uniform point on the unit circle: an angle within 45 degrees of the real axis from the high
 * bits, then one of the four quadrants from the low bits. */
V_INLINE void unit_circle(vuint word, vfloat* x, vfloat* y) {
    const vfloat angle =
        __builtin_convertvector((vint)word >> 8, vfloat) * (0.785398163F / 0x1p23F);
    const vfloat square = angle * angle;
    const vfloat sine =
        angle * (1.0F + square * (-1.0F / 6 + square * (1.0F / 120 - square * (1.0F / 5040))));
    const vfloat cosine =
        1.0F + square * (-0.5F + square * (1.0F / 24 + square * (square / 40320 - 1.0F / 720)));
    const vint exchanged = (word & 2) != 0;
    *x = (vfloat)((vuint)v_select(exchanged, sine, cosine) ^ (word << 31));
    *y = (vfloat)((vuint)v_select(exchanged, cosine, sine) ^ (word << 31));
}

static void draw(aj_random* random, float deviation, float* values, size_t groups) {
    for (size_t first = 0; first < AJ_RANDOM_LANES; first += LANES) {
        vuint state[4];
        for (size_t word = 0; word < 4; ++word)
            state[word] = (vuint)v_load(&random->lane_state[word][first]);
        for (size_t group = 0; group < groups; ++group) {
            const vfloat uniform =
                (__builtin_convertvector((vint)(next_words(state) >> 1), vfloat) + 0.5F) * 0x1p-31F;
            const vfloat radius = v_sqrt(v_max(v_log(uniform) * -2.0F, v_splat(0)));
            vfloat x;
            vfloat y;
            unit_circle(next_words(state), &x, &y);
            float* out = values + group * AJ_GAUSSIAN_GROUP + first;
            v_store(out, radius * x * deviation);
            v_store(out + AJ_RANDOM_LANES, radius * y * deviation);
        }
        for (size_t word = 0; word < 4; ++word)
            v_store(&random->lane_state[word][first], (vfloat)state[word]);
    }
}

AJ_DEFINE_KERNEL(aj_gaussian_kernel) = {draw};
