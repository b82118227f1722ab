#include <antijam/radio_time.h>

#include <math.h>

aj_radio_time aj_radio_time_after(aj_radio_time start, int64_t samples, double sample_rate) {
    const double whole = floor((double)samples / sample_rate);
    const double rest = start.fraction + fma(-whole, sample_rate, (double)samples) / sample_rate;
    const double carry = floor(rest);
    return (aj_radio_time){start.seconds + (int64_t)(whole + carry),
                           fmin(rest - carry, 1 - 0x1p-53)};
}

int64_t aj_radio_samples_between(aj_radio_time from, aj_radio_time to, double sample_rate) {
    const double samples = ((double)to.seconds - (double)from.seconds) * sample_rate +
                           (to.fraction - from.fraction) * sample_rate;
    return llround(fmax(-0x1p60, fmin(samples, 0x1p60)));
}
