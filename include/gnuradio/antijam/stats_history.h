#ifndef GR_ANTIJAM_STATS_HISTORY_H
#define GR_ANTIJAM_STATS_HISTORY_H

#include <gnuradio/antijam/api.h>
#include <gnuradio/block.h>

namespace gr::antijam {

/* Keeps one entry of the last dictionaries on port `stats`. After each, port `curve` gives them all
 * as a PDU of floats, the oldest first, which a QT GUI Time Sink draws. */
class ANTIJAM_API stats_history : public gr::block {
public:
    using sptr = std::shared_ptr<stats_history>;

    stats_history(const std::string& entry, int points, double scale);

private:
    void take(const pmt::pmt_t& message);

    std::string d_entry;
    double d_scale;
    std::vector<float> d_curve;
    bool d_warned = false;
};

} // namespace gr::antijam

#endif
