/* What sets one kind of radio apart from another. Ranges and clocks are those of the drivers and
 * manuals; the queues' depths and the settling times are estimates. */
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
    soapy,   /* cannot send timed bursts */
};

enum trait : unsigned {
    WRAPS = 1,               /* a sample beyond full scale wraps around */
    SENDS_IMAGES = 2,        /* only the analogue filter suppresses the DAC's images */
    HAS_AMPLIFIER = 4,       /* the receive gain turns on an amplifier, as in a HackRF */
    KEEPS_TIME = 8,          /* Soapy only: received samples have times */
    COUNTS_BYTES = 16,       /* those times count bytes, and run twice too fast */
    REPORTS_UNDERFLOWS = 32, /* Soapy only */
    STARTS_UNTIMED = 64,     /* two channels may start without a time, which UHD refuses */
    TUNES_ON_TIME = 128,     /* its oscillators wait for the command time */
};

struct port {
    std::string name;
    uhd::range_t band{0, 1e12};
};

/* What lies between the converters and the connectors, in one direction. */
struct front_end {
    std::vector<uhd::range_t> bandwidths; /* ascending */
    double first_bandwidth;               /* 0 follows the sample rate */
    std::vector<port> ports;              /* the first is the default */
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
    std::vector<double> clocks; /* master clocks, default first; empty if any rate is possible */
    size_t queued_packets;
    size_t cut_off; /* samples of a burst's end that stay in the filters */
    front_end tx;
    front_end rx;
    unsigned traits = 0;
    double settling_s = 0; /* of an oscillator */

    bool has(trait which) const { return traits & which; }

    /* The nearest rate that it can make. */
    double rate_for(double wanted, double clock) const;
};

/* An empty name gives the first Soapy or UHD model, as `is_soapy` says. */
const model& model_named(const std::string& name, bool is_soapy);

} // namespace virtual_usrp

#endif
