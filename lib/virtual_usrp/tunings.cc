#include "tunings.h"

#include <algorithm>
#include <cmath>

namespace virtual_usrp {

void tunings::reset(double frequency) {
    d_changes.fill({-HUGE_VAL, -HUGE_VAL, frequency});
}

void tunings::add(double start, double settled, double frequency) {
    std::copy_backward(d_changes.begin(), d_changes.end() - 1, d_changes.end());
    d_changes[0] = {start, settled, frequency};
}

double tunings::frequency_at(double time) const {
    for (const change& each : d_changes)
        if (each.start <= time)
            return time < each.settled ? NAN : each.frequency;
    return NAN;
}

double tunings::next_change(double time) const {
    double next = INFINITY;
    for (const change& each : d_changes) {
        if (each.start <= time)
            return each.settled > time ? std::min(next, each.settled) : next;
        next = each.start;
    }
    return next;
}

} // namespace virtual_usrp
