#ifndef GR_ANTIJAM_MCS_TRANSMITTER_H
#define GR_ANTIJAM_MCS_TRANSMITTER_H

#include <antijam/mcs_link.h>
#include <gnuradio/antijam/packet_source.h>

namespace gr::antijam {

/* The source of a one-way link in burst format 3. */
class ANTIJAM_API mcs_transmitter : public packet_source {
public:
    using sptr = std::shared_ptr<mcs_transmitter>;

    mcs_transmitter(const aj_mcs_link& link, const aj_source_config& config,
                    const output_mode& output = {});

    /* From the next burst on. A File Sender's frames fit one scheme only, so it throws once one of
     * them has come. */
    void set_mcs(int mcs);
    int mcs() const { return d_mcs; }

private:
    std::atomic<int> d_mcs;
};

} // namespace gr::antijam

#endif
