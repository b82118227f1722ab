#include "modem/channel_quality.h"

#include <math.h>

static const double MIN_SINR = 1e-4;
static const double MAX_SINR = 1e6;

static double floor_of(aj_modulation modulation) {
    return 1 / (double)(1U << 2 * modulation);
}

void aj_information_add(aj_information* sum, aj_modulation modulation, const float* sinr,
                        size_t count, size_t stride) {
    const double floor = floor_of(modulation);
    double product = 1;
    for (size_t i = 0; i < count; i += stride, ++sum->symbols) {
        const double gain = sinr[i] > 0 ? 1.0 + sinr[i] : 1;
        product *= floor + (1 - floor) / (gain * gain);
        if (product < 1e-290) {
            sum->bits -= log2(product) / 2;
            product = 1;
        }
    }
    sum->bits -= log2(product) / 2;
}

double aj_effective_sinr(aj_information sum, aj_modulation modulation) {
    const double floor = floor_of(modulation);
    const double mean = sum.symbols ? sum.bits / (double)sum.symbols : 0;
    const double above_floor = fmax(exp2(-2 * mean) - floor, 1 / (MAX_SINR * MAX_SINR));
    return fmax(sqrt((1 - floor) / above_floor) - 1, MIN_SINR);
}
