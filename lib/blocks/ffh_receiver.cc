#include <gnuradio/antijam/ffh_receiver.h>

#include "support.h"

namespace gr::antijam {

ffh_receiver::ffh_receiver(const aj_ffh_link& link, aj_mfsk_metric metric,
                           const aj_destination_config& config, int rx_antennas)
    : destination_node(
          "ffh_receiver", checked("ffh_receiver.rx_antennas", rx_antennas),
          link.waveform.sample_rate, config,
          [&](aj_destination_config own) {
              own.receiver.rx_antennas = rx_antennas;
              return create(aj_ffh_array_destination_create, aj_destination_destroy, &link, metric,
                            &own);
          },
          [&] {
              aj_receiver_config receiver = config.receiver;
              receiver.rx_antennas = rx_antennas;
              return link_diagnosis(link, receiver);
          },
          0) {}

} // namespace gr::antijam
