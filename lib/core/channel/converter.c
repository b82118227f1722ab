#include <antijam/converter.h>

#include <math.h>

size_t aj_digitize(const aj_complex* in, size_t count, float gain, float offset, int bits,
                   aj_complex* out) {
    const float steps = ldexpf(1, bits - 1);
    const float* parts = (const float*)in;
    float* rounded = (float*)out;
    size_t clipped = 0;
    for (size_t i = 0; i < 2 * count; ++i) {
        const float level = (parts[i] * gain + offset) * steps;
        /* NaN becomes the lowest level. */
        const float above_lowest = level > -steps ? level : -steps;
        const float limited = above_lowest < steps - 1 ? above_lowest : steps - 1;
        clipped += limited != level;
        rounded[i] = (float)(int32_t)(limited + (limited < 0 ? -0.5F : 0.5F)) / steps;
    }
    return clipped;
}
