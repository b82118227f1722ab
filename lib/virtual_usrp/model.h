/* What sets one kind of radio apart from another. Ranges and clocks are those of the drivers and
 * manuals; the queues' depths are estimates. */
#ifndef ANTIJAM_VIRTUAL_USRP_MODEL_H
#define ANTIJAM_VIRTUAL_USRP_MODEL_H

#include <uhd/types/ranges.hpp>

#include <string>
#include <vector>

namespace virtual_usrp {

enum class family {
    generic, /* reports each event once, whatever the channels */
    b2xx,    /* drops a late burst whole, and reports it for each channel */
    rfnoc,   /* drops and reports each late packet, for each channel */
    soapy,   /* has no clock to send by */
};

struct model {
    std::string name;
    family kind;
    size_t tx_channels;
    size_t rx_channels;
    int converter_bits;
    uhd::range_t frequencies;
    uhd::range_t tx_gains;
    uhd::range_t rx_gains;
    uhd::range_t rates;
    std::vector<double>
        clocks; /* which it divides, the usual one first; none if any rate will do */
    size_t queued_packets;
    size_t cut_off; /* samples of a burst's end that stay in the filters */

    /* The nearest rate that it can make. */
    double rate_for(double wanted, double clock) const;
};

/* An empty name gives the first of its sort. */
const model& model_named(const std::string& name, bool is_soapy);

} // namespace virtual_usrp

#endif
