#include "channel/kaiser_sinc.h"

#include "base/numeric.h"

static double bessel_i0(double x) {
    double sum = 1;
    double term = 1;
    for (int i = 1; i < 20; ++i) {
        term *= x * x / (4.0 * i * i);
        sum += term;
    }
    return sum;
}

double aj_kaiser_sinc(double time, double reach, double beta) {
    const double angle = time * AJ_TWO_PI / 2;
    const double edge = time / reach;
    if (fabs(edge) > 1)
        return 0;
    const double window = bessel_i0(beta * sqrt(1 - edge * edge)) / bessel_i0(beta);
    return window * (angle == 0 ? 1 : sin(angle) / angle);
}
