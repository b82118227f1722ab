#ifndef GR_ANTIJAM_JAMMER_CANCELLER_H
#define GR_ANTIJAM_JAMMER_CANCELLER_H

#include <antijam/canceller.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/sync_block.h>

#include <mutex>

namespace gr::antijam {

/* See antijam/canceller.h. */
class ANTIJAM_API jammer_canceller : public gr::sync_block {
public:
    using sptr = std::shared_ptr<jammer_canceller>;

    explicit jammer_canceller(const aj_canceller_config& config);

    void set_enabled(bool enabled);
    double suppression_db() const;
    unsigned methods() const;
    size_t delay() const;

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    mutable std::mutex d_mutex;
    handle<aj_canceller> d_canceller;
};

} // namespace gr::antijam

#endif
