#include "fec/shuffle_kernel.h"

#include "base/short_vector.h"

/* A scalar loop, since vector gather instructions are no quicker. */
static void gather(int16_t* to, const int16_t* from, const uint16_t* places, size_t count) {
    V_UNROLL
    for (size_t i = 0; i < count; ++i)
        to[i] = from[places[i]];
}

#if defined(AJ_BUILDING_AVX512)

static void shuffle(int16_t* to, const int16_t* from, const aj_shuffled_step* steps,
                    size_t length) {
    for (size_t i = 0; i < length; ++i) {
        const __m512i windows =
            _mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i*)steps[i].windows));
        ((__m512i*)to)[i] =
            _mm512_permutexvar_epi16(windows, ((const __m512i*)from)[steps[i].step]);
    }
}

#elif defined(AJ_BUILDING_AVX2)

/* AVX2 shuffles bytes only within 16, so each group of eight windows is tried in turn. */
static void shuffle(int16_t* to, const int16_t* from, const aj_shuffled_step* steps,
                    size_t length) {
    for (size_t i = 0; i < length; ++i) {
        V_UNROLL
        for (size_t group = 0; group < 2; ++group) {
            const vshort windows = (vshort)_mm256_cvtepu8_epi16(
                _mm_loadu_si128((const __m128i*)(steps[i].windows + group * SHORT_LANES)));
            const vshort bytes = (windows & 7) * 0x202 + 0x100;
            vshort picked = {0};
            V_UNROLL
            for (int16_t quarter = 0; quarter < 4; ++quarter) {
                const __m128i* values =
                    (const __m128i*)from + 2 * (quarter / 2 * length + steps[i].step) + quarter % 2;
                picked |= (vshort)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(*values),
                                                      (__m256i)bytes) &
                          (windows >> 3 == quarter);
            }
            ((vshort*)to)[group * length + i] = picked;
        }
    }
}

#else
#define shuffle NULL
#endif

AJ_DEFINE_KERNEL(aj_shuffle_kernel) = {gather, shuffle};
