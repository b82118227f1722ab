#ifndef GR_ANTIJAM_MCS_RECEIVER_H
#define GR_ANTIJAM_MCS_RECEIVER_H

#include <antijam/mcs_link.h>
#include <gnuradio/antijam/destination_node.h>

namespace gr::antijam {

/* The destination of a one-way link in burst format 3. It takes every scheme, and the `stats` of a
 * frame that was heard name its scheme as `mcs`. */
class ANTIJAM_API mcs_receiver : public destination_node {
public:
    using sptr = std::shared_ptr<mcs_receiver>;

    mcs_receiver(const aj_mcs_link& link, const aj_destination_config& config);
};

} // namespace gr::antijam

#endif
