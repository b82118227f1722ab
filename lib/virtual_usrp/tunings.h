#ifndef ANTIJAM_VIRTUAL_USRP_TUNINGS_H
#define ANTIJAM_VIRTUAL_USRP_TUNINGS_H

#include <array>
#include <cstddef>

namespace virtual_usrp {

/* An oscillator's latest changes, by the air's clock. Samples are written before their time and
 * read after it, so one present frequency would not do. It may lie in the air's file. */
class tunings {
public:
    /* Forgets all changes. */
    void reset(double frequency);

    /* The oscillator is of no use from `start` until `settled`. Starts must not decrease. */
    void add(double start, double settled, double frequency);

    /* NaN while it settles. */
    double frequency_at(double time) const;

    /* The first time after `time` at which frequency_at() may change, or infinity. */
    double next_change(double time) const;

private:
    struct change {
        double start;
        double settled;
        double frequency;
    };
    std::array<change, 64> d_changes; /* the newest first */
};

} // namespace virtual_usrp

#endif
