#include "channel/fader.h"

#include "base/numeric.h"
#include "base/samples_kernel.h"

#include <string.h>
#include <volk/volk.h>

enum { RAYS = 16, STEPS_BETWEEN_RESCALING = 1024 };

/* The share of the largest Doppler shift that 3GPP TR 38.901, 7.7.2, gives a line of sight. */
static const float LINE_OF_SIGHT_COSINE = 0.7F;

aj_status aj_fader_init(aj_fader* fader, aj_pool* pool, size_t count, bool moving) {
    const size_t room = moving ? (RAYS + 1) * count : 0;
    fader->count = count;
    fader->rays = moving ? RAYS : 0;
    fader->gains = AJ_TAKE(pool, aj_complex, count);
    fader->phasors = AJ_TAKE(pool, aj_complex, room);
    fader->steps = AJ_TAKE(pool, aj_complex, room);
    fader->cosines = AJ_TAKE(pool, float, room);
    fader->magnitudes = AJ_TAKE(pool, float, room);
    return aj_pool_status(pool);
}

static void sum_rays(aj_fader* fader) {
    memset(fader->gains, 0, fader->count * sizeof *fader->gains);
    for (size_t ray = 0; ray < fader->rays; ++ray)
        aj_samples()->scale_add(fader->gains, fader->phasors + ray * fader->count, 1, fader->count);
}

void aj_fader_draw(aj_fader* fader, aj_random* random, double mean_power) {
    if (!fader->rays) {
        aj_random_noise(random, mean_power, fader->gains, fader->count);
        return;
    }
    fader->rays = RAYS;
    aj_random_noise(random, mean_power / RAYS, fader->phasors, RAYS * fader->count);
    for (size_t ray = 0; ray < RAYS; ++ray)
        for (size_t i = ray * fader->count; i < (ray + 1) * fader->count; ++i) {
            const double angle = AJ_TWO_PI / 2 * ((double)ray + aj_random_uniform(random)) / RAYS;
            fader->cosines[i] = cosf((float)angle);
            fader->magnitudes[i] = (float)sqrt(aj_power(fader->phasors[i]));
        }
    fader->steps_taken = 0;
    sum_rays(fader);
}

static aj_complex draw_line_of_sight(aj_random* random, double power) {
    return (aj_complex)(sqrt(power) * aj_phasor(aj_random_uniform(random)));
}

void aj_fader_add_line_of_sight(aj_fader* fader, aj_random* random, double power, size_t stride) {
    if (fader->rays)
        fader->rays = RAYS + 1;
    for (size_t gain = 0; gain < fader->count; gain += stride) {
        const aj_complex ray = draw_line_of_sight(random, power);
        fader->gains[gain] += ray;
        if (!fader->rays)
            continue;
        const size_t i = RAYS * fader->count + gain;
        fader->phasors[i] = ray;
        fader->cosines[i] = LINE_OF_SIGHT_COSINE;
        fader->magnitudes[i] = (float)sqrt(power);
    }
}

void aj_fader_set_speed(aj_fader* fader, double cycles_per_step) {
    for (size_t i = 0; i < fader->rays * fader->count; ++i)
        fader->steps[i] = (aj_complex)aj_phasor(cycles_per_step * fader->cosines[i]);
}

void aj_fader_step(aj_fader* fader) {
    const size_t total = fader->rays * fader->count;
    volk_32fc_x2_multiply_32fc(fader->phasors, fader->phasors, fader->steps, (unsigned)total);
    /* Rounding would let the rays grow or die over a long run. */
    if (++fader->steps_taken % STEPS_BETWEEN_RESCALING == 0)
        for (size_t i = 0; i < total; ++i)
            fader->phasors[i] *=
                fader->magnitudes[i] / (float)sqrt(aj_power(fader->phasors[i]) + 1e-60);
    sum_rays(fader);
}

void aj_draw_flat_fading(aj_random* random, double rician_k, double mean_power, aj_complex* gains,
                         size_t count) {
    const double scattered = mean_power / (1 + rician_k);
    aj_random_noise(random, scattered, gains, count);
    for (size_t i = 0; rician_k > 0 && i < count; ++i)
        gains[i] += draw_line_of_sight(random, scattered * rician_k);
}
