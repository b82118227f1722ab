#ifndef GR_ANTIJAM_JAMMER_SOURCE_H
#define GR_ANTIJAM_JAMMER_SOURCE_H

#include <antijam/jammer.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* A test instrument for one's own receiver. See antijam/jammer.h. It has inputs only if it is
 * made as a kind that listens. */
class ANTIJAM_API jammer_source : public gr::sync_block {
public:
    using sptr = std::shared_ptr<jammer_source>;

    explicit jammer_source(const aj_jammer_config& config);

    void set_kind(const std::string& kind);
    void set_power_db(double power_db);
    void set_rho(double rho);
    void set_frequency_hz(double frequency_hz);

    /* For use outside a flowgraph. */
    aj_jammer* c_jammer() const { return d_jammer.get(); }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    std::mutex d_mutex;
    handle<aj_jammer> d_jammer;
};

} // namespace gr::antijam

#endif
