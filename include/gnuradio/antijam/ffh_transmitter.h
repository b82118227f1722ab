#ifndef GR_ANTIJAM_FFH_TRANSMITTER_H
#define GR_ANTIJAM_FFH_TRANSMITTER_H

#include <antijam/ffh_link.h>
#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {

/* The source of the FFH-MFSK link. */
class ANTIJAM_API ffh_transmitter : public packet_source {
public:
    using sptr = std::shared_ptr<ffh_transmitter>;

    ffh_transmitter(const aj_ffh_link& link, const aj_source_config& config,
                    const output_mode& output = {});
};

} // namespace gr::antijam

#endif
