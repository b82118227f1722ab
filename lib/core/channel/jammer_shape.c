#include "channel/jammer_shape.h"

#include "base/numeric.h"

aj_jammer_shape aj_jammer_shape_of(aj_jammer_kind kind, double rho, int period) {
    aj_jammer_shape shape = {
        .band = kind == AJ_JAMMER_PARTIAL_BAND ? rho : kind != AJ_JAMMER_TONE,
        .duty = kind == AJ_JAMMER_PULSED ? rho : 1,
        .period = (size_t)period,
        .is_steady = kind == AJ_JAMMER_TONE,
    };
    shape.pulse = aj_max(1, (size_t)lround(shape.duty * period));
    return shape;
}

static size_t samples_on_before(const aj_jammer_shape* shape, size_t time) {
    return time / shape->period * shape->pulse + aj_min(time % shape->period, shape->pulse);
}

float aj_jammer_activity(const aj_jammer_shape* shape, size_t time, size_t count) {
    const size_t on = samples_on_before(shape, time + count) - samples_on_before(shape, time);
    return (float)on / (float)count * (float)shape->period / (float)shape->pulse;
}

void aj_draw_jamming(const aj_jammer_shape* shape, aj_random* random, double power, aj_complex* out,
                     size_t count) {
    aj_random_noise(random, power, out, count);
    for (size_t n = 0; shape->is_steady && n < count; ++n)
        out[n] *= (float)sqrt(power / (aj_power(out[n]) + 1e-300));
}
