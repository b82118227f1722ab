#ifndef GR_ANTIJAM_FFH_RECEIVER_H
#define GR_ANTIJAM_FFH_RECEIVER_H

#include <antijam/ffh_link.h>
#include <gnuradio/antijam/destination_node.h>

namespace gr::antijam {

/* The destination of the FFH-MFSK link. `rx_antennas` takes the place of the config's. */
class ANTIJAM_API ffh_receiver : public destination_node {
public:
    using sptr = std::shared_ptr<ffh_receiver>;

    ffh_receiver(const aj_ffh_link& link, aj_mfsk_metric metric,
                 const aj_destination_config& config, int rx_antennas = 1);
};

} // namespace gr::antijam

#endif
