#include <gnuradio/antijam/ffh_receiver.h>

#include "support.h"

namespace gr::antijam {

ffh_receiver::ffh_receiver(const aj_ffh_link& link, aj_mfsk_metric metric,
                           const aj_destination_config& config)
    : destination_node("ffh_receiver", 1, link.waveform.sample_rate, config,
                       [&](const aj_destination_config& own) {
                           return create(aj_ffh_destination_create, aj_destination_destroy, &link,
                                         metric, &own);
                       }) {}

} // namespace gr::antijam
