#include <gnuradio/antijam/mcs_receiver.h>

#include "support.h"

namespace gr::antijam {

mcs_receiver::mcs_receiver(const aj_mcs_link& link, const aj_destination_config& config)
    : destination_node(
          "mcs_receiver", checked("rx_antennas", config.receiver.rx_antennas), link.sample_rate,
          config,
          [&](const aj_destination_config& own) {
              return create(aj_mcs_destination_create, aj_destination_destroy, &link, &own);
          },
          [&] { return link_diagnosis(link, config.receiver); }, 0) {}

} // namespace gr::antijam
