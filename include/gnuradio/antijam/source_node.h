#ifndef GR_ANTIJAM_SOURCE_NODE_H
#define GR_ANTIJAM_SOURCE_NODE_H

#include <antijam/source.h>
#include <gnuradio/antijam/packet_source.h>
#include <gnuradio/antijam/turbo_code.h>

namespace gr::antijam {

/* The source of the cooperative STBC-OFDM link. */
class ANTIJAM_API source_node : public packet_source {
public:
    using sptr = std::shared_ptr<source_node>;

    source_node(const turbo_code& code, const aj_waveform& waveform, const aj_slot_plan& slots,
                const aj_source_config& config, const output_mode& output = {});
};

} // namespace gr::antijam

#endif
